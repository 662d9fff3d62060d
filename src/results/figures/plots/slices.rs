//! d²N/dpT dη against η, with one curve for each bin in pT.

use super::selection::{self, Selection, unused_key};
use super::symbols::{self, PT};
use crate::results::figures::chart::palette::{BLACK, MAGNITUDE};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series};
use crate::results::figures::input::{Bin, Results};

/// One figure for each joint measurement, or one of the model's own table if there is none.
pub fn figures(results: &Results) -> Vec<Figure> {
    let joint = selection::of_data(&results.data).into_iter().filter(Selection::is_joint);
    let figures: Vec<Figure> = joint.map(|set| figure(&set, 24)).collect();
    if !figures.is_empty() {
        return figures;
    }
    let own = results.pt_eta.as_ref().and_then(|spectrum| Selection::own(spectrum, |bin| bin.pt.is_some()));
    // The lowest bins lie below the maximum in pT, where their curves would cross the others.
    let soft =
        |own: Selection<'_>| figure(&own.only(|bin| (0.3..2.0).contains(&bin.span().centre())).unwrap_or(own), 9);
    own.map(soft).into_iter().collect()
}

/// Of more than `most` bins in pT, evenly spaced ones are drawn.
fn figure(set: &Selection, most: usize) -> Figure {
    let mut slices = set.split(|bin| bin.span().key());
    slices.sort_by(|a, b| a.bin().span().centre().total_cmp(&b.bin().span().centre()));
    let (all, stride) = (slices.len(), slices.len().div_ceil(most));
    let slices: Vec<Selection> = slices.into_iter().step_by(stride).collect();

    let centre = |bin: &Bin| bin.rapidity.centre();
    let (mut series, mut values) = (Vec::new(), Vec::new());
    for (index, slice) in slices.iter().enumerate() {
        // The ramp's yellow end is too faint on white.
        let colour = MAGNITUDE.at(0.85 * index as f64 / (slices.len() - 1).max(1) as f64);
        let (curve, points) = (slice.curve(centre), slice.points(centre));
        values.extend(curve.iter().map(|&(_, value)| value).chain(points.iter().flat_map(|point| point.reach())));
        let label = format!("{} GeV", symbols::range(PT, slice.bin().span()));
        // Neighbours in the ramp are alike, so they differ in their dashes.
        series.push(Series::line(curve, colour, 1.5, Dash::cycle(index % 2)).labelled(label));
        series.push(Series::points(points, (Marker::Circle, colour)));
    }

    let edges = set.rows.iter().flat_map(|row| row.bin.rapidity.edges());
    let x = Axis::linear(symbols::rapidity(set.bin().axis), edges).padded(0.02, 0.02);
    let peak = values.iter().copied().fold(0.0, f64::max);
    // Towards the beams the model falls without end.
    let floor = if set.is_measured() { 0.0 } else { 1e-4 * peak };
    let y = Axis::of_yields(symbols::density(set.bin()), values.into_iter().filter(|&value| value > floor), true);
    let shown =
        if stride > 1 && set.is_measured() { format!(", {} of {all} bins", slices.len()) } else { String::new() };
    let credit = Series::points([Point { error: 1.0, ..Point::exact(0.0, 0.0) }], (Marker::Circle, BLACK));
    Figure::new("eta_slices", symbols::hadrons(&set.bin().hadrons) + &shown)
        .row([Panel::new(&x, y, 360.0, series)])
        .keys(set.is_measured().then(|| credit.labelled(set.label())))
        .keys(set.has_unused().then(unused_key))
}
