//! HEPData's CSV: blocks of `#:` lines, a line of column names, and rows.

use std::ops::Range;
use std::rc::Rc;

use super::{About, Entry, Table, description, label};
use crate::measurements::delimited::{self, DELIMITERS, Record};
use crate::measurements::labels::{ErrorTerm, Word, error_tokens};
use crate::measurements::limits::{QUALIFIERS, on_line, quoted};
use crate::measurements::number::{Notation, is_numeric};
use crate::measurements::published::entry::coordinate;
use crate::{Error, Result};

/// It is known by its `#:` lines or, if they were cut, by a pair of error columns.
pub(in super::super) fn is_csv(text: &str) -> bool {
    let has =
        |line: &str, sign| line.split([',', ';', '\t']).any(|cell| cell.trim_end_matches(['"', '\'']).ends_with(sign));
    let names_errors = |line| delimited::comment(line).is_none() && has(line, " +") && has(line, " -");
    text.lines().any(|line| note(line).is_some() || names_errors(line))
}

/// What follows `#:`.
fn note(line: &str) -> Option<&str> {
    Some(delimited::comment(line)?.strip_prefix(':')?.trim())
}

pub(in super::super) fn tables(text: &str) -> Result<Vec<Table<'static>>> {
    let delimiter = delimiter(text);
    let prose = prose(text);
    let is_prose =
        |line| prose.get(prose.partition_point(|lines| lines.end <= line)).is_some_and(|p| p.contains(&line));
    let mut records = delimited::records(text, delimiter, |line| !is_prose(line))?.into_iter().peekable();
    let mut notes = delimited::numbered(text).filter(|(_, line)| note(line).is_some()).peekable();

    let (mut tables, mut shared, mut qualifiers) = (Vec::new(), About::default(), Vec::new());
    while let Some(mut header) = records.next() {
        while let Some((_, line)) = notes.next_if(|(number, _)| *number < header.line) {
            if !take_metadata(&mut shared, note(line).unwrap_or_default()) {
                // A change of delimiter may have passed these lines by.
                let is_converted = line.as_bytes().contains(&delimiter);
                qualifiers.push(delimited::cells(line, if is_converted { delimiter } else { b',' }));
                QUALIFIERS.check(qualifiers.len()).map_err(|error| on_line(header.line, error))?;
            }
        }
        let end = notes.peek().map_or(usize::MAX, |(number, _)| *number);
        let rows: Rc<[Record]> =
            std::iter::from_fn(|| records.next_if(|row| row.line < end && holds_data(row))).collect();
        // A lone cell with no rows below it is a title or a remark.
        if rows.is_empty() && header.cells.iter().skip(1).all(String::is_empty) {
            continue;
        }
        header.cells = rejoin_quoted(header.cells);
        add_block(&header, &rows, &qualifiers, shared.clone(), &mut tables)
            .map_err(|error| on_line(header.line, error))?;
        qualifiers.clear();
    }
    Ok(tables)
}

/// A comma, unless a spreadsheet has put another delimiter into most rows.
fn delimiter(text: &str) -> u8 {
    let rows = || text.lines().filter(|line| delimited::is_row(line));
    let is_usual =
        |delimiter: &u8| 2 * rows().filter(|row| row.as_bytes().contains(delimiter)).count() > rows().count();
    DELIMITERS.into_iter().rfind(is_usual).unwrap_or(b',')
}

/// The lines on which a description runs on without its `#:`.
fn prose(text: &str) -> Vec<Range<usize>> {
    let notes = delimited::numbered(text).filter_map(|(number, line)| Some((number, note(line)?)));
    let is_metadata = |note: &str| note.starts_with("data_file:") || note.starts_with("keyword ");
    let pairs = notes.clone().zip(notes.skip(1));
    pairs
        .filter(|((_, note), (_, next))| note.starts_with("description:") && is_metadata(next))
        .map(|((start, _), (end, _))| start..end)
        .collect()
}

/// Returns false for a qualifier.
fn take_metadata(about: &mut About, note: &str) -> bool {
    match delimited::unpadded(note).split_once(':') {
        Some(("name", text)) => about.name = label(text),
        Some(("table_doi", text)) => about.doi = label(text),
        Some(("description", text)) => about.description = description(text),
        Some((key, values)) if key.starts_with("keyword ") => about.keywords.set(&key["keyword".len()..], values),
        Some((key, _)) => return key == "data_file",
        None => return false,
    }
    true
}

fn names_error(name: &str) -> bool {
    // σ and δ may also be what is measured.
    error_tokens(&label(name)).first().is_some_and(|first| match first.word {
        Word::Error(ErrorTerm::Error) => first.text.starts_with(['e', 'u']),
        word => matches!(word, Word::Error(ErrorTerm::Stat | ErrorTerm::Sys)),
    })
}

fn holds_data(record: &Record) -> bool {
    record.cells.iter().any(|cell| cell == "-" || is_numeric(cell))
}

/// Older files put column names in single quotes, which do not keep a comma from splitting them.
fn rejoin_quoted(cells: Vec<String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in cells {
        match names.last_mut() {
            Some(open) if open.starts_with('\'') && !open.ends_with('\'') => open.extend([",", &cell]),
            _ => names.push(cell),
        }
    }
    while names.pop_if(|name| name.is_empty()).is_some() {}
    names.iter().map(|name| name.trim_matches('\'').to_owned()).collect()
}

/// The columns of an independent variable.
#[derive(Clone, Copy)]
struct Variable {
    value: Option<usize>,
    /// The upper edge follows it.
    low: Option<usize>,
}

/// The shared start of two neighbouring names that end in `first` and `second`.
fn pair<'a>(names: &'a [String], at: usize, [first, second]: [&str; 2]) -> Option<&'a str> {
    let stem = |name: &'a String, end: &str| {
        let (stem, last) = name.rsplit_once(' ').unwrap_or(("", name));
        last.eq_ignore_ascii_case(end).then_some(stem)
    };
    stem(names.get(at + 1)?, second).and(stem(names.get(at)?, first))
}

/// The column before the first errors, unless a qualifier shows that earlier ones hold values without errors.
fn first_value(names: &[String], qualifiers: &[Vec<String>]) -> usize {
    let last = (1..names.len()).find(|&at| pair(names, at, ["+", "-"]).is_some()).unwrap_or(names.len()) - 1;
    let is_filled = |cells: &[String], at: usize| cells.get(at).is_some_and(|cell| !cell.is_empty());
    let is_qualified = |&at: &usize| qualifiers.iter().any(|cells| is_filled(cells, at) && is_filled(cells, last));
    (1..last).rev().take_while(is_qualified).last().unwrap_or(last)
}

fn add_block(
    header: &Record,
    rows: &Rc<[Record]>,
    qualifiers: &[Vec<String>],
    mut shared: About,
    tables: &mut Vec<Table>,
) -> Result<()> {
    let names = &header.cells[..];
    if names.iter().take(2).all(|name| is_numeric(name)) {
        return Err(Error::new("rows come before the names of their columns", "restore the line that names them"));
    }
    let error_at = |at| pair(names, at, ["+", "-"]);
    let first_value = first_value(names, qualifiers);

    let (mut variables, mut at) = (Vec::new(), 0);
    while at < first_value {
        let edges_at = |at| pair(&names[..first_value], at, ["low", "high"]);
        shared.add_variable(edges_at(at).unwrap_or(&names[at]))?;
        let value = edges_at(at).is_none().then_some(at);
        at += usize::from(value.is_some());
        let low = edges_at(at).map(|_| at);
        at += 2 * usize::from(low.is_some());
        variables.push(Variable { value, low });
    }

    while at < names.len() {
        let value = at;
        if names[value].ends_with(" +") || names[value].ends_with(" -") || names_error(&names[value]) {
            let cause = format!("the error column {} stands alone", quoted(&names[value]));
            return Err(Error::new(cause, "give each error a + and a - column, side by side"));
        }
        let errors: Vec<String> = (value + 1..).step_by(2).map_while(error_at).map(label).collect();
        at += 1 + 2 * errors.len();
        let mut about = About { quantity: label(&names[value]), ..shared.clone() };
        for (name, values) in qualifiers.iter().filter_map(|cells| cells.split_first()) {
            // The value stands above its column, or else right after the name.
            let above = value.checked_sub(1).and_then(|index| values.get(index));
            about.add_qualifier(
                name.trim_start_matches(['#', ':']),
                above.or(values.first()).map_or("", String::as_str),
            )?;
        }
        let column = Column { rows: Rc::clone(rows), width: names.len(), variables: variables.clone(), value, errors };
        about.add_to(tables, move || column.entries())?;
    }
    Ok(())
}

/// A dependent variable of a block.
struct Column {
    rows: Rc<[Record]>,
    width: usize,
    variables: Vec<Variable>,
    value: usize,
    /// The labels of the pairs of columns that follow `value`.
    errors: Vec<String>,
}

impl Column {
    fn entries(&self) -> Result<Vec<Entry>> {
        // A row may stop before the errors that it does not have.
        self.rows.iter().try_for_each(|row| {
            let stops_early = row.cells.len() > self.value && (row.cells.len() - self.value) % 2 == 1;
            row.check_width(if stops_early { row.cells.len().min(self.width) } else { self.width })
        })?;
        let notation = Notation::of(self.rows.iter().flat_map(|row| self.numeric_cells(row)));
        self.rows.iter().map(|row| self.entry(row, notation)).collect()
    }

    fn numeric_cells<'a>(&self, row: &'a Record) -> impl Iterator<Item = &'a str> {
        let bins = self.variables.iter().filter_map(|variable| variable.value.or(variable.low));
        let own = row.cells[self.value..].iter().take(1 + 2 * self.errors.len());
        bins.map(|at| &row.cells[at]).chain(own).map(String::as_str)
    }

    fn entry(&self, row: &Record, notation: Notation) -> Result<Entry> {
        let cell = |at: Option<usize>| at.map_or("", |at| &row.cells[at]);
        let place = self.variables.iter().map(|Variable { value, low }| {
            coordinate(cell(*value), [cell(*low), cell(low.map(|low| low + 1))], notation)
        });
        let shifts = row.cells[self.value + 1..].chunks_exact(2);
        let sources: Vec<_> =
            self.errors.iter().zip(shifts).map(|(label, pair)| [&**label, &pair[0], &pair[1]]).collect();
        Entry::new(row.line, place.collect(), &row.cells[self.value], &sources, notation)
    }
}
