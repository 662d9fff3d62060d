//! Listing the tables of a file, and finding the one that `--table` means.

use super::{About, Table};
use crate::measurements::counted;
use crate::measurements::limits::quoted;
use crate::{Error, Result};

/// A message shows this many tables.
const MAX_SHOWN: usize = 12;

pub(in super::super) fn list(tables: &[Table]) -> String {
    let width = tables.len().to_string().len();
    let lines = (1..).zip(tables).map(|(number, table)| {
        let size = match (table.entries)() {
            Ok(entries) => counted(entries.iter().filter(|entry| entry.value.is_some()).count(), "point"),
            Err(error) => format!("cannot be read ({error})"),
        };
        format!("{number:>width$}  {}; {size}\n", summary(&table.about))
    });
    lines.collect()
}

/// The name, the labels and the qualifiers on one line.
pub(super) fn summary(about: &About) -> String {
    let filled = |texts: Vec<&str>, separator| {
        texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(separator)
    };
    let variables = filled(about.variables.iter().map(String::as_str).collect(), " and ");
    let labels = filled(vec![&about.quantity, &variables], " against ");
    let qualifiers: Vec<String> = about.qualifiers.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    // A bare YODA object has only its title to go by.
    let title = if labels.is_empty() { &about.description } else { "" };
    filled(vec![&about.name, title, &labels, &qualifiers.join(", ")], "; ")
}

pub(super) fn choose<'t, 'a>(tables: &'t [Table<'a>], wanted: Option<&str>) -> Result<&'t Table<'a>> {
    let all: Vec<usize> = (0..tables.len()).collect();
    let matching = wanted.map_or_else(|| all.clone(), |wanted| matching(tables, wanted));
    let (cause, offered) = match (&matching[..], wanted) {
        ([only], _) => return Ok(&tables[*only]),
        (_, None) => (format!("the file has {} tables", tables.len()), &all),
        ([], Some(wanted)) => (format!("the file has no table {}", quoted(wanted)), &all),
        (_, Some(wanted)) => (format!("{} tables match {}", matching.len(), quoted(wanted)), &matching),
    };
    let line = |&index: &usize| format!("  {}  {}", index + 1, summary(&tables[index].about));
    let mut lines: Vec<String> = offered.iter().take(MAX_SHOWN).map(line).collect();
    if offered.len() > MAX_SHOWN {
        lines.push(format!("  and {} more, which `rdm-mc import --list` shows", offered.len() - MAX_SHOWN));
    }
    Err(Error::new(cause, format!("choose one with --table:\n{}", lines.join("\n"))))
}

/// The tables that match in the strictest way in which any do.
fn matching(tables: &[Table], wanted: &str) -> Vec<usize> {
    if let Some(number) = wanted.trim().parse::<usize>().ok().filter(|number| (1..=tables.len()).contains(number)) {
        return vec![number - 1];
    }
    let loose = |text: &str| text.to_lowercase().replace([' ', '_'], "");
    let key = loose(wanted);
    // A number that is out of range must not find a table by its energy.
    let is_word = !key.is_empty() && key.parse::<usize>().is_err();
    let tests: [&dyn Fn(&About) -> bool; 4] = [
        &|about| !wanted.is_empty() && about.name == wanted,
        &|about| !key.is_empty() && format!("/{}", loose(&about.name)).ends_with(&format!("/{key}")),
        &|about| is_word && loose(&about.quantity) == key,
        &|about| is_word && about.qualifiers.iter().any(|(_, value)| loose(value) == key),
    ];
    let mut matches = tests.iter().map(|test| (0..tables.len()).filter(|&index| test(&tables[index].about)).collect());
    matches.find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}
