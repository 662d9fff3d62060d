//! The evolving distributions, and a bundle of the paths in `trajectories.csv`.

use super::bin::Interval;
use super::table::Table;
use crate::Result;
use crate::results::Files;
use crate::results::schema::{column, file};
use crate::spectrum::Variable;

/// More paths than this in one panel cannot be told apart.
const BUNDLE: usize = 12;

/// The hadrons of one channel in a unit of a variable, in one cell.
pub struct Cell {
    pub variable: Variable,
    pub species: String,
    pub delta: f64,
    pub range: Interval,
    pub density: f64,
}

/// A point of a path.
pub struct State {
    pub delta: f64,
    /// The value of each [`Variable`].
    pub values: [f64; 4],
}

/// What became of one source.
#[derive(Default)]
pub struct History {
    pub source: String,
    pub cells: Vec<Cell>,
    pub paths: Vec<Vec<State>>,
    /// The particle that the last path belongs to.
    last_id: Option<String>,
}

/// The histories of those of the result's `sources` that have any hadrons in the tables.
pub fn read(files: &Files, sources: &[String]) -> Result<Vec<History>> {
    let mut histories: Vec<History> =
        sources.iter().map(|source| History { source: source.clone(), ..History::default() }).collect();
    for variable in [Variable::Y, Variable::Eta, Variable::Pt] {
        if let Some(table) = Table::open(files, file::evolution(variable))? {
            add_cells(table, variable, sources, &mut histories)?;
        }
    }
    if let Some(table) = Table::open_some(files, file::PATHS, first_paths())? {
        add_paths(table, sources, &mut histories)?;
    }
    histories.retain(|history| match &history.cells[..] {
        [] => !history.paths.is_empty(),
        cells => cells.iter().any(|cell| cell.density != 0.0),
    });
    Ok(histories)
}

fn add_cells(table: Table, variable: Variable, sources: &[String], histories: &mut [History]) -> Result<()> {
    let [source, species, delta] = table.require([column::SOURCE, column::SPECIES, column::DELTA])?;
    let [low, high, density] = table.require(column::evolution(variable).each_ref().map(String::as_str))?;
    table.for_each(|line| {
        let (species, range) = (line.text(species).to_owned(), Interval::read(line, [low, high])?);
        let cell = Cell { variable, species, delta: line.number(delta)?, range, density: line.number(density)? };
        histories[line.choice(source, sources)?].cells.push(cell);
        Ok(())
    })
}

/// Tells the lines that may belong to a bundle, in a file that begins its lines with the id and the source.
fn first_paths() -> impl FnMut(&[u8]) -> bool {
    let heading = format!("{},{},", column::ID, column::SOURCE);
    let (mut is_in_order, mut id, mut source, mut paths) = (false, Vec::new(), Vec::new(), 0);
    move |line| {
        let mut cells = line.splitn(3, |&byte| byte == b',');
        let (true, Some(own_id), Some(own_source)) = (is_in_order, cells.next(), cells.next()) else {
            is_in_order |= line.starts_with(heading.as_bytes());
            return true;
        };
        if own_id != id {
            paths = if own_source == source { paths + 1 } else { 1 };
            (id, source) = (own_id.to_vec(), own_source.to_vec());
        }
        paths <= BUNDLE
    }
}

/// Keeps the first paths of each source, so that memory does not grow with the file.
fn add_paths(table: Table, sources: &[String], histories: &mut [History]) -> Result<()> {
    let [id, source, delta] = table.require([column::ID, column::SOURCE, column::DELTA])?;
    let [y, h, eta, pt] = table.require(Variable::ALL.map(Variable::name))?;
    table.for_each(|line| {
        let History { paths, last_id, .. } = &mut histories[line.choice(source, sources)?];
        if last_id.as_deref() != Some(line.text(id)) {
            if paths.len() == BUNDLE {
                return Ok(());
            }
            paths.push(Vec::new());
            *last_id = Some(line.text(id).to_owned());
        }
        let values = [line.number(y)?, line.number(h)?, line.number(eta)?, line.number(pt)?];
        if let Some(path) = paths.last_mut() {
            path.push(State { delta: line.number(delta)?, values });
        }
        Ok(())
    })
}
