//! The tables that a text holds, in whichever of the published formats it is.

use super::{Table, hepdata, tree, yoda};
use crate::measurements::columns::Header;
use crate::{Error, Result};

/// The tables of a file or of a record.
#[derive(Default)]
pub(in super::super) struct Catalogue<'a> {
    pub(super) tables: Vec<Table<'a>>,
    /// What was left out.
    pub(super) notices: Vec<String>,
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

    /// The first few of its notices.
    pub(super) fn omissions(&self) -> impl Iterator<Item = String> {
        const SHOWN: usize = 5;
        let more = (self.notices.len() > SHOWN).then(|| format!("{} more are left out", self.notices.len() - SHOWN));
        self.notices.iter().take(SHOWN).cloned().chain(more)
    }
}
