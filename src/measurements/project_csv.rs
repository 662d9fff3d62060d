//! The rows of the project's own CSV.

use super::columns::Header;
use super::delimited::{self, Record};
use super::error_columns::{self, ErrorColumn};
use super::labels::{VOCABULARY, is_among};
use super::limits::{clipped, on_line, quoted};
use super::number::{Notation, is_blank};
use super::project_labels::{name_species, take_collision};
use super::sheet::{Row, Sheet};
use super::uncertainty::{self, Listed, Source};
use super::{Frame, counted, summary_rows};
use crate::spectrum::{Axis, Interval, Sign, StatedCollision};
use crate::{Error, Result};

/// Which of a table's numbers are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    Measured,
    /// Measured ones, which the user scales.
    Scaled,
    Model,
}

pub(super) fn read(text: &str, header: &Header, numbers: Numbers) -> Result<Sheet> {
    let mut layout = Layout::new(header, numbers).map_err(|error| on_line(header.line, error))?;
    let mut records = header.records(text)?;
    // `sum` is also a sign.
    let labels = layout.species.into_iter().chain([0]).filter(|&column| Some(column) != layout.sign).collect();
    let mut notices = summary_rows::remove(&mut records, &layout.numeric_columns(), labels);
    if records.is_empty() {
        return Err(on_line(header.line, Error::new("no rows follow the header", "add one row for each bin")));
    }
    if numbers != Numbers::Model && layout.value.is_some() {
        layout.parts = error_columns::find(header, &records);
    }
    let numeric = layout.numeric_columns();
    let cells = records.iter().flat_map(|record| numeric.iter().map(|&column| record.cells[column].as_str()));
    let notation = Notation::of(cells);
    let rows = records
        .iter()
        .map(|record| layout.row(&Cells { record, header, notation }).map_err(|error| on_line(record.line, error)));
    let (mut rows, errors): (Vec<Row>, Vec<Listed>) = rows.collect::<Result<_>>()?;
    let (combined, notice) = uncertainty::combine(errors.iter());
    for ((row, listed), error) in rows.iter_mut().zip(&errors).zip(combined) {
        row.error = (listed.total.is_some() || !listed.sources.is_empty()).then_some(error.total);
        row.parts = error.parts;
    }
    notices.extend(layout.column_notices(header).chain(layout.gap_notices(header, &records)).chain(notice));

    let comments = text.lines().take(header.line - 1).filter_map(delimited::comment).map(delimited::remark);
    let mut sheet = Sheet {
        comments: comments.filter(|comment| !comment.is_empty()).collect(),
        collision: StatedCollision::default(),
        notices,
        is_species_inferred: !header.has("species"),
        rows,
    };
    take_collision(&mut sheet);
    if sheet.is_species_inferred {
        name_species(&mut sheet, numbers == Numbers::Scaled);
    }
    Ok(sheet)
}

/// Hands each row of a solution's long table to `visit`. The first rows show how the numbers are written.
pub(super) fn each_row(text: &str, header: &Header, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
    const SAMPLE: usize = 2000;
    let layout = Layout::new(header, Numbers::Model).map_err(|error| on_line(header.line, error))?;
    let (numeric, sample) =
        (layout.numeric_columns(), header.each_record(text)?.take(SAMPLE).collect::<Result<Vec<_>>>()?);
    let notation = Notation::of(sample.iter().flat_map(|record| numeric.iter().map(|&at| record.cells[at].as_str())));
    for record in header.each_record(text)? {
        let record = &record?;
        let row = layout.row(&Cells { record, header, notation });
        row.and_then(|(row, _)| visit(row)).map_err(|error| on_line(record.line, error))?;
    }
    Ok(())
}

/// The columns of a range. For a point they are the same one.
type Edges = [usize; 2];

/// Where each part of a row stands.
struct Layout {
    eta: Option<Edges>,
    y: Option<Edges>,
    pt: Option<Edges>,
    h: Option<Edges>,
    source: Option<usize>,
    delta: Option<usize>,
    species: Option<usize>,
    sign: Option<usize>,
    frame: Option<usize>,
    value: Option<usize>,
    total: Option<usize>,
    parts: Vec<ErrorColumn>,
}

impl Layout {
    fn new(header: &Header, numbers: Numbers) -> Result<Self> {
        header.check()?;
        let (eta, y) = match (edges(header, "eta")?, edges(header, "y")?) {
            // A lone column beside a pair of edges is only for information.
            (Some(eta), Some(y)) if eta[0] != eta[1] && y[0] == y[1] => (Some(eta), None),
            (Some(eta), Some(y)) if eta[0] == eta[1] && y[0] != y[1] => (None, Some(y)),
            both => both,
        };
        let (value, total) = match numbers {
            Numbers::Model => (header.column("model").or(header.column("density")), header.column("model_error")),
            Numbers::Measured | Numbers::Scaled => {
                (header.column("value"), header.column("total").or(header.column("error")))
            }
        };
        if value.is_none() && numbers == Numbers::Model {
            return Err(missing("model", header));
        }
        if value.is_none() && (total.is_some() || header.has("stat") || header.has("sys")) {
            return Err(missing("value", header));
        }
        let names_particle =
            |heading: &str| heading.len() < 20 && is_among(heading, &VOCABULARY.sheets.particle_columns);
        let particle = || header.ignored().find(|(_, heading)| names_particle(heading)).map(|(column, _)| column);
        let species = header.column("species").or_else(particle);
        let [sign, frame, source, delta] = ["sign", "frame", "source", "delta"].map(|name| header.column(name));
        Ok(Self {
            eta,
            y,
            pt: edges(header, "pt")?,
            h: edges(header, "h")?,
            source,
            delta,
            species,
            sign,
            frame,
            value,
            total,
            parts: Vec::new(),
        })
    }

    fn numeric_columns(&self) -> Vec<usize> {
        let edges = [self.eta, self.y, self.pt, self.h].into_iter().flatten().flatten().chain(self.delta);
        edges.chain(self.value).chain(self.total).chain(self.parts.iter().flat_map(|part| part.sides)).collect()
    }

    /// Tells of the columns beyond the project's form that are read, and of those that only look meant to be.
    fn column_notices(&self, header: &Header) -> impl Iterator<Item = String> {
        let (mut particles, mut errors, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
        for (column, heading) in header.ignored() {
            if self.species == Some(column) {
                particles.push(quoted(heading));
            } else if self.parts.iter().any(|part| part.sides.contains(&column)) {
                errors.push(quoted(heading));
            } else if !(header.has("value") || header.has("model")) || header.is_near_miss(heading) {
                doubtful.push(quoted(heading));
            }
        }
        let of_errors = if self.total.is_some() { " as parts of the given total" } else { " as parts of the error" };
        let read = ": besides the bins, only the columns `species`, `sign`, `frame`, `value`, `stat`, `sys` and `total` are read";
        let groups =
            [("reading", particles, " as the species"), ("reading", errors, of_errors), ("ignoring", doubtful, read)];
        let groups = groups.into_iter().filter(|(_, headings, _)| !headings.is_empty());
        groups.map(|(verb, headings, how)| format!("{verb} {}{how}", headings[..headings.len().min(10)].join(", ")))
    }

    /// Tells of the empty cells that change what a row means.
    fn gap_notices(&self, header: &Header, records: &[Record]) -> Vec<String> {
        let has = |record: &Record, column: Option<usize>| column.is_some_and(|at| !is_blank(&record.cells[at]));
        let columns = self.value.into_iter().chain(self.parts.iter().map(|part| part.sides[0]));
        let notices = columns.filter_map(|column| {
            let is_value = Some(column) == self.value;
            let matters = |record: &&Record| is_value || (has(record, self.value) && !has(record, self.total));
            let mut gaps = records.iter().filter(matters).filter(|record| !has(record, Some(column)));
            let (first, count) = (gaps.next()?.line, counted(gaps.count() + 1, "row"));
            let effect = if is_value { "only the model is given there" } else { "it counts as zero" };
            Some(format!("{} is empty in {count} (first on line {first}): {effect}", quoted(&header.headings[column])))
        });
        notices.collect()
    }

    fn row(&self, cells: &Cells) -> Result<(Row, Listed)> {
        let (axis, rapidity) = match (cells.interval(self.eta)?, cells.interval(self.y)?) {
            (Some(_), Some(_)) => return Err(Error::new("the row has a bin in both η and y", "leave one empty")),
            (None, y) if y.is_some() || (self.y.is_some() && self.eta.is_none()) => (Axis::Y, y),
            (eta, _) => (Axis::Eta, eta),
        };
        let (pt, h) = (cells.interval(self.pt)?, cells.interval(self.h)?);
        if rapidity.or(pt).or(h).is_none() {
            return Err(Error::new("the row has no bin", "fill in its edges, or remove it"));
        }
        let value = cells.filled(self.value).map(|column| cells.number(column)).transpose()?;
        let errors = value.map(|value| self.errors(cells, value)).transpose()?.unwrap_or_default();
        let species = cells.filled(self.species).map(|column| cells.record.cells[column].clone());
        let sign = self.sign.map_or(Ok(Sign::Sum), |column| cells.sign(column))?;
        let frame = cells.filled(self.frame).map(|column| Frame::named(&clipped(&cells.record.cells[column], 80)));
        let frame = frame.transpose()?.unwrap_or_default();
        let source = cells.filled(self.source).map(|column| clipped(&cells.record.cells[column], 80));
        let delta = self.delta.map(|column| cells.number(column)).transpose()?;
        Ok((
            Row { frame, species, sign, value, h, source, delta, ..Row::new(cells.record.line, axis, rapidity, pt) },
            errors,
        ))
    }

    fn errors(&self, cells: &Cells, value: f64) -> Result<Listed> {
        let mut sources = Vec::new();
        for part in self.parts.iter().filter(|part| part.sides.iter().any(|&side| cells.filled(Some(side)).is_some())) {
            let size = |side| cells.filled(Some(side)).map_or(Ok(0.0), |column| cells.error(column, value, Some(part)));
            sources.push(Source::new(&part.label, size(part.sides[0])?, size(part.sides[1])?));
        }
        let total = cells.filled(self.total).map(|column| cells.error(column, value, None)).transpose()?;
        Ok(Listed { total, sources })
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
    let headings = header.ignored().map(|(_, heading)| heading);
    let nearest = headings.min_by_key(|heading| strsim::osa_distance(&heading.to_lowercase(), name));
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

    fn error(&self, column: usize, value: f64, part: Option<&ErrorColumn>) -> Result<f64> {
        let cell = &self.record.cells[column];
        let percent = if part.is_some_and(|part| part.is_percent) && !cell.ends_with('%') { "%" } else { "" };
        match self.notation.error(&format!("{}{percent}", cell.trim_start_matches('±')), value) {
            Ok(size) if size >= 0.0 || part.is_some_and(|part| part.may_have_sign) => Ok(size),
            Ok(_) => Err(Error::new(format!("the error {} is negative", quoted(cell)), "give its size without a sign")),
            Err(error) => Err(error),
        }
        .map_err(|error| self.in_column(column, error))
    }

    /// A dash is no empty cell here, since it may be meant as the negative charge.
    fn sign(&self, column: usize) -> Result<Sign> {
        let cell = &self.record.cells[column];
        let sign = Sign::ALL.into_iter().find(|sign| cell.is_empty() || sign.name().eq_ignore_ascii_case(cell));
        let remedy = "write sum, particle, antiparticle or net; without a species, the particles are the positive ones";
        sign.ok_or_else(|| self.in_column(column, Error::new(format!("{} is not a sign", quoted(cell)), remedy)))
    }

    fn interval(&self, edges: Option<Edges>) -> Result<Option<Interval>> {
        let edges = edges.filter(|edges| edges.iter().any(|&column| self.filled(Some(column)).is_some()));
        edges.map(|[low, high]| Ok(Interval::new(self.number(low)?, self.number(high)?))).transpose()
    }
}
