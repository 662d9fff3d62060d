//! Tables from HEPData and YODA. Their variables have free names, so what they measure has to be worked out.

mod entry;
mod evidence;
mod hepdata;
mod interpret;
mod plot;
mod rapidity;
mod record;
mod refusal;
mod roles;
mod select;
mod statements;
mod subject;
mod system;
mod transverse;
mod tree;
mod yoda;

use entry::Entry;
pub(super) use record::listed_paths;

use super::Request;
use super::columns::Header;
use super::limits::{QUALIFIERS, TABLES, VARIABLES, clipped, quoted};
use super::sheet::Sheet;
use crate::{Error, Result};

/// The tables of a file or of a record.
#[derive(Default)]
pub(super) struct Catalogue<'a> {
    tables: Vec<Table<'a>>,
    /// What was left out.
    notices: Vec<String>,
}

/// One dependent variable, block or object.
struct Table<'a> {
    about: About,
    /// Read on demand, so that a flaw in one table does not bar the others.
    entries: Box<dyn Fn() -> Result<Vec<Entry>> + 'a>,
}

/// What a file says of a table. Whatever it does not say is empty.
#[derive(Clone, Default)]
struct About {
    name: String,
    /// Its file, among those of a record.
    file: String,
    doi: String,
    description: String,
    /// The label of the values, with their unit.
    quantity: String,
    /// The labels of the independent variables, with their units.
    variables: Vec<String>,
    /// Names and values.
    qualifiers: Vec<(String, String)>,
    keywords: Keywords,
    /// The abstract of its record.
    record: String,
}

/// Each is a list with `|` between its items.
#[derive(Clone, Default, PartialEq)]
struct Keywords {
    reactions: String,
    energies: String,
    observables: String,
}

impl Keywords {
    /// Others than these three are of no use.
    fn set(&mut self, name: &str, values: &str) {
        match name.trim().to_lowercase().as_str() {
            "reactions" => self.reactions = description(values),
            "cmenergies" => self.energies = label(values),
            "observables" => self.observables = label(values),
            _ => {}
        }
    }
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

    /// Takes what the table's own file does not say from its entry in the record's index.
    fn complete(&mut self, entry: &Self) {
        let own = [&mut self.name, &mut self.doi, &mut self.description, &mut self.record];
        for (own, other) in own.into_iter().zip([&entry.name, &entry.doi, &entry.description, &entry.record]) {
            if own.is_empty() {
                own.clone_from(other);
            }
        }
        if self.keywords == Keywords::default() {
            self.keywords = entry.keywords.clone();
        }
    }

    /// Makes this the next of `tables`.
    fn add_to<'a>(self, tables: &mut Vec<Table<'a>>, entries: impl Fn() -> Result<Vec<Entry>> + 'a) -> Result<()> {
        tables.push(Table { about: self, entries: Box::new(entries) });
        TABLES.check(tables.len())
    }
}

impl<'a> Catalogue<'a> {
    /// Of a text in one of these formats. `header` is the line that would make it the project's CSV.
    pub fn of_text(text: &'a str, header: Option<&Header>) -> Option<Result<Self>> {
        let has_project_numbers = header.is_some_and(|header| header.has("value") || header.has("model"));
        let is_csv = || !has_project_numbers && hepdata::csv::is_csv(text);
        // A header of nothing but the project's columns outweighs whatever the comments above it say.
        if header.is_some_and(|header| header.ignored().next().is_none()) && !is_csv() {
            return None;
        }
        let mut notices = Vec::new();
        let tables = if yoda::is_yoda(text) {
            yoda::tables(text, &mut notices)
        } else if header.is_none() && text.trim_start().starts_with(['{', '[']) {
            tree::json(text).and_then(|documents| hepdata::lone_tables(&documents))
        } else if hepdata::is_yaml(text) {
            tree::yaml(text).and_then(|documents| hepdata::lone_tables(&documents))
        } else if is_csv() {
            hepdata::csv::tables(text)
        } else {
            return None;
        };
        Some(tables.and_then(|tables| match tables.len() {
            0 => Err(Error::new("the file holds no table of values", "download a single table as YAML, CSV or YODA")),
            _ => Ok(Self { tables, notices }),
        }))
    }

    pub fn read(&self, request: Request) -> Result<Sheet> {
        let Table { about, entries } = self.choose(request.choices.table.as_deref())?;
        let sheet = entries().and_then(|entries| interpret::sheet(about, &entries, request));
        let mut sheet =
            sheet.map_err(|error| if about.file.is_empty() { error } else { error.within(quoted(&about.file)) })?;
        sheet.notices.splice(..0, self.omissions());
        Ok(sheet)
    }

    /// The first few of its notices.
    fn omissions(&self) -> impl Iterator<Item = String> {
        const SHOWN: usize = 5;
        let more = (self.notices.len() > SHOWN).then(|| format!("{} more are left out", self.notices.len() - SHOWN));
        self.notices.iter().take(SHOWN).cloned().chain(more)
    }
}
