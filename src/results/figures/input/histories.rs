//! `evolution.csv`, `moments.csv`, and a bundle of the paths in `trajectories.csv`.

use super::table::Table;
use super::{Interval, SOURCES};
use crate::Result;

/// More paths than this in one panel cannot be told apart.
const BUNDLE: usize = 12;

/// dN/dy of one channel in one cell.
pub struct Cell {
    pub delta: f64,
    pub y: Interval,
    pub density: f64,
}

/// What became of one source.
#[derive(Default)]
pub struct History {
    pub source: String,
    pub cells: Vec<Cell>,
    /// The species, δ and the mean of h.
    pub transverse_means: Vec<(String, f64, f64)>,
    /// δ, y and h along each path.
    pub paths: Vec<Vec<[f64; 3]>>,
    /// The particle that the last path belongs to.
    last_id: Option<String>,
}

fn history<'a>(histories: &'a mut Vec<History>, source: &str) -> &'a mut History {
    let index = histories.iter().position(|history| history.source == source).unwrap_or_else(|| {
        histories.push(History { source: source.to_owned(), ..History::default() });
        histories.len() - 1
    });
    &mut histories[index]
}

pub fn read(evolution: Option<Table>, moments: Option<Table>, trajectories: Option<Table>) -> Result<Vec<History>> {
    let mut histories = Vec::new();
    evolution.map(|table| add_cells(table, &mut histories)).transpose()?;
    moments.map(|table| add_means(table, &mut histories)).transpose()?;
    trajectories.map(|table| add_paths(table, &mut histories)).transpose()?;
    Ok(histories)
}

fn add_cells(table: Table, histories: &mut Vec<History>) -> Result<()> {
    let [source, delta, low, high, density] = table.require(["source", "delta", "y_low", "y_high", "dndy"])?;
    table.for_each(|line| {
        let y = Interval { low: line.number(low)?, high: line.number(high)? };
        let cell = Cell { delta: line.number(delta)?, y, density: line.number(density)? };
        history(histories, line.word(source, &SOURCES)?).cells.push(cell);
        Ok(())
    })
}

fn add_means(table: Table, histories: &mut Vec<History>) -> Result<()> {
    let [source, species, delta, mean] = table.require(["source", "species", "delta", "mean_h"])?;
    table.for_each(|line| {
        let row = (line.text(species).to_owned(), line.number(delta)?, line.number(mean)?);
        history(histories, line.word(source, &SOURCES)?).transverse_means.push(row);
        Ok(())
    })
}

/// Keeps the first paths of each source, so that memory does not grow with the file.
fn add_paths(table: Table, histories: &mut Vec<History>) -> Result<()> {
    let [id, source, delta, y, h] = table.require(["id", "source", "delta", "y", "h"])?;
    table.for_each(|line| {
        let point = [line.number(delta)?, line.number(y)?, line.number(h)?];
        let History { paths, last_id, .. } = history(histories, line.word(source, &SOURCES)?);
        if let Some(path) = paths.last_mut().filter(|_| last_id.as_deref() == Some(line.text(id))) {
            path.push(point);
        } else if paths.len() < BUNDLE {
            paths.push(vec![point]);
            *last_id = Some(line.text(id).to_owned());
        }
        Ok(())
    })
}
