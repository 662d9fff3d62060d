//! A matrix in a text file, as a spreadsheet, numpy or pandas writes it.

use super::delimited::{self, Record, comment, numbered};
use super::limits::{ITEMS, on_line};
use super::number::{Notation, is_numeric};
use crate::{Error, Result};

fn records(text: &str) -> Result<Vec<Record>> {
    let lines = numbered(text).filter(|(_, line)| comment(line).is_none() && !line.trim().is_empty());
    let last = lines.clone().last().map_or("", |(_, line)| line.trim());
    // A comma beside another delimiter marks decimals.
    if let Some(&delimiter) = b";\t|,".iter().find(|&&delimiter| last.contains(char::from(delimiter))) {
        return delimited::records(text, delimiter, |_| true);
    }
    ITEMS.check(text.split_whitespace().count())?;
    let record = |(line, text)| Record { line, cells: delimited::words(text).map(|word| word.text).collect() };
    Ok(lines.map(record).collect())
}

/// Whether cells name rows or columns: they are text, or count from 0 or 1.
fn are_labels<'a>(mut cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    let counts = |first: usize| (first..).zip(cells.clone()).all(|(n, cell)| *cell == n.to_string());
    counts(0) || counts(1) || !cells.any(|cell| is_numeric(cell))
}

/// The rows of numbers, without any title, heading or first column of labels.
pub fn parse(text: &str) -> Result<Vec<Vec<f64>>> {
    let mut records = records(text)?;
    for record in &mut records {
        record.cells.truncate(record.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    }
    let is_text = |record: &&Record| record.cells.first().is_none_or(|cell| !is_numeric(cell));
    let is_heading = |record: &&Record| is_text(record) && are_labels(record.cells.iter().skip(1));
    records.drain(..records.iter().take_while(is_heading).count());
    let width = records.last().map_or(0, |record| record.cells.len());
    if records.len() == width + 1 && are_labels(records[0].cells.iter()) {
        records.remove(0);
    }
    if records.is_empty() {
        return Err(Error::new("the file holds no matrix", "write one row of numbers a line"));
    }
    let has_labels = width == records.len() + 1 && are_labels(records.iter().filter_map(|record| record.cells.first()));
    let notation = Notation::of(records.iter().flat_map(|record| &record.cells).map(String::as_str));
    let row = |record: &Record| {
        if record.cells.len() != width {
            let cause = format!("this row has {} cells, and the last has {width}", record.cells.len());
            return Err(on_line(record.line, Error::new(cause, "give the whole square matrix")));
        }
        let numbers = record.cells.iter().skip(usize::from(has_labels)).map(|cell| notation.number(cell));
        numbers.collect::<Result<_>>().map_err(|error| on_line(record.line, error))
    };
    records.iter().map(row).collect()
}
