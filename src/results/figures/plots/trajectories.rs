//! A bundle of paths y(δ) over the density as it evolves.
//!
//! Each source has its own panel and colour scale: the fragmentation sources show the drift best, but hold too few
//! particles to be seen next to the central one.

use super::selection::grouped;
use super::symbols;
use crate::results::figures::chart::palette::{BACKDROP, BLACK, MODEL};
use crate::results::figures::chart::{Axis, Dash, Figure, Panel, Series, Tile, extent};
use crate::results::figures::input::History;

/// Cells below this part of the peak look white, and do not widen the axis.
const FAINT: f64 = 0.02;

pub fn figure(histories: &[History]) -> Option<Figure> {
    let x = Axis::linear("time *δ* = *t*/Δ*t*", [0.0, 1.0]);
    let height = if histories.len() == 1 { 320.0 } else { 160.0 };
    let panels = histories.iter().map(|history| panel(history, &x, height));
    let scale = Axis::linear("d*N*/d*y* relative to the source's maximum", [0.0, 1.0]);
    let mut keys = Vec::new();
    keys.extend(histories.iter().any(|history| !history.paths.is_empty()).then(|| path(&[]).labelled("one particle")));
    keys.extend(histories.iter().any(|history| !history.cells.is_empty()).then(|| mean(&[]).labelled("mean of all")));
    let figure = Figure::new("trajectories", "paths in rapidity").stack(panels);
    (!histories.is_empty()).then(|| figure.row([Panel::colour_bar(&scale, BACKDROP)]).keys(keys))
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

fn path(points: &[(f64, f64)]) -> Series {
    Series::line(points.iter().copied(), BLACK, 0.7, Dash::Solid)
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
    let reach = tiles.iter().flat_map(|tile| tile.y).chain(history.paths.iter().flatten().map(|&(_, y)| y));
    let y = Axis::linear("*y*", reach).padded(0.03, 0.03);
    let paths = history.paths.iter().map(|points| path(points));
    let series = [Series::tiles(tiles)].into_iter().chain(paths).chain([mean(&snapshots)]);
    Panel::new(x, y, height, series).captioned(symbols::source(&history.source).to_owned())
}
