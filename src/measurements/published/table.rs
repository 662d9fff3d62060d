//! One published table, and what its file says of it.

use super::entry::Entry;
use crate::Result;
use crate::measurements::limits::{QUALIFIERS, TABLES, VARIABLES, clipped};

/// One dependent variable, block or object.
pub(super) struct Table<'a> {
    pub about: About,
    /// Read on demand, so that a flaw in one table does not bar the others.
    pub entries: Box<dyn Fn() -> Result<Vec<Entry>> + 'a>,
}

/// What a file says of a table. Whatever it does not say is empty.
#[derive(Clone, Default)]
pub(super) struct About {
    pub name: String,
    /// Its file, among those of a record.
    pub file: String,
    pub doi: String,
    pub description: String,
    /// The label of the values, with their unit.
    pub quantity: String,
    /// The labels of the independent variables, with their units.
    pub variables: Vec<String>,
    /// Names and values.
    pub qualifiers: Vec<(String, String)>,
    pub keywords: Keywords,
    /// The abstract of its record.
    pub record: String,
}

/// Each is a list with `|` between its items.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Keywords {
    pub reactions: String,
    pub energies: String,
    pub observables: String,
}

impl Keywords {
    /// Others than these three are of no use.
    pub fn set(&mut self, name: &str, values: &str) {
        match name.trim().to_lowercase().as_str() {
            "reactions" => self.reactions = description(values),
            "cmenergies" => self.energies = label(values),
            "observables" => self.observables = label(values),
            _ => {}
        }
    }
}

/// Labels are copied into every table that shares them, so their length is bounded.
pub(super) fn label(text: &str) -> String {
    clipped(text, 200)
}

pub(super) fn description(text: &str) -> String {
    clipped(text, 1000)
}

impl About {
    pub fn add_variable(&mut self, name: &str) -> Result<()> {
        self.variables.push(label(name));
        VARIABLES.check(self.variables.len())
    }

    pub fn add_qualifier(&mut self, name: &str, value: &str) -> Result<()> {
        let qualifier = (label(name), label(value));
        if !qualifier.1.is_empty() && !self.qualifiers.contains(&qualifier) {
            self.qualifiers.push(qualifier);
        }
        QUALIFIERS.check(self.qualifiers.len())
    }

    /// Takes what the table's own file does not say from its entry in the record's index.
    pub fn complete(&mut self, entry: &Self) {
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
    pub fn add_to<'a>(self, tables: &mut Vec<Table<'a>>, entries: impl Fn() -> Result<Vec<Entry>> + 'a) -> Result<()> {
        tables.push(Table { about: self, entries: Box::new(entries) });
        TABLES.check(tables.len())
    }
}
