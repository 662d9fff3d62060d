//! dN/dη and dN/dy: of all charged hadrons, and of each species and sign that the data measure.

use super::comparison::{View, distinct};
use super::curve::Curve;
use super::selection::{self, Selection, grouped};
use super::symbols;
use crate::results::figures::chart::{Axis, Series};
use crate::results::figures::input::{Bin, Hadrons, Rapidity, Results, Spectrum};
use crate::spectrum::Sign;

static ALL_CHARGED: Hadrons = Hadrons { species: None, sign: Sign::Sum };

pub fn views<'a>(all: &[(String, &'a Results)]) -> Vec<View<'a>> {
    let data: Vec<Selection> = selection::of_all(all).into_iter().filter(|set| set.bin().pt.is_none()).collect();
    let measured = data.iter().map(|set| (set.bin().axis, &set.bin().hadrons));
    let always = [(Rapidity::Eta, &ALL_CHARGED), (Rapidity::Y, &ALL_CHARGED)];
    let kinds = grouped(always.into_iter().chain(measured), |kind| *kind);
    kinds.into_iter().filter_map(|kind| view(all, &data, kind[0])).collect()
}

fn view<'a>(
    all: &[(String, &'a Results)],
    data: &[Selection<'a>],
    (axis, hadrons): (Rapidity, &'a Hadrons),
) -> Option<View<'a>> {
    let is_shown = |bin: &Bin| bin.pt.is_none() && bin.axis == axis && bin.hadrons == *hadrons;
    let data: Vec<&Selection> = data.iter().filter(|set| is_shown(set.bin())).collect();
    // A result has a curve for the hadrons that its own data measure. For other species its channels add up to one.
    let curve = |(owner, (name, results)): (usize, &(String, &'a Results))| {
        let own = |table: &'a Spectrum, keep: &dyn Fn(&Bin) -> bool| {
            Selection::own(table, keep).map(|rows| Curve::new(name, rows.of(owner)))
        };
        let charged = if axis == Rapidity::Eta { &results.dndeta } else { &results.dndy };
        let of_channels = || own(charged.as_ref()?, &|bin| bin.pt.is_none())?.of_hadrons(hadrons);
        let of_data =
            || Curve::through(name, &data.iter().copied().filter(|set| set.owner == owner).collect::<Vec<_>>());
        results.curves.iter().find_map(|table| own(table, &is_shown)).or_else(of_channels).or_else(of_data)
    };
    let curves: Vec<Curve> = all.iter().enumerate().filter_map(curve).collect();
    let beams = |one: &(String, &Results)| {
        [-1.0, 1.0].map(|side| one.1.summary.rapidity_shift + side * one.1.summary.beam_rapidity)
    };
    let ([low, high], shifted) = (beams(&all[0]), all[0].1.summary.rapidity_shift != 0.0);
    let places = curves.iter().flat_map(Curve::places).chain(data.iter().flat_map(|set| set.places()));
    let x = Axis::linear(symbols::rapidity(axis), places.chain([1.05 * low - 0.05 * high, 1.05 * high - 0.05 * low]));
    let names = if shifted { ["Δ*y* − *y*_{b}", "Δ*y* + *y*_{b}"] } else { ["−*y*_{b}", "*y*_{b}"] };
    let arrows = [low, high].into_iter().zip(names).filter(|_| all.iter().all(|one| beams(one) == [low, high]));
    let stem = if axis == Rapidity::Eta { "dndeta" } else { "dndy" };
    (!curves.is_empty()).then(|| View {
        name: hadrons.figure_name(stem),
        heading: symbols::hadrons(hadrons),
        x,
        logarithmic: false,
        curves,
        data: distinct(data.into_iter().cloned()),
        notes: arrows.map(|(beam, name)| Series::arrow(beam, name)).collect(),
        credits: Vec::new(),
    })
}
