//! A bundle of paths y(δ) over the density as it evolves, and beside it h(δ) or pT(δ) where those have a path.
//!
//! Each source has its own panel and colour scale: the fragmentation sources show the drift best, but hold too few
//! particles to be seen next to the central one.

use super::selection::grouped;
use super::symbols;
use crate::results::figures::chart::palette::{BACKDROP, BLACK, MODEL, PALE};
use crate::results::figures::chart::{Axis, Dash, Figure, Panel, Series, Tile, extent};
use crate::results::figures::input::{Hadrons, History, Interval, Mean, State};
use crate::results::schema::{Channel, Study};

/// Cells below this part of the peak look white, and do not widen the axis.
const FAINT: f64 = 0.02;

/// The species that were followed, and the cuts on their ends.
fn heading(histories: &[History], study: &Study) -> (String, bool) {
    let cuts = &study.selection;
    let species = grouped(histories.iter().flat_map(|history| &history.means), |mean| &mean.species);
    let species = species.iter().map(|means| symbols::species(&means[0].species)).filter(|_| !cuts.channels.is_empty());
    let range = |(symbol, unit, ends): (&str, &str, &Vec<Option<f64>>)| {
        let [low, high] = ends[..] else { return None };
        let range = Interval { low: low.unwrap_or(f64::NEG_INFINITY), high: high.unwrap_or(f64::INFINITY) };
        Some(symbols::range(symbol, range) + unit)
    };
    let ranges =
        [("*y*", "", &cuts.y), ("*η*", "", &cuts.eta), (symbols::PT, " GeV", &cuts.pt)].into_iter().filter_map(range);
    let ranges = ranges.reduce(|a, b| format!("{a}, {b}")).map(|ranges| format!(" that end at {ranges}"));
    let species = species.reduce(|a, b| format!("{a}, {b}")).unwrap_or_else(|| symbols::hadrons(&Hadrons::default()));
    (format!("paths of {species}{}", ranges.as_deref().unwrap_or_default()), ranges.is_some())
}

pub fn figure(histories: &[History], study: &Study) -> Option<Figure> {
    let x = Axis::linear("time *δ* = *t*/Δ*t*", [0.0, 1.0]);
    let height = if histories.len() == 1 { 320.0 } else { 160.0 };
    let (heading, is_cut) = heading(histories, study);
    let has_h = study.channels.0.iter().all(|(_, own)| own.instant == Some(false)) && !study.channels.0.is_empty();
    let mut figure = Figure::new("trajectories", heading);
    for (index, history) in histories.iter().enumerate() {
        let panels =
            std::iter::once(panel(history, &x, height)).chain(has_h.then(|| transverse(history, study, &x, height)));
        figure = figure.row(panels.map(|panel| if index + 1 < histories.len() { panel.sharing_x() } else { panel }));
    }
    let scale = Axis::linear("d*N*/d*y* relative to the source's maximum", [0.0, 1.0]);
    let average = if is_cut || !study.selection.channels.is_empty() { "mean of those selected" } else { "mean of all" };
    let mut keys = Vec::new();
    keys.extend(
        histories
            .iter()
            .any(|history| !history.paths.is_empty())
            .then(|| path(&[], |state| state.y).labelled("one particle")),
    );
    keys.extend(histories.iter().any(|history| !history.cells.is_empty()).then(|| mean(&[]).labelled(average)));
    (!histories.is_empty()).then(|| figure.row([Panel::colour_bar(&scale, BACKDROP)]).keys(keys))
}

/// Paths that were selected in pT are drawn in pT, over their window. Others are drawn in h, with their mean.
fn transverse(history: &History, study: &Study, x: &Axis, height: f64) -> Panel {
    let states = history.paths.iter().flatten();
    if let [low, high] = study.selection.pt[..] {
        let y = Axis::of_yields(symbols::PT_AXIS, states.map(|state| state.pt).chain(low).chain(high), true);
        let [bottom, top] = y.ends();
        let window = Series::strip([low.unwrap_or(bottom).max(bottom), high.unwrap_or(top)], PALE);
        let paths = history.paths.iter().map(|states| path(states, |state| state.pt));
        return Panel::new(x, y, height, std::iter::once(window).chain(paths));
    }
    // Species count by their selected particles, which are in proportion to their yields.
    let weight = |mean: &Mean| {
        let channel = study.channels.get(&Channel::column_of(&history.source, &mean.species));
        channel.map_or(0.0, |channel| channel.selected as f64)
    };
    let point = |means: Vec<&Mean>| {
        let sum: f64 = means.iter().map(|mean| weight(mean) * mean.h).sum();
        (means[0].delta, sum / means.iter().map(|mean| weight(mean)).sum::<f64>())
    };
    let means: Vec<(f64, f64)> = grouped(&history.means, |mean| mean.delta.to_bits()).into_iter().map(point).collect();
    let y = Axis::of_yields("*h*", states.map(|state| state.h).chain(means.iter().map(|mean| mean.1)), false);
    let paths = history.paths.iter().map(|states| path(states, |state| state.h));
    Panel::new(x, y, height, paths.chain([Series::line(means, MODEL, 2.4, Dash::Solid)]))
}

/// dN/dy of all species together at one time, as cells in y with their values.
struct Snapshot {
    delta: f64,
    cells: Vec<([f64; 2], f64)>,
}

fn snapshots(history: &History) -> Vec<Snapshot> {
    let times = grouped(&history.cells, |cell| cell.delta.to_bits()).into_iter().map(|cells| {
        let delta = cells[0].delta;
        let places = grouped(cells, |cell| cell.y.key()).into_iter();
        let cells = places.map(|species| (species[0].y.edges(), species.iter().map(|cell| cell.density).sum()));
        Snapshot { delta, cells: cells.collect() }
    });
    let mut snapshots: Vec<Snapshot> = times.collect();
    snapshots.sort_by(|a, b| a.delta.total_cmp(&b.delta));
    snapshots
}

/// One coordinate of the states against δ.
fn path(states: &[State], coordinate: fn(&State) -> f64) -> Series {
    Series::line(states.iter().map(|state| (state.delta, coordinate(state))), BLACK, 0.7, Dash::Solid)
}

fn mean(snapshots: &[Snapshot]) -> Series {
    let point = |Snapshot { delta, cells }: &Snapshot| {
        let moment: f64 = cells.iter().map(|([low, high], density)| low.midpoint(*high) * density).sum();
        (*delta, moment / cells.iter().map(|(_, density)| density).sum::<f64>())
    };
    Series::line(snapshots.iter().map(point), MODEL, 2.4, Dash::Solid)
}

fn panel(history: &History, x: &Axis, height: f64) -> Panel {
    let snapshots = snapshots(history);
    let peak = extent(snapshots.iter().flat_map(|at| &at.cells).map(|cell| cell.1)).map_or(1.0, |(_, peak)| peak);
    let mut tiles = Vec::new();
    for (index, at) in snapshots.iter().enumerate() {
        // A snapshot is shown until halfway to its neighbours.
        let halfway = |other: usize| snapshots.get(other).map_or(at.delta, |other| other.delta.midpoint(at.delta));
        let x = [halfway(index.saturating_sub(1)), halfway(index + 1)];
        let cells = at.cells.iter().filter(|(_, density)| density / peak > FAINT);
        tiles.extend(cells.map(|&(y, density)| Tile { x, y, colour: BACKDROP.at(density / peak) }));
    }
    let reach = tiles.iter().flat_map(|tile| tile.y).chain(history.paths.iter().flatten().map(|state| state.y));
    let y = Axis::linear("*y*", reach).padded(0.03, 0.03);
    let paths = history.paths.iter().map(|states| path(states, |state| state.y));
    let series = [Series::tiles(tiles)].into_iter().chain(paths).chain([mean(&snapshots)]);
    Panel::new(x, y, height, series).captioned(symbols::source(&history.source))
}
