//! Where and from when a solution differs from the particles: the pulls of its worst channel as colours.

use super::selection::grouped;
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::palette::SIGNED;
use crate::results::figures::chart::{Axis, Figure, Panel, Series, Tile};
use crate::results::figures::input::{Check, Interval};

/// A larger pull has the colour of this one.
const REACH: f64 = 6.0;
const MOST_TIMES: usize = 6;

/// The ranges of a bin in rapidity, and in h or pT. It may lack either.
fn ranges(check: &Check) -> [Option<Interval>; 2] {
    [Some(check.bin.rapidity).filter(|range| range.low.is_finite()), check.h.or(check.bin.pt)]
}

/// There is a map for a table in h, and for one with several times. It includes the time `marked`.
pub fn figure(checks: &[Check], outcome: &str, rival: &str, marked: f64) -> Option<Figure> {
    let has_times = checks.iter().any(|check| check.delta != checks[0].delta);
    let mapped = checks.iter().filter(|check| (has_times || check.h.is_some()) && !check.pull.is_nan());
    let sheets = grouped(mapped, |check| {
        (
            &check.source,
            &check.bin.hadrons,
            check.bin.axis,
            check.h.is_some(),
            ranges(check).map(|range| range.is_some()),
        )
    });
    let chi2 = |checks: &[&Check]| checks.iter().map(|check| check.pull.powi(2) - 1.0).sum::<f64>();
    let sheet = sheets.into_iter().max_by(|a, b| chi2(a).total_cmp(&chi2(b)))?;
    let first = sheet[0];
    let source = if first.source.is_empty() { String::new() } else { format!(", {}", symbols::source(&first.source)) };
    let mut figure =
        Figure::new("validation_map", format!("{outcome}{}{source}", symbols::hadrons(&first.bin.hadrons)));

    let axis = |which: usize| {
        let edges = sheet.iter().filter_map(|check| ranges(check)[which]).flat_map(Interval::edges);
        match (which, first.h) {
            (0, _) => Axis::linear(symbols::rapidity(first.bin.axis), edges),
            (_, Some(_)) => Axis::linear("*h*", edges),
            (_, None) => Axis::linear(PT_AXIS, edges),
        }
    };
    let scale = Axis::linear(format!("pull of the particles against the {rival}"), [-REACH, REACH]);
    let tile = |check: &Check, x: Interval, y: [f64; 2]| Tile {
        x: x.edges(),
        y,
        colour: SIGNED.at(scale.fraction(check.pull)),
    };
    let mut times = grouped(sheet.iter().copied(), |check| check.delta.to_bits());
    times.sort_by(|a, b| a[0].delta.total_cmp(&b[0].delta));
    if let Some(missing) = ranges(first).iter().position(Option::is_none) {
        // A table in one variable is drawn against that and the time, which reaches halfway to its neighbours.
        let delta = |index: usize| times[index.min(times.len() - 1)][0].delta;
        let span = |index: usize| match times.len() {
            1 => [delta(0) - 0.05, delta(0) + 0.05],
            _ => [index.saturating_sub(1), index + 1].map(|other| delta(other).midpoint(delta(index))),
        };
        let rows = times.iter().enumerate().flat_map(|(index, checks)| checks.iter().map(move |check| (index, check)));
        let tiles = rows.filter_map(|(index, check)| Some(tile(check, ranges(check)[1 - missing]?, span(index))));
        let y = Axis::linear("time *δ*", (0..times.len()).flat_map(span));
        figure = figure.row([Panel::new(&axis(1 - missing), y, 280.0, [Series::tiles(tiles)])]);
    } else {
        let panel = |index: &usize| {
            let tiles = times[*index].iter().filter_map(|check| {
                let [x, y] = ranges(check);
                Some(tile(check, x?, y?.edges()))
            });
            let height = if times.len() == 1 { 300.0 } else { 170.0 };
            Panel::new(&axis(0), axis(1), height, [Series::tiles(tiles)])
                .captioned(symbols::time(times[*index][0].delta))
        };
        let marked = times.iter().position(|checks| checks[0].delta == marked);
        for pair in spread(times.len(), marked).chunks(2) {
            figure = figure.row(pair.iter().map(panel));
        }
    }
    Some(figure.row([Panel::colour_bar(&scale, SIGNED)]))
}

/// Some indices below `count`, evenly spread. The one nearest to `marked` is moved there.
fn spread(count: usize, marked: Option<usize>) -> Vec<usize> {
    let shown = count.min(MOST_TIMES);
    let mut indices: Vec<usize> = (0..shown).map(|index| index * (count - 1) / (shown - 1).max(1)).collect();
    if let Some((marked, nearest)) =
        marked.and_then(|at| Some((at, indices.iter_mut().min_by_key(|index| index.abs_diff(at))?)))
    {
        *nearest = marked;
    }
    indices
}
