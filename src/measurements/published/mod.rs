//! Tables from HEPData and YODA. Their variables have free names, so what they measure has to be worked out.

mod entry;
mod hepdata;
mod interpret;
mod label;
mod roles;
mod select;
mod tree;
mod uncertainty;
mod window;
mod yoda;

use entry::Entry;
pub(super) use select::list;

use super::Choices;
use super::columns::Header;
use super::limits::{QUALIFIERS, TABLES, VARIABLES, clipped};
use super::sheet::Sheet;
use crate::{Error, Result};

/// One dependent variable, block or object.
pub(super) struct Table<'a> {
    about: About,
    /// Read on demand, so that a flaw in one table does not bar the others.
    entries: Box<dyn Fn() -> Result<Vec<Entry>> + 'a>,
}

/// What a file says of a table. Whatever it does not say is empty.
#[derive(Clone, Default)]
struct About {
    name: String,
    doi: String,
    description: String,
    /// The label of the values, with their unit.
    quantity: String,
    /// The labels of the independent variables, with their units.
    variables: Vec<String>,
    /// Names and values.
    qualifiers: Vec<(String, String)>,
}

/// Labels are copied into every table that shares them, so their length is bounded.
fn label(text: &str) -> String {
    clipped(text, 200)
}

fn description(text: &str) -> String {
    clipped(text, 1000)
}

impl About {
    fn add_variable(&mut self, name: &str) -> Result<()> {
        self.variables.push(label(name));
        VARIABLES.check(self.variables.len())
    }

    fn add_qualifier(&mut self, name: &str, value: &str) -> Result<()> {
        let qualifier = (label(name), label(value));
        if !qualifier.1.is_empty() && !self.qualifiers.contains(&qualifier) {
            self.qualifiers.push(qualifier);
        }
        QUALIFIERS.check(self.qualifiers.len())
    }

    /// Makes this the next of `tables`.
    fn add_to<'a>(self, tables: &mut Vec<Table<'a>>, entries: impl Fn() -> Result<Vec<Entry>> + 'a) -> Result<()> {
        tables.push(Table { about: self, entries: Box::new(entries) });
        TABLES.check(tables.len())
    }
}

/// The tables of a text in one of these formats. `header` is the line that would make it the project's CSV.
pub(super) fn tables<'a>(text: &'a str, header: Option<&Header>) -> Option<Result<Vec<Table<'a>>>> {
    // A header of nothing but the project's columns outweighs whatever the comments above it say.
    if header.is_some_and(|header| header.ignored().next().is_none()) {
        return None;
    }
    let has_project_numbers = header.is_some_and(|header| header.has("value") || header.has("model"));
    let tables = if yoda::is_yoda(text) {
        yoda::tables(text)
    } else if header.is_none() && text.trim_start().starts_with(['{', '[']) {
        // YAML's flow style starts as JSON does.
        let documents = tree::json(text).or_else(|error| tree::yaml(text).map_err(|_| error));
        documents.and_then(|documents| hepdata::tables(&documents))
    } else if hepdata::is_yaml(text) {
        tree::yaml(text).and_then(|documents| hepdata::tables(&documents))
    } else if !has_project_numbers && hepdata::csv::is_csv(text) {
        hepdata::csv::tables(text)
    } else {
        return None;
    };
    Some(tables.and_then(|tables| match tables.len() {
        0 => Err(Error::new("the file holds no table of values", "download a single table as YAML, CSV or YODA")),
        _ => Ok(tables),
    }))
}

pub(super) fn read(tables: &[Table], choices: &Choices) -> Result<Sheet> {
    let table = select::choose(tables, choices.table.as_deref())?;
    interpret::sheet(&table.about, &(table.entries)()?, choices)
}
