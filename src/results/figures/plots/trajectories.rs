//! A bundle of paths over the density as it evolves: in y or η, and beside that in pT.
//!
//! Each source has its own panel and colour scale: the fragmentation sources show the drift best, but hold too few
//! particles to be seen next to the central one.

use super::selection::grouped;
use super::symbols;
use crate::results::figures::chart::palette::{BACKDROP, BLACK, GREY, MODEL};
use crate::results::figures::chart::{Axis, Dash, Figure, Panel, Series, Tile, extent};
use crate::results::figures::input::{Hadrons, History, Interval, State};
use crate::results::schema::Study;
use crate::spectrum::Variable;

/// Cells below this part of the peak look white, and do not widen the axis.
const FAINT: f64 = 0.02;

/// The species that were followed, and the cuts on their ends.
fn heading(histories: &[History], study: &Study) -> (String, bool) {
    let cuts = &study.selection;
    let species = grouped(histories.iter().flat_map(|history| &history.cells), |cell| &cell.species);
    let species = species.iter().map(|cells| symbols::species(&cells[0].species)).filter(|_| !cuts.channels.is_empty());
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
    let times = histories.iter().flat_map(|history| &history.cells).map(|cell| cell.delta);
    let x = Axis::linear("time *δ* = *t*/Δ*t*", [0.0, extent(times).map_or(1.0, |(_, last)| last)]);
    let height = if histories.len() == 1 { 320.0 } else { 160.0 };
    let (heading, is_cut) = heading(histories, study);
    // In the instant limit η and pT jump from one time to the next.
    let has_paths_in_h =
        study.channels.0.iter().all(|(_, own)| own.instant == Some(false)) && !study.channels.0.is_empty();
    let has = |variable| histories.iter().flat_map(|history| &history.cells).any(|cell| cell.variable == variable);
    let cuts = &study.selection;
    let shown = [
        (Variable::Y, &cuts.y, !has(Variable::Eta) || !cuts.y.is_empty()),
        (Variable::Eta, &cuts.eta, has(Variable::Eta)),
        (Variable::Pt, &cuts.pt, has(Variable::Pt) || (has_paths_in_h && !histories.is_empty())),
    ];
    let mut figure = Figure::new("trajectories", heading);
    for (index, history) in histories.iter().enumerate() {
        let panels =
            shown.iter().filter(|(.., is_shown)| *is_shown).enumerate().map(|(column, &(variable, cut, _))| {
                let paths = if variable == Variable::Y || has_paths_in_h { &history.paths[..] } else { &[] };
                let (y, series) = evolution(history, variable, paths, cut);
                let caption = if column == 0 { symbols::source(&history.source) } else { String::new() };
                Panel::new(&x, y, height, series).captioned(caption)
            });
        figure = figure.row(panels.map(|panel| if index + 1 < histories.len() { panel.sharing_x() } else { panel }));
    }
    let scale = Axis::linear("density relative to the panel's maximum", [0.0, 1.0]);
    let average = if is_cut || !cuts.channels.is_empty() { "mean of those selected" } else { "mean of all" };
    let mut keys = Vec::new();
    keys.extend(
        histories
            .iter()
            .any(|history| !history.paths.is_empty())
            .then(|| path(&[], Variable::Y).labelled("one particle")),
    );
    keys.extend(has(Variable::Y).then(|| mean(&[], Variable::Y).labelled(average)));
    keys.extend(is_cut.then(|| Series::line([], GREY, 0.7, Dash::Short).labelled("edge of the selection")));
    (!histories.is_empty()).then(|| figure.row([Panel::colour_bar(&scale, BACKDROP)]).keys(keys))
}

/// The hadrons of all species together at one time, in cells with their edges.
struct Snapshot {
    delta: f64,
    cells: Vec<([f64; 2], f64)>,
}

/// The cells are equally wide on their axis, so their hadrons are a density there. A cell that reaches to pT = 0 is
/// left out.
fn snapshots(history: &History, variable: Variable) -> Vec<Snapshot> {
    let cells = history.cells.iter().filter(|cell| cell.variable == variable);
    let cells = cells.filter(|cell| variable != Variable::Pt || cell.range.low > 0.0);
    let times = grouped(cells, |cell| cell.delta.to_bits()).into_iter().map(|cells| {
        let delta = cells[0].delta;
        let cells = grouped(cells, |cell| cell.range.key()).into_iter().map(|species| {
            let [low, high] = species[0].range.edges();
            ([low, high], (high - low) * species.iter().map(|cell| cell.density).sum::<f64>())
        });
        Snapshot { delta, cells: cells.collect() }
    });
    let mut snapshots: Vec<Snapshot> = times.collect();
    snapshots.sort_by(|a, b| a.delta.total_cmp(&b.delta));
    snapshots
}

fn path(states: &[State], variable: Variable) -> Series {
    Series::line(states.iter().map(|state| (state.delta, state.values[variable as usize])), BLACK, 0.7, Dash::Solid)
}

/// The mean of pT is geometric, as its axis is logarithmic.
fn mean(snapshots: &[Snapshot], variable: Variable) -> Series {
    let is_geometric = variable == Variable::Pt;
    let centre = |[low, high]: [f64; 2]| if is_geometric { libm::log(low * high) / 2.0 } else { low.midpoint(high) };
    let point = |Snapshot { delta, cells }: &Snapshot| {
        let moment: f64 = cells.iter().map(|&(edges, hadrons)| centre(edges) * hadrons).sum();
        let mean = moment / cells.iter().map(|(_, hadrons)| hadrons).sum::<f64>();
        (*delta, if is_geometric { libm::exp(mean) } else { mean })
    };
    Series::line(snapshots.iter().map(point), MODEL, 2.4, Dash::Solid)
}

/// The vertical axis and the contents of a panel.
fn evolution(history: &History, variable: Variable, paths: &[Vec<State>], cut: &[Option<f64>]) -> (Axis, Vec<Series>) {
    let snapshots = snapshots(history, variable);
    let peak = extent(snapshots.iter().flat_map(|at| &at.cells).map(|cell| cell.1)).map_or(1.0, |(_, peak)| peak);
    let mut tiles = Vec::new();
    for (index, at) in snapshots.iter().enumerate() {
        // A snapshot is shown until halfway to its neighbours.
        let halfway = |other: usize| snapshots.get(other).map_or(at.delta, |other| other.delta.midpoint(at.delta));
        let x = [halfway(index.saturating_sub(1)), halfway(index + 1)];
        let cells = at.cells.iter().filter(|(_, hadrons)| hadrons / peak > FAINT);
        tiles.extend(cells.map(|&(y, hadrons)| Tile { x, y, colour: BACKDROP.at(hadrons / peak) }));
    }
    let passed = paths.iter().flatten().map(|state| state.values[variable as usize]);
    let reach = tiles.iter().flat_map(|tile| tile.y).chain(passed);
    let y = match variable {
        Variable::Pt => Axis::logarithmic(symbols::PT_AXIS, reach),
        Variable::Eta => Axis::linear("*η*", reach),
        Variable::Y | Variable::H => Axis::linear("*y*", reach),
    };
    let y = y.padded(0.03, 0.03);
    let edges = cut.iter().flatten().filter(|&&edge| (0.0..=1.0).contains(&y.fraction(edge)));
    let mut series = vec![Series::tiles(tiles)];
    series.extend(edges.map(|&edge| Series::level(edge, Dash::Short)));
    series.extend(paths.iter().map(|states| path(states, variable)).chain([mean(&snapshots, variable)]));
    (y, series)
}
