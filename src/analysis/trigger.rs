//! The hadrons in a trigger's window, from the grid, which reaches any of them at the same cost.

use crate::config::{Config, keys};
use crate::monte_carlo::events::Trigger;
use crate::physics::Model;
use crate::progress::Monitor;
use crate::spectrum::{Axis, Bin, Estimate, Interval};
use crate::warning::{Kind, Warning};
use crate::{Error, Result, grid};

/// Cells are even in η and in asinh(pT / this), which makes them even in ln pT above it. It is in GeV.
const SOFT_PT: f64 = 0.1;
/// No hadron is looked for outside these ranges in η and in pT.
const FARTHEST: [[f64; 2]; 2] = [[-40.0, 40.0], [0.0, 1e7]];
/// The widths of the bins that look for the hadrons, and of the cells, in those even coordinates.
const SEARCH_WIDTH: f64 = 0.25;
const CELL_WIDTHS: [f64; 2] = [0.15, 0.06];
/// The least and the most cells on an axis.
const CELLS: [f64; 2] = [12.0, 100.0];
/// Each end of the window is cut off where it holds less than this part of its hadrons.
const NEGLIGIBLE: f64 = 1e-6;
/// A larger error of the grid in the window draws a warning.
const TOLERANCE: f64 = 0.01;

/// Edges from `low` to `high` that are about `width` apart in the even coordinate of η (axis 0) or pT (axis 1).
fn edges(axis: usize, [low, high]: [f64; 2], width: f64, most: f64) -> Vec<f64> {
    let [from, to] = [low, high].map(|x| if axis == 0 { x } else { (x / SOFT_PT).asinh() });
    let count = ((to - from) / width).ceil().clamp(CELLS[0], most);
    let inner = (1..count as u32).map(|cell| from + (to - from) * f64::from(cell) / count);
    let inner = inner.map(|x| if axis == 0 { x } else { SOFT_PT * x.sinh() });
    [low].into_iter().chain(inner).chain([high]).collect()
}

/// By η, and then by pT.
fn cells(eta: &[f64], pt: &[f64]) -> Vec<Bin> {
    let interval = |pair: &[f64]| Interval::new(pair[0], pair[1]);
    let row = |eta: Interval| pt.windows(2).map(move |pt| Bin::new(Axis::Eta, eta, Some(interval(pt))));
    eta.windows(2).map(interval).flat_map(row).collect()
}

/// The part of a range that holds all but a negligible share of the hadrons. The estimates are those between its edges.
fn occupied(edges: &[f64], estimates: &[Estimate]) -> Option<[f64; 2]> {
    let hadrons: Vec<f64> =
        estimates.iter().zip(edges.windows(2)).map(|(e, ends)| e.value * (ends[1] - ends[0])).collect();
    let (negligible, mut sums) = (NEGLIGIBLE * hadrons.iter().sum::<f64>(), [0.0; 2]);
    let mut is_reached = |end: usize, more: f64| {
        sums[end] += more;
        sums[end] > negligible
    };
    let first = hadrons.iter().position(|&more| is_reached(0, more))?;
    let last = hadrons.iter().rposition(|&more| is_reached(1, more))?;
    Some([edges[first], edges[last + 1]])
}

/// The trigger on a window, and what limits it.
pub fn tabulate(
    config: &Config,
    mut model: Model,
    window: [Option<Interval>; 2],
    monitor: &Monitor,
) -> Result<(Trigger, Vec<Warning>)> {
    let empty = || {
        let remedy = format!("widen {} or {}", keys::TRIGGER_PT.name, keys::TRIGGER_ETA.name);
        Error::new("no hadron ends in the trigger's window", remedy)
    };
    // Without its code a species counts as charged, so the bins hold the neutral hadrons too.
    model.species.iter_mut().for_each(|species| species.pdg = 0);
    let solve = |bins: &[Bin]| grid::spectrum(&model, bins, config.real(keys::RESOLUTION), &monitor.piece(0.0));

    let ranges = [0, 1].map(|axis| {
        let [low, high] = FARTHEST[axis];
        window[axis].map_or([low, high], |own| [own.low.max(low), own.high.min(high)])
    });
    if ranges.iter().any(|[low, high]| low >= high) {
        return Err(empty());
    }
    let search = [0, 1].map(|axis| edges(axis, ranges[axis], SEARCH_WIDTH, f64::MAX));
    let (estimates, _) = solve(&[cells(&search[0], &ranges[1]), cells(&ranges[0], &search[1])].concat())?;
    let (along_eta, along_pt) = estimates.split_at(search[0].len() - 1);
    let ranges = occupied(&search[0], along_eta).zip(occupied(&search[1], along_pt)).ok_or_else(empty)?;

    let fine = [(0, ranges.0), (1, ranges.1)].map(|(axis, range)| edges(axis, range, CELL_WIDTHS[axis], CELLS[1]));
    let bins = cells(&fine[0], &fine[1]);
    let (estimates, mut warnings) = solve(&bins)?;
    let densities = estimates.iter().flat_map(|estimate| estimate.parts.iter().copied()).collect();
    let trigger = Trigger::new(window, fine, densities).ok_or_else(empty)?;
    let error = estimates.iter().zip(&bins).map(|(cell, bin)| cell.error * bin.size()).sum::<f64>() / trigger.mean;
    warnings.extend((error > TOLERANCE).then(|| {
        let (percent, key) = (100.0 * error, keys::RESOLUTION.name);
        let text =
            format!("the trigger's hadrons come from the grid, whose error there is {percent:.1} %; raise {key}");
        Warning::new(Kind::CoarseGrid, text)
    }));
    Ok((trigger, warnings))
}
