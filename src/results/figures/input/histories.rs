//! `evolution.csv`, `moments.csv`, and a bundle of the paths in `trajectories.csv`.

use super::bin::Interval;
use super::table::Table;
use crate::Result;
use crate::results::Files;
use crate::results::schema::{column, file};

/// More paths than this in one panel cannot be told apart.
const BUNDLE: usize = 12;

/// dN/dy of one channel in one cell.
pub struct Cell {
    pub delta: f64,
    pub y: Interval,
    pub density: f64,
}

/// The mean of h for one species at one time.
pub struct Mean {
    pub species: String,
    pub delta: f64,
    pub h: f64,
}

/// A point of a path.
pub struct State {
    pub delta: f64,
    pub y: f64,
    pub h: f64,
    pub pt: f64,
}

/// What became of one source.
#[derive(Default)]
pub struct History {
    pub source: String,
    pub cells: Vec<Cell>,
    pub means: Vec<Mean>,
    pub paths: Vec<Vec<State>>,
    /// The particle that the last path belongs to.
    last_id: Option<String>,
}

/// The histories of those of the result's `sources` that have any hadrons in the tables.
pub fn read(files: &Files, sources: &[String]) -> Result<Vec<History>> {
    let mut histories: Vec<History> =
        sources.iter().map(|source| History { source: source.clone(), ..History::default() }).collect();
    if let Some(table) = Table::open(files, file::EVOLUTION)? {
        add_cells(table, sources, &mut histories)?;
    }
    if let Some(table) = Table::open(files, file::MOMENTS)? {
        add_means(table, sources, &mut histories)?;
    }
    if let Some(table) = Table::open(files, file::PATHS)? {
        add_paths(table, sources, &mut histories)?;
    }
    histories.retain(|history| match &history.cells[..] {
        [] => !history.paths.is_empty(),
        cells => cells.iter().any(|cell| cell.density != 0.0),
    });
    Ok(histories)
}

fn add_cells(table: Table, sources: &[String], histories: &mut [History]) -> Result<()> {
    let [source, _, delta, low, high, density] = table.require(column::EVOLUTION)?;
    table.for_each(|line| {
        let y = Interval { low: line.number(low)?, high: line.number(high)? };
        let cell = Cell { delta: line.number(delta)?, y, density: line.number(density)? };
        histories[line.choice(source, sources)?].cells.push(cell);
        Ok(())
    })
}

fn add_means(table: Table, sources: &[String], histories: &mut [History]) -> Result<()> {
    let [source, species, delta, h] =
        table.require([column::SOURCE, column::SPECIES, column::DELTA, column::MEAN_H])?;
    table.for_each(|line| {
        let mean = Mean { species: line.text(species).to_owned(), delta: line.number(delta)?, h: line.number(h)? };
        histories[line.choice(source, sources)?].means.push(mean);
        Ok(())
    })
}

/// Keeps the first paths of each source, so that memory does not grow with the file.
fn add_paths(table: Table, sources: &[String], histories: &mut [History]) -> Result<()> {
    let [id, source, _, delta, h, y, pt, ..] = table.require(column::PATHS)?;
    table.for_each(|line| {
        let state = State { delta: line.number(delta)?, y: line.number(y)?, h: line.number(h)?, pt: line.number(pt)? };
        let History { paths, last_id, .. } = &mut histories[line.choice(source, sources)?];
        if let Some(path) = paths.last_mut().filter(|_| last_id.as_deref() == Some(line.text(id))) {
            path.push(state);
        } else if paths.len() < BUNDLE {
            paths.push(vec![state]);
            *last_id = Some(line.text(id).to_owned());
        }
        Ok(())
    })
}
