//! The rows of the project's own CSV.

use super::columns::Header;
use super::delimited::{self, Record};
use super::limits::quoted;
use super::number::{Notation, is_blank};
use super::sheet::{Row, Sheet};
use super::{counted, on_line};
use crate::spectrum::{Axis, Interval};
use crate::{Error, Result};

/// Which of a table's numbers are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    Measured,
    Model,
}

pub(super) fn read(text: &str, header: &Header, numbers: Numbers) -> Result<Sheet> {
    let layout = Layout::new(header, numbers).map_err(|error| on_line(header.line, error))?;
    let records = header.records(text)?;
    if records.is_empty() {
        return Err(on_line(header.line, Error::new("no rows follow the header", "add one row for each bin")));
    }
    let numeric = layout.numeric_columns();
    let cells = records.iter().flat_map(|record| numeric.iter().map(|&column| record.cells[column].as_str()));
    let notation = Notation::of(cells);
    let rows = records
        .iter()
        .map(|record| layout.row(&Cells { record, header, notation }).map_err(|error| on_line(record.line, error)));
    let rows = rows.collect::<Result<Vec<_>>>()?;

    let comments = text.lines().take(header.line - 1).filter_map(delimited::comment).map(delimited::remark);
    Ok(Sheet {
        comments: comments.filter(|comment| !comment.is_empty()).collect(),
        notices: column_notice(header).into_iter().chain(layout.gap_notices(header, &records)).collect(),
        axis: layout.axis,
        rows,
    })
}

/// Other columns are ignored in silence, unless they look meant to be read.
fn column_notice(header: &Header) -> Option<String> {
    let has_numbers = header.has("value") || header.has("model");
    let doubtful = header.ignored().filter(|heading| !has_numbers || header.is_near_miss(heading));
    let doubtful: Vec<String> = doubtful.take(10).map(quoted).collect();
    let read = "besides the bins, only the columns `species`, `value`, `stat`, `sys` and `total` are read";
    (!doubtful.is_empty()).then(|| format!("ignoring {}: {read}", doubtful.join(", ")))
}

/// The columns of a range. For a point they are the same one.
type Edges = [usize; 2];

/// Where each part of a row stands.
struct Layout {
    axis: Axis,
    rapidity: Option<Edges>,
    pt: Option<Edges>,
    species: Option<usize>,
    value: Option<usize>,
    total: Option<usize>,
    parts: Vec<usize>,
}

impl Layout {
    fn new(header: &Header, numbers: Numbers) -> Result<Self> {
        header.check()?;
        let (axis, rapidity) = match (edges(header, "eta")?, edges(header, "y")?) {
            (eta, None) => (Axis::Eta, eta),
            (None, y) => (Axis::Y, y),
            // A lone column beside a pair of edges is only for information.
            (Some(eta), Some(y)) if eta[0] != eta[1] && y[0] == y[1] => (Axis::Eta, Some(eta)),
            (Some(eta), Some(y)) if eta[0] == eta[1] && y[0] != y[1] => (Axis::Y, Some(y)),
            _ => return Err(Error::new("the table has columns for both η and y", "put each in a file of its own")),
        };
        let (value, total, parts) = match numbers {
            Numbers::Model => (header.column("model"), header.column("model_error"), Vec::new()),
            Numbers::Measured => (
                header.column("value"),
                header.column("total").or(header.column("error")),
                ["stat", "sys"].iter().filter_map(|name| header.column(name)).collect(),
            ),
        };
        if value.is_none() && numbers == Numbers::Model {
            return Err(missing("model", header));
        }
        if value.is_none() && (total.is_some() || !parts.is_empty()) {
            return Err(missing("value", header));
        }
        Ok(Self { axis, rapidity, pt: edges(header, "pt")?, species: header.column("species"), value, total, parts })
    }

    fn numeric_columns(&self) -> Vec<usize> {
        let edges = self.rapidity.into_iter().chain(self.pt).flatten();
        edges.chain(self.value).chain(self.total).chain(self.parts.iter().copied()).collect()
    }

    /// Tells of the empty cells that change what a row means.
    fn gap_notices(&self, header: &Header, records: &[Record]) -> Vec<String> {
        let has = |record: &Record, column: Option<usize>| column.is_some_and(|at| !is_blank(&record.cells[at]));
        let notices = self.value.iter().chain(&self.parts).filter_map(|&column| {
            let is_value = Some(column) == self.value;
            let matters = |record: &&Record| is_value || (has(record, self.value) && !has(record, self.total));
            let mut gaps = records.iter().filter(matters).filter(|record| !has(record, Some(column)));
            let (first, count) = (gaps.next()?.line, counted(gaps.count() + 1, "row"));
            let effect = if is_value { "only the model is given there" } else { "it counts as zero" };
            Some(format!("{} is empty in {count} (first on line {first}): {effect}", quoted(&header.headings[column])))
        });
        notices.collect()
    }

    fn row(&self, cells: &Cells) -> Result<Row> {
        let (rapidity, pt) = (cells.interval(self.rapidity)?, cells.interval(self.pt)?);
        if rapidity.is_none() && pt.is_none() {
            return Err(Error::new("the row has no bin", "fill in its edges, or remove it"));
        }
        let value = cells.filled(self.value).map(|column| cells.number(column)).transpose()?;
        let error = value.map(|value| self.error(cells, value)).transpose()?.flatten();
        let species = cells.filled(self.species).map(|column| cells.record.cells[column].clone());
        Ok(Row { line: cells.record.line, rapidity, pt, species, value, error })
    }

    /// The total if it is given, so that its parts are not counted twice.
    fn error(&self, cells: &Cells, value: f64) -> Result<Option<f64>> {
        let mut sum = None;
        for column in self.parts.iter().filter_map(|&column| cells.filled(Some(column))) {
            sum = Some(cells.error(column, value)?.hypot(sum.unwrap_or(0.0)));
        }
        Ok(cells.filled(self.total).map(|column| cells.error(column, value)).transpose()?.or(sum))
    }
}

fn edges(header: &Header, stem: &str) -> Result<Option<Edges>> {
    let (low, high) = (format!("{stem}_low"), format!("{stem}_high"));
    match (header.column(&low), header.column(&high)) {
        (Some(low), Some(high)) => Ok(Some([low, high])),
        (None, None) => Ok(header.column(stem).map(|point| [point; 2])),
        (Some(_), None) => Err(missing(&high, header)),
        (None, Some(_)) => Err(missing(&low, header)),
    }
}

fn missing(name: &str, header: &Header) -> Error {
    let nearest = header.ignored().min_by_key(|heading| strsim::osa_distance(&heading.to_lowercase(), name));
    let remedy = match nearest {
        Some(heading) => format!("add it, or rename {} if that is the one", quoted(heading)),
        None => "add it".to_owned(),
    };
    Error::new(format!("the column `{name}` is missing"), remedy)
}

/// The cells of one row.
struct Cells<'a> {
    record: &'a Record,
    header: &'a Header,
    notation: Notation,
}

impl Cells<'_> {
    fn filled(&self, column: Option<usize>) -> Option<usize> {
        column.filter(|&column| !is_blank(&self.record.cells[column]))
    }

    fn in_column(&self, column: usize, error: Error) -> Error {
        error.within(format_args!("column {}", quoted(&self.header.headings[column])))
    }

    fn number(&self, column: usize) -> Result<f64> {
        self.notation.number(&self.record.cells[column]).map_err(|error| self.in_column(column, error))
    }

    fn error(&self, column: usize, value: f64) -> Result<f64> {
        let cell = &self.record.cells[column];
        match self.notation.error(cell.trim_start_matches('±'), value) {
            Ok(size) if size >= 0.0 => Ok(size),
            Ok(_) => Err(Error::new(format!("the error {} is negative", quoted(cell)), "give its size without a sign")),
            Err(error) => Err(error),
        }
        .map_err(|error| self.in_column(column, error))
    }

    fn interval(&self, edges: Option<Edges>) -> Result<Option<Interval>> {
        let edges = edges.filter(|edges| edges.iter().any(|&column| self.filled(Some(column)).is_some()));
        edges.map(|[low, high]| Ok(Interval::new(self.number(low)?, self.number(high)?))).transpose()
    }
}
