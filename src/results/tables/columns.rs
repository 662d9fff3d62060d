//! A result's table, column by column.

use std::io::Read;

use crate::results::schema::column;
use crate::{Error, Result};

/// One column of a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers. An empty cell is NaN.
    Reals(Vec<f64>),
    /// Counters and codes, such as `event` and `pdg`.
    Integers(Vec<i64>),
    /// Marks, such as `used`.
    Flags(Vec<bool>),
    /// Text, such as `species`: the distinct names, and each row's index into them.
    Names(Vec<String>, Vec<u32>),
}

/// The columns of a table, each with its name.
pub type Columns = Vec<(String, Column)>;

impl Column {
    fn named(name: &str) -> Self {
        match name {
            _ if column::TEXTS.contains(&name) => Self::Names(Vec::new(), Vec::new()),
            _ if column::INTEGERS.contains(&name) => Self::Integers(Vec::new()),
            _ if column::FLAGS.contains(&name) => Self::Flags(Vec::new()),
            _ => Self::Reals(Vec::new()),
        }
    }

    fn push(&mut self, cell: &str) -> Option<()> {
        match self {
            Self::Reals(rows) => rows.push(if cell.is_empty() { f64::NAN } else { cell.parse().ok()? }),
            Self::Integers(rows) => rows.push(cell.parse().ok()?),
            Self::Flags(rows) => rows.push(cell == "1"),
            Self::Names(names, rows) => {
                let index = names.iter().rposition(|name| name == cell).unwrap_or_else(|| {
                    names.push(cell.to_owned());
                    names.len() - 1
                });
                rows.push(index as u32);
            }
        }
        Some(())
    }
}

/// From a CSV file that this program wrote.
pub fn read_columns(file: impl Read) -> Result<Columns> {
    let damaged = |cause: String| Error::new(cause, crate::results::files::REMEDY);
    let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(file);
    let header = reader.headers().map_err(|error| damaged(error.to_string()))?;
    let mut columns: Columns = header.iter().map(|name| (name.to_owned(), Column::named(name))).collect();
    let mut cells = csv::StringRecord::new();
    while reader.read_record(&mut cells).map_err(|error| damaged(error.to_string()))? {
        for ((name, column), cell) in columns.iter_mut().zip(&cells) {
            column.push(cell).ok_or_else(|| damaged(format!("`{name}` is {cell:?}, which is not a number")))?;
        }
    }
    Ok(columns)
}
