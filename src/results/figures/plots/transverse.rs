//! pT spectra: on linear axes where most particles are, and on logarithmic ones over the whole range.

use super::comparison::{View, distinct};
use super::curve::Curve;
use super::selection::{self, Selection, grouped};
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::{Axis, extent};
use crate::results::figures::input::{Bin, Results, Row};

/// The linear figure reaches at least this far, in GeV.
const SOFT: f64 = 2.0;

pub fn views<'a>(all: &[(String, &'a Results)]) -> Vec<View<'a>> {
    let data = selection::of_all(all).into_iter().filter(|set| set.bin().pt.is_some() && !set.is_joint());
    let mut spectra = grouped(data.flat_map(|set| set.split(Bin::window)), |set| set.bin().window());
    if !spectra.iter().flatten().any(|set| set.bin().hadrons.are_all() && set.is_measured()) {
        spectra.splice(0..0, central(all[0].1).map(|own| vec![own]));
    }
    spectra.iter().flat_map(|sets| [false, true].map(|logarithmic| view(all, sets, logarithmic))).flatten().collect()
}

/// The bins of the model's own table that are nearest to η = 0.
fn central(results: &Results) -> Option<Selection<'_>> {
    let windows = Selection::own(results.pt_eta.as_ref()?, |bin| bin.pt.is_some())?.split(Bin::window);
    let distance = |window: &Selection| window.bin().rapidity.centre().abs();
    windows.into_iter().rev().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// On fine bins in the window if the result has them, or else on those of its data, or in its own central window.
fn curve<'a>(owner: usize, (name, results): &(String, &'a Results), sets: &[Selection<'a>]) -> Option<Curve<'a>> {
    let bin = sets[0].bin();
    let mut tables = results.curves.iter().chain(&results.pt_eta);
    let fine = tables.find_map(|table| Selection::own(table, |own| own.pt.is_some() && own.window() == bin.window()));
    let measured = || Curve::through(name, &sets.iter().filter(|set| set.owner == owner).collect::<Vec<_>>());
    fine.map(|own| Curve::new(name, own.of(owner))).or_else(measured).or_else(|| {
        let own = central(results)
            .filter(|own| own.bin().axis == bin.axis && bin.rapidity.low <= 0.0 && bin.rapidity.high >= 0.0)?;
        let name = format!("{name}, {}", symbols::range("*η*", own.bin().rapidity));
        Curve::new(&name, own.of(owner)).of_hadrons(&bin.hadrons)
    })
}

/// It takes in every point of χ² that a linear axis can show: those with a hundredth of the largest value.
fn linear_end(sets: &[Selection]) -> f64 {
    let rows = || sets.iter().flat_map(|set| &set.rows).filter_map(|row: &&Row| Some((row.bin.span(), row.measured?)));
    let peak = rows().map(|(_, measured)| measured.value).fold(0.0, f64::max);
    rows()
        .filter(|(_, measured)| measured.used && measured.value >= 0.01 * peak)
        .map(|(span, _)| span.high)
        .fold(SOFT, f64::max)
}

fn view<'a>(all: &[(String, &'a Results)], sets: &[Selection<'a>], logarithmic: bool) -> Option<View<'a>> {
    let curves: Vec<Curve> = all.iter().enumerate().filter_map(|(owner, one)| curve(owner, one, sets)).collect();
    let bin = sets[0].bin();
    let end = linear_end(sets);
    let data = distinct(sets.iter().cloned());
    let fitted =
        || data.iter().flat_map(|set| &set.rows).filter(|row| row.measured.is_some_and(|measured| measured.used));
    let (stem, x, hidden) = if logarithmic {
        let (low, high) = extent(sets.iter().flat_map(Selection::places).filter(|&pt| pt > 0.0)).unwrap_or((0.1, SOFT));
        ("pt_log", Axis::logarithmic(PT_AXIS, [low, high]).padded(0.02, 0.02), 0)
    } else {
        ("pt", Axis::linear(PT_AXIS, [0.0, end]), fitted().filter(|row| row.bin.span().centre() > end).count())
    };
    let note = if hidden > 0 { format!("; {hidden} fitted points lie beyond") } else { String::new() };
    let shows_anything = logarithmic || sets.iter().flat_map(|set| &set.rows).any(|row| row.bin.span().centre() <= end);
    (shows_anything && !curves.is_empty()).then(|| View {
        name: bin.hadrons.figure_name(stem),
        heading: symbols::window(bin) + &note,
        x,
        logarithmic,
        curves,
        data,
        notes: Vec::new(),
        credits: Vec::new(),
    })
}
