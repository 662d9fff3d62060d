//! A CSV file, read one line at a time, whose errors name the file and the line.

use std::borrow::Borrow;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use csv::StringRecord;

use crate::results::files::{Files, REMEDY};
use crate::{Error, Result};

pub fn damaged(path: &Path, line: u64, cause: impl Into<String>) -> Error {
    Error::new(cause, REMEDY).within(format_args!("{}, line {line}", path.display()))
}

fn unreadable(path: &Path, error: &csv::Error) -> Error {
    let cause = match error.kind() {
        csv::ErrorKind::Io(error) => return Error::reading(path, error),
        csv::ErrorKind::UnequalLengths { expected_len, len, .. } => {
            format!("the header has {expected_len} cells, and this row has {len}")
        }
        _ => "this is not UTF-8 text".to_owned(),
    };
    damaged(path, error.position().map_or(1, csv::Position::line), cause)
}

/// A file in which the lines that are not wanted are empty.
struct Thinned<R, F> {
    file: BufReader<R>,
    is_wanted: F,
    /// The text that waits to be read, and how much of it has been.
    text: Vec<u8>,
    done: usize,
}

impl<R: Read, F: FnMut(&[u8]) -> bool> Read for Thinned<R, F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.done == self.text.len() {
            self.text.clear();
            self.done = 0;
        }
        while self.text.len() < out.len() {
            let start = self.text.len();
            if self.file.read_until(b'\n', &mut self.text)? == 0 {
                break;
            }
            if !(self.is_wanted)(&self.text[start..]) {
                self.text.truncate(start);
                self.text.push(b'\n');
            }
        }
        let count = (&self.text[self.done..]).read(out)?;
        self.done += count;
        Ok(count)
    }
}

pub struct Table<'a> {
    path: PathBuf,
    reader: csv::Reader<Box<dyn Read + 'a>>,
    header: StringRecord,
    header_line: u64,
}

impl<'a> Table<'a> {
    pub fn open(files: &'a Files, name: &str) -> Result<Option<Self>> {
        Self::of(files.open(name)?, files.path(name))
    }

    /// Reads only the lines that `is_wanted` says so of. The others are passed over quickly, but still count.
    pub fn open_some(files: &'a Files, name: &str, is_wanted: impl FnMut(&[u8]) -> bool + 'a) -> Result<Option<Self>> {
        let thinned =
            |file| Box::new(Thinned { file: BufReader::new(file), is_wanted, text: Vec::new(), done: 0 }) as _;
        Self::of(files.open(name)?.map(thinned), files.path(name))
    }

    fn of(file: Option<Box<dyn Read + 'a>>, path: PathBuf) -> Result<Option<Self>> {
        let Some(file) = file else { return Ok(None) };
        let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(file);
        let header = reader.headers().map_err(|error| unreadable(&path, &error))?.clone();
        let header_line = reader.position().line().saturating_sub(1).max(1);
        Ok(Some(Self { path, reader, header, header_line }))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.header.iter()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names().position(|column| column == name)
    }

    pub fn require<const N: usize>(&self, names: [&str; N]) -> Result<[usize; N]> {
        let mut columns = [0; N];
        for (column, name) in columns.iter_mut().zip(names) {
            let missing = || damaged(&self.path, self.header_line, format!("the column `{name}` is missing"));
            *column = self.find(name).ok_or_else(missing)?;
        }
        Ok(columns)
    }

    /// Columns that come together: if the first is there, all must be.
    pub fn optional<const N: usize>(&self, names: [&str; N]) -> Result<Option<[usize; N]>> {
        self.find(names[0]).map(|_| self.require(names)).transpose()
    }

    pub fn for_each(mut self, mut take: impl FnMut(&Line) -> Result<()>) -> Result<()> {
        let mut cells = StringRecord::new();
        while self.reader.read_record(&mut cells).map_err(|error| unreadable(&self.path, &error))? {
            take(&Line { table: &self, cells: &cells })?;
        }
        Ok(())
    }

    pub fn collect<T>(self, read: impl Fn(&Line) -> Result<T>) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.for_each(|line| read(line).map(|row| rows.push(row)))?;
        Ok(rows)
    }
}

pub struct Line<'a> {
    table: &'a Table<'a>,
    cells: &'a StringRecord,
}

impl Line<'_> {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    /// NaN and infinities are numbers too: charts leave them out.
    pub fn number(&self, column: usize) -> Result<f64> {
        self.text(column).parse().map_err(|_| self.is_not(column, "a number"))
    }

    /// The index of the cell's word among the known ones.
    pub fn choice(&self, column: usize, known: &[impl Borrow<str>]) -> Result<usize> {
        let index = known.iter().position(|word| word.borrow() == self.text(column));
        index.ok_or_else(|| self.is_not(column, &format!("one of {}", known.join(", "))))
    }

    fn is_not(&self, column: usize, expected: &str) -> Error {
        let (name, shown) = (&self.table.header[column], self.text(column).chars().take(40).collect::<String>());
        let line = self.cells.position().map_or(1, csv::Position::line);
        damaged(&self.table.path, line, format!("`{name}` is {shown:?}, which is not {expected}"))
    }
}
