//! How much a file may hold. Within these limits, time and memory grow in proportion to its size.

use crate::measurements::text;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub most: usize,
    pub of: &'static str,
}

pub(super) const ROWS: Limit = Limit { most: 200_000, of: "rows" };
pub(super) const TABLES: Limit = Limit { most: 10_000, of: "tables" };
pub(super) const ARCHIVE: Limit = Limit { most: 1 << 30, of: "bytes in an archive" };
pub(super) const FILES: Limit = Limit { most: 10_000, of: "files" };
pub(super) const ITEMS: Limit = Limit { most: 5_000_000, of: "cells or items (with aliases written out)" };
pub(super) const LOOKAHEAD: Limit = Limit { most: 2_000_000, of: "characters in one YAML item" };
pub(super) const NESTING: Limit = Limit { most: 32, of: "levels of nesting" };
pub(super) const VARIABLES: Limit = Limit { most: 16, of: "independent variables" };
pub(super) const QUALIFIERS: Limit = Limit { most: 64, of: "qualifiers" };

impl Limit {
    pub fn check(self, count: usize) -> Result<()> {
        if count > self.most {
            let cause = format!("the limit of {} {} is passed", self.most, self.of);
            return Err(Error::new(cause, "check that this is the right file, and keep only the part that you need"));
        }
        Ok(())
    }
}

/// A file's words on one line of bounded length, with nothing that could steer a terminal.
pub(super) fn clipped(words: &str, length: usize) -> String {
    let mut characters = words.trim().chars().filter_map(text::plain_form);
    let start: String = characters.by_ref().take(length).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let start = start.split_whitespace().collect::<Vec<_>>().join(" ");
    if characters.next().is_some() { start + "…" } else { start }
}

/// A file's words as a message quotes them.
pub(super) fn quoted(words: &str) -> String {
    format!("`{}`", clipped(words, 80))
}

/// An error on a line of the file, counted from 1.
pub(super) fn on_line(line: usize, error: Error) -> Error {
    error.within(format_args!("line {line}"))
}
