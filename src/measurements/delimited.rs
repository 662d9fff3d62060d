//! Text cut into cells, at a delimiter or at runs of spaces.

use std::ops::Range;

use super::limits::{ITEMS, ROWS, clipped, on_line};
use crate::{Error, Result};

pub(super) const DELIMITERS: [u8; 4] = *b",;\t|";

/// A row that is neither empty nor a comment.
pub(super) struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Record {
    /// Refuses a row whose cells may have slipped into the wrong columns.
    pub fn check_width(&self, columns: usize) -> Result<()> {
        if self.cells.get(columns..).is_some_and(|beyond| beyond.iter().all(String::is_empty)) {
            return Ok(());
        }
        let remedy = if self.cells.len() > columns {
            "remove the extra cells; with decimal commas, separate the cells by semicolons"
        } else {
            "give every column a cell, if only an empty one, or start the line with # if it is a remark"
        };
        let cause = format!("the header has {columns} columns and this row has {}", self.cells.len());
        Err(on_line(self.line, Error::new(cause, remedy)))
    }
}

/// The lines of a text with their numbers.
pub(super) fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines())
}

/// What follows the `#` of a comment line, which a spreadsheet may have put in quotes.
pub(super) fn comment(line: &str) -> Option<&str> {
    // A row that starts with a failed formula must not vanish as a comment.
    const FAILED_FORMULAS: [&str; 7] = ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    let line = line.trim_start();
    let rest = line.strip_prefix('#').or_else(|| Some(unpadded(line.strip_prefix("\"#")?).trim_end_matches('"')));
    rest.filter(|rest| !FAILED_FORMULAS.iter().any(|failure| rest.starts_with(failure)))
}

/// A comment as a data set keeps it: one that is written and read again does not change.
pub(super) fn remark(comment: &str) -> String {
    unpadded(&clipped(comment, usize::MAX)).to_owned()
}

/// Without the empty cells that a spreadsheet adds to a short line.
pub(super) fn unpadded(line: &str) -> &str {
    line.trim_end_matches([',', ';', '\t', ' '])
}

/// Without the spaces and quotes around it.
pub(super) fn bare(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '"')
}

/// Counts the cells first, since the reader takes in a whole row however long it is.
fn reader(text: &str, delimiter: u8) -> Result<csv::Reader<&[u8]>> {
    ITEMS.check(text.matches(char::from(delimiter)).count())?;
    Ok(csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes()))
}

fn cells_of(record: &csv::StringRecord) -> Vec<String> {
    record.iter().map(|cell| bare(cell).to_owned()).collect()
}

/// The cells of a single line, or none if it has too many.
pub(super) fn cells(line: &str, delimiter: u8) -> Vec<String> {
    if line.len() < ITEMS.most && !line.contains('"') {
        return line.split(char::from(delimiter)).map(|cell| bare(cell).to_owned()).collect();
    }
    let record = reader(line, delimiter).ok().and_then(|reader| reader.into_records().next()?.ok());
    record.as_ref().map(cells_of).unwrap_or_default()
}

/// The rows on the lines whose numbers `wanted` accepts.
pub(super) fn records(text: &str, delimiter: u8, wanted: impl Fn(usize) -> bool) -> Result<Vec<Record>> {
    // Other lines are emptied, so that their quotes open no cell and the line numbers stay.
    let body: String = numbered(text)
        .flat_map(|(number, line)| [if wanted(number) && comment(line).is_none() { line } else { "" }, "\n"])
        .collect();
    let mut reader = reader(&body, delimiter)?;
    let mut records = Vec::new();
    let mut record = csv::StringRecord::new();
    loop {
        let start = reader.position().clone();
        if !reader.read_record(&mut record).map_err(|error| Error::new(error.to_string(), "save the table as CSV"))? {
            return Ok(records);
        }
        let source = &body.as_bytes()[start.byte() as usize..reader.position().byte() as usize];
        let line = start.line() as usize + source.iter().take_while(|&&byte| byte == b'\n').count();
        // A cell may span lines, but one that holds whole rows has swallowed them.
        let swallows = |cell: &str| cell.contains('\n') && (cell.ends_with('\n') || cell.lines().skip(1).any(is_row));
        if record.iter().any(swallows) {
            return Err(on_line(line, Error::new("a quote is not closed", "close it or remove it")));
        }
        if record.iter().any(|cell| !bare(cell).is_empty()) {
            ROWS.check(records.len() + 1).map_err(|error| on_line(line, error))?;
            records.push(Record { line, cells: cells_of(&record) });
        }
    }
}

/// Whether a line starts with a number and a delimiter, as a row of a table does.
pub(super) fn is_row(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '"', '|']);
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.eE".contains(c));
    line[..line.len() - rest.len()].parse::<f64>().is_ok()
        && rest.trim_start_matches([' ', '"']).bytes().next().is_some_and(|byte| DELIMITERS.contains(&byte))
}

/// A run of characters between spaces, and the positions that it covers on its line.
pub(super) struct Word {
    pub text: String,
    pub span: Range<usize>,
}

pub(super) fn words(line: &str) -> impl Iterator<Item = Word> {
    let mut start = 0;
    line.split(char::is_whitespace).filter_map(move |word| {
        let span = start..start + word.chars().count();
        start = span.end + 1;
        (!word.is_empty()).then(|| Word { text: bare(word).to_owned(), span })
    })
}

/// The rows below line `header` of a table that is laid out with spaces, whose headings cover `spans`.
pub(super) fn aligned_records(text: &str, header: usize, spans: &[Range<usize>]) -> Result<Vec<Record>> {
    let is_rule = |line: &str| line.chars().all(|c| c.is_whitespace() || "-=".contains(c));
    let mut records = Vec::new();
    for (line, content) in numbered(text).skip(header).filter(|(_, line)| !is_rule(line) && comment(line).is_none()) {
        let count = records.len() + 1;
        ROWS.check(count).and(ITEMS.check(count * spans.len())).map_err(|error| on_line(line, error))?;
        let words: Vec<Word> = words(content).take(spans.len() + 1).collect();
        let cells = if words.len() == spans.len() {
            words.into_iter().map(|word| word.text).collect()
        } else {
            under_headings(words, spans).ok_or_else(|| {
                let cause = format!("the row does not line up with the {} columns of the header", spans.len());
                on_line(line, Error::new(cause, "write - in empty cells, or separate the cells by commas"))
            })?
        };
        records.push(Record { line, cells });
    }
    Ok(records)
}

/// Spaces do not show which cells are empty, unless each word stands under exactly one heading.
fn under_headings(words: Vec<Word>, spans: &[Range<usize>]) -> Option<Vec<String>> {
    let mut cells = vec![String::new(); spans.len()];
    for word in words {
        let column = spans.partition_point(|span| span.end <= word.span.start);
        let heading = spans.get(column)?;
        let is_flush = heading.start == word.span.start || heading.end == word.span.end;
        let reaches_next = spans.get(column + 1).is_some_and(|next| next.start < word.span.end);
        if !is_flush || reaches_next || !cells[column].is_empty() {
            return None;
        }
        cells[column] = word.text;
    }
    Some(cells)
}
