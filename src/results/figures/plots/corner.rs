//! A posterior's corner plot: the distribution of each parameter, and below those of each pair.
//!
//! It is one panel, in which each small plot is a unit square. The text beside a parameter gives the square's range.

use super::symbols;
use crate::results::figures::chart::palette::{BACKDROP, BLACK, GREY};
use crate::results::figures::chart::{Axis, Dash, Figure, Panel, Series, Tile, number};
use crate::results::figures::input::Samples;
use crate::results::schema::PosteriorReport;

const MOST_PARAMETERS: usize = 12;
/// The cells across a square: for one parameter, and for a pair.
const CELLS: [usize; 2] = [20, 14];
/// The part of its unit that a square leaves free on each side.
const GAP: f64 = 0.04;
/// A square leaves out this part of the weight on each side.
const OUTSIDE: f64 = 0.008;
/// The darker shades hold these parts of a pair's weight.
const LEVELS: [(f64, f64); 2] = [(0.683, 1.0), (0.954, 0.45)];

fn range(samples: &Samples, index: usize) -> [f64; 2] {
    let mut sorted: Vec<(f64, f64)> = samples.rows.iter().map(|(values, weight)| (values[index], *weight)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let end = |rows: &mut dyn Iterator<Item = &(f64, f64)>| {
        let mut rest = OUTSIDE;
        let is_inside = |row: &&(f64, f64)| {
            rest -= row.1;
            rest < 0.0
        };
        rows.filter(is_inside).map(|row| row.0).next().unwrap_or_default()
    };
    [end(&mut sorted.iter()), end(&mut sorted.iter().rev())]
}

/// The weight in each cell of some parameters, each with its range. The last one runs fastest.
fn histogram(samples: &Samples, axes: &[(usize, [f64; 2])], cells: usize) -> Vec<f64> {
    let mut weights = vec![0.0; cells.pow(axes.len() as u32)];
    for (values, weight) in &samples.rows {
        let cell = axes.iter().try_fold(0, |before, &(index, [low, high])| {
            let place = (values[index] - low) / (high - low);
            (0.0..=1.0).contains(&place).then(|| before * cells + ((place * cells as f64) as usize).min(cells - 1))
        });
        if let Some(cell) = cell {
            weights[cell] += weight;
        }
    }
    weights
}

/// The ends of a part of the square that begins at `origin`.
fn within(origin: usize, [from, to]: [f64; 2]) -> [f64; 2] {
    [from, to].map(|part| origin as f64 + GAP + (1.0 - 2.0 * GAP) * part)
}

fn cell(origin: usize, index: usize, cells: usize) -> [f64; 2] {
    within(origin, [index, index + 1].map(|edge| edge as f64 / cells as f64))
}

/// The fullest cells of a pair's histogram, shaded by the weight that they hold together.
fn regions(weights: &[f64], [column, level]: [usize; 2]) -> Vec<Tile> {
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let mut held = 0.0;
    let tile = |index: usize| {
        let (_, shade) = LEVELS.into_iter().find(|(part, _)| held < *part && weights[index] > 0.0)?;
        held += weights[index];
        Some(Tile {
            x: cell(column, index % CELLS[1], CELLS[1]),
            y: cell(level, index / CELLS[1], CELLS[1]),
            colour: BACKDROP.at(shade),
        })
    };
    order.into_iter().map_while(tile).collect()
}

pub fn figure((samples, report): (&Samples, &PosteriorReport)) -> Option<Figure> {
    let size = Some(samples.keys.len().min(MOST_PARAMETERS)).filter(|&size| size > 0 && !samples.rows.is_empty())?;
    let (ranges, room) = ((0..size).map(|index| (index, range(samples, index))).collect::<Vec<_>>(), size.div_ceil(3));
    let mut series = Vec::new();
    for (row, key) in samples.keys.iter().take(size).enumerate() {
        // The first row is at the top.
        let (level, [low, high]) = (size - 1 - row, ranges[row].1);
        for column in 0..row {
            series.push(Series::tiles(regions(
                &histogram(samples, &[ranges[row], ranges[column]], CELLS[1]),
                [column, level],
            )));
        }
        let weights = histogram(samples, &ranges[row..=row], CELLS[0]);
        let peak = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let bar = |(index, weight): (usize, &f64)| Tile {
            x: cell(row, index, CELLS[0]),
            y: within(level, [0.0, 0.95 * weight / peak]),
            colour: BACKDROP.at(1.0),
        };
        series.push(Series::tiles(weights.iter().enumerate().map(bar)));
        for column in 0..=row {
            let ([left, right], [bottom, top]) = (within(column, [0.0, 1.0]), within(level, [0.0, 1.0]));
            series.push(Series::line(
                [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)],
                GREY,
                0.5,
                Dash::Solid,
            ));
        }
        let digits = (high.abs().max(low.abs()) / (high - low)).log10().clamp(0.0, 8.0) as usize + 3;
        let unit = symbols::parameter(key).1.map(|unit| format!(" {unit}")).unwrap_or_default();
        let text = format!("{} to {}{unit}", number(low, digits), number(high, digits));
        series.push(Series::text(((row + 1) as f64 + room as f64 / 2.0, level as f64 + 0.5), text, BLACK));
    }
    let names: Vec<String> = samples.keys.iter().take(size).map(|key| symbols::parameter(key).0).collect();
    let x = Axis::named(names.iter().cloned().chain(std::iter::repeat_n(String::new(), room)).collect());
    let panel = Panel::new(
        &x,
        Axis::named(names.into_iter().rev().collect()),
        520.0 * size as f64 / (size + room) as f64,
        series,
    );
    let failure = if report.converged { "" } else { ", not converged" };
    let first = if size < samples.keys.len() { format!(" of the first {size} parameters") } else { String::new() };
    let key = |(part, shade): (f64, f64)| {
        Series::band([], BACKDROP.at(shade)).labelled(format!("{:.0} % of a pair", 100.0 * part))
    };
    Some(
        Figure::new("corner", format!("posterior{first}{failure}, and the range of each axis"))
            .row([panel])
            .keys(LEVELS.map(key)),
    )
}
