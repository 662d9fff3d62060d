//! Measurements as physicists have them: the project's CSV, HEPData's YAML, CSV and JSON, and YODA, alone or
//! as a whole record.
//!
//! Every format ends in a `Sheet`: the project's CSV directly, the others by way of `published`.

mod choices;
mod columns;
mod delimited;
mod error_columns;
mod files;
mod labels;
mod limits;
mod matrix;
mod number;
mod project_csv;
mod project_labels;
mod published;
mod scaling;
mod sheet;
mod solution;
mod summary_rows;
pub mod text;
mod uncertainty;

use std::path::Path;

use choices::Request;
pub use choices::{Choices, Observable};
use columns::Header;
use files::Files;
pub use labels::collision::nucleus;
pub use labels::particle::if_lacking as if_species_is_lacking;
use project_csv::Numbers;
use published::Catalogue;
use sheet::Sheet;
pub use sheet::{ModelRow, Reading, beyond_the_beam};
pub use solution::{Mesh, SolutionRow, SolutionTable, read_solution};

use crate::error::counted;
use crate::spectrum::{DataSet, Frame};
use crate::{Error, Result};

/// Reads one table of a file, an archive or a folder, in any of the formats. Every measured point has an error.
pub fn read(path: &Path, choices: &Choices) -> Result<Reading> {
    with_content(path, |content, name| {
        content.sheet(Request { name, choices })?.into_reading(Request { name, choices })
    })
}

/// The same as [`read`], from text that messages call `name`.
pub fn parse(text: &str, name: &str, choices: &Choices) -> Result<Reading> {
    let reading = |()| {
        Content::of_text(&text::normalise(text))?
            .sheet(Request { name, choices })?
            .into_reading(Request { name, choices })
    };
    text::check_size(text.len()).and_then(reading).map_err(|error| error.within(name))
}

/// One table as the project's CSV, and the notices. Unknown errors and windows are left as empty cells.
pub fn import(path: &Path, choices: &Choices) -> Result<(String, Vec<String>)> {
    with_content(path, |content, name| {
        let mut sheet = content.sheet(Request { name, choices })?;
        sheet.note_gaps();
        Ok((sheet.to_csv(), sheet.named_notices(name)))
    })
}

/// The tables of a file or a record, one a line, with the numbers that `--table` takes.
pub fn list(path: &Path) -> Result<String> {
    with_content(path, |content, _| match content {
        Content::Published(catalogue) => Ok(catalogue.list()),
        Content::Project(text, header) => {
            let rows = project_csv::read(text, &header, Numbers::Measured)?.rows.len();
            Ok(format!("1  a table in the project's CSV form; {}\n", counted(rows, "point")))
        }
    })
}

/// Hands what is behind a path, and its name for messages, to `work`.
fn with_content<T>(path: &Path, work: impl FnOnce(Content, &str) -> Result<T>) -> Result<T> {
    let (files, name) = (Files::open(path, published::listed_paths)?, path.display().to_string());
    Content::of(&files).and_then(|content| work(content, &name)).map_err(|error| error.within(&name))
}

/// The project's CSV, which reads back as the same data set.
pub fn to_csv(data: &DataSet) -> String {
    Sheet::from(data).to_csv()
}

/// Reads the rows of a matrix.
pub fn read_matrix(path: &Path) -> Result<Vec<Vec<f64>>> {
    matrix::parse(&text::read(path)?).map_err(|error| error.within(path.display()))
}

enum Content<'a> {
    Project(&'a str, Header),
    Published(Catalogue<'a>),
}

impl<'a> Content<'a> {
    fn of(files: &'a Files) -> Result<Self> {
        match files {
            Files::Record(files) => Catalogue::of_record(files).map(Self::Published),
            Files::Lone(file, companion) => {
                let mut content = Self::of_text(file.text.as_deref().map_err(Error::clone)?)?;
                if let (Self::Published(catalogue), Some(companion)) = (&mut content, companion) {
                    catalogue.describe(&file.path, companion);
                }
                Ok(content)
            }
        }
    }

    /// Tells the format from the content, since pipes and downloads have no telling names.
    fn of_text(text: &'a str) -> Result<Self> {
        let header = Header::find(text);
        if let Some(catalogue) = Catalogue::of_text(text, header.as_ref()) {
            return catalogue.map(Self::Published);
        }
        header.map(|header| Self::Project(text, header)).ok_or_else(|| match text.trim_start().chars().next() {
            None => Error::new("the file is empty", "name a file that holds a table"),
            Some('<') => {
                Error::new("this is a web page or XML, not a table", "download the table as YAML, CSV or YODA")
            }
            Some(_) => Error::new(
                "this is neither HEPData nor YODA, and no line names the columns of the project's CSV",
                "start the table with a line such as `eta_low,eta_high,value,total`",
            ),
        })
    }

    fn sheet(self, request: Request) -> Result<Sheet> {
        request.choices.check()?;
        match self {
            Self::Published(catalogue) => catalogue.read(request),
            Self::Project(text, header) => {
                let numbers = if request.choices.scale.is_some() { Numbers::Scaled } else { Numbers::Measured };
                project_csv::read(text, &header, numbers)?.with(request.choices)
            }
        }
    }
}
