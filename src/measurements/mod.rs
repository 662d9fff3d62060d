//! Measurements as physicists have them: the project's CSV, HEPData's YAML, CSV and JSON, and YODA.
//!
//! Every format ends in a `Sheet`: the project's CSV directly, the others by way of `published`.

mod choices;
mod columns;
mod delimited;
mod limits;
mod number;
mod project_csv;
mod published;
mod sheet;
pub mod text;

use std::path::Path;

pub use choices::{Choices, Observable};
use columns::Header;
use project_csv::Numbers;
use published::Table;
use sheet::Sheet;

use crate::spectrum::{Bin, DataSet};
use crate::{Error, Result};

/// A data set, and what its user should know of how it was read.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub data: DataSet,
    /// Each starts with the name of the file.
    pub notices: Vec<String>,
}

/// What a calculation gives for one bin.
#[derive(Debug, Clone, PartialEq)]
pub struct ModelRow {
    pub bin: Bin,
    pub model: f64,
    pub model_error: Option<f64>,
}

/// Reads one table of a file in any of the formats. Every measured point has an error.
pub fn read(path: &Path, choices: &Choices) -> Result<Reading> {
    parse(&text::read(path)?, &path.display().to_string(), choices)
}

/// The same as [`read`], from text that messages call `name`.
pub fn parse(text: &str, name: &str, choices: &Choices) -> Result<Reading> {
    let reading = || {
        text::check_size(text.len())?;
        let sheet = chosen_sheet(&text::normalise(text), choices)?;
        Ok(Reading { notices: named(&sheet.notices, name), data: sheet.into_data_set()? })
    };
    reading().map_err(|error: Error| error.within(name))
}

/// One table as the project's CSV, and the notices. Unknown errors and windows are left as empty cells.
pub fn import(path: &Path, choices: &Choices) -> Result<(String, Vec<String>)> {
    let mut sheet = chosen_sheet(&text::read(path)?, choices).map_err(|error| error.within(path.display()))?;
    sheet.note_gaps();
    Ok((sheet.to_csv(), named(&sheet.notices, &path.display().to_string())))
}

/// The tables of a file, one a line, with the numbers that `--table` takes.
pub fn list(path: &Path) -> Result<String> {
    let text = text::read(path)?;
    let listing = recognise(&text).and_then(|content| match content {
        Content::Published(tables) => Ok(published::list(&tables)),
        Content::Project(header) => {
            let rows = project_csv::read(&text, &header, Numbers::Measured)?.rows.len();
            Ok(format!("1  a table in the project's CSV form; {}\n", counted(rows, "point")))
        }
    });
    listing.map_err(|error| error.within(path.display()))
}

/// The project's CSV, which reads back as the same data set.
pub fn to_csv(data: &DataSet) -> String {
    Sheet::from(data).to_csv()
}

/// Reads a table in the project's CSV form that has a `model` column, and perhaps `model_error`.
pub fn read_model_table(path: &Path) -> Result<Vec<ModelRow>> {
    let text = text::read(path)?;
    let rows = || {
        let header = Header::find(&text).ok_or_else(|| {
            Error::new("no line names the columns", "start the table with a line such as `eta_low,eta_high,model`")
        })?;
        let sheet = project_csv::read(&text, &header, Numbers::Model)?;
        sheet.check()?;
        sheet.into_model_rows()
    };
    rows().map_err(|error| error.within(path.display()))
}

enum Content<'a> {
    Project(Header),
    Published(Vec<Table<'a>>),
}

/// Tells the format from the content, since pipes and downloads have no telling names.
fn recognise(text: &str) -> Result<Content<'_>> {
    let header = Header::find(text);
    if let Some(tables) = published::tables(text, header.as_ref()) {
        return tables.map(Content::Published);
    }
    header.map(Content::Project).ok_or_else(|| match text.trim_start().chars().next() {
        None => Error::new("the file is empty", "name a file that holds a table"),
        Some('<') => Error::new("this is a web page or XML, not a table", "download the table as YAML, CSV or YODA"),
        Some(_) => Error::new(
            "this is neither HEPData nor YODA, and no line names the columns of the project's CSV",
            "start the table with a line such as `eta_low,eta_high,value,total`",
        ),
    })
}

fn chosen_sheet(text: &str, choices: &Choices) -> Result<Sheet> {
    choices.check()?;
    match recognise(text)? {
        Content::Published(tables) => published::read(&tables, choices),
        Content::Project(header) => project_csv::read(text, &header, Numbers::Measured)?.with(choices),
    }
}

fn named(notices: &[String], name: &str) -> Vec<String> {
    notices.iter().map(|notice| format!("{name}: {notice}")).collect()
}

/// An error on a line of the file, counted from 1.
fn on_line(line: usize, error: Error) -> Error {
    error.within(format_args!("line {line}"))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
