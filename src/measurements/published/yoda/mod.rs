//! YODA files of every version: objects between `BEGIN` and `END`, each with annotations and rows.

mod binned;
mod listed;

use super::entry::Entry;
use super::{About, Table, description, label, tree};
use crate::measurements::limits::{ITEMS, QUALIFIERS, ROWS, VARIABLES, quoted};
use crate::measurements::number::Notation;
use crate::measurements::uncertainty::Listed;
use crate::measurements::{counted, on_line};
use crate::spectrum::Interval;
use crate::{Error, Result};

pub(super) fn is_yoda(text: &str) -> bool {
    text.lines().any(|line| marker(line, "BEGIN").is_some())
}

/// What follows `BEGIN YODA_` or `END YODA_`. The oldest files have a `#` in front.
fn marker<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let line = line.trim();
    line.strip_prefix('#').unwrap_or(line).trim_start().strip_prefix(word)?.trim_start().strip_prefix("YODA_")
}

/// An object that lacks its first or last line is left out, and told of in `notices`.
pub(super) fn tables<'a>(text: &'a str, notices: &mut Vec<String>) -> Result<Vec<Table<'a>>> {
    let (mut tables, mut offset) = (Vec::new(), 0);
    let (mut open, mut broken) = (None, Vec::new());
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        if let Some(heading) = marker(line, "BEGIN") {
            broken.extend(open.replace((number, heading, offset + line.len())).map(|(begin, ..)| (begin, "END")));
        } else if marker(line, "END").is_some() {
            if let Some((line, heading, start)) = open.take() {
                let (kind, path) = heading.split_once(char::is_whitespace).unwrap_or((heading, ""));
                let object = Object { line, kind, body: &text[start..offset] };
                object.about(path).add_to(&mut tables, move || object.entries())?;
            } else {
                broken.push((number, "BEGIN"));
            }
        }
        offset += line.len();
    }
    broken.extend(open.map(|(begin, ..)| (begin, "END")));
    if let Some(&(line, word)) = broken.first() {
        if tables.is_empty() {
            let cause = format!("the object has no {word} line");
            return Err(on_line(line, Error::new(cause, "fetch the whole file again")));
        }
        let count = counted(broken.len(), "incomplete object");
        notices.push(format!("left out {count} (first on line {line}, which has no {word} line)"));
    }
    Ok(tables)
}

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Scatter,
    Histogram,
    Estimate,
}

#[derive(Clone, Copy)]
struct Object<'a> {
    line: usize,
    /// Such as `SCATTER2D_V2` or `BINNEDESTIMATE<D,S>_V3`.
    kind: &'a str,
    body: &'a str,
}

/// The cells of one line.
struct Row<'a> {
    line: usize,
    cells: Vec<&'a str>,
}

impl<'a> Object<'a> {
    /// The family, and for each independent variable whether it is continuous.
    fn shape(self) -> Option<(Family, Vec<bool>)> {
        let kind = self.kind.split('_').next()?.trim_start_matches("BINNED");
        let families = [("SCATTER", Family::Scatter), ("HISTO", Family::Histogram), ("ESTIMATE", Family::Estimate)];
        let (family, axes) = families.iter().find_map(|(name, family)| Some((*family, kind.strip_prefix(name)?)))?;
        let axes: Vec<bool> = if let Some(types) = axes.strip_prefix('<') {
            types.split(',').take(VARIABLES.most + 1).map(|name| name.starts_with(['D', 'd'])).collect()
        } else {
            // The dimension of a scatter counts its values too.
            let dimension: u8 = axes.strip_suffix('D')?.parse().ok()?;
            vec![true; usize::from(dimension.checked_sub(u8::from(family == Family::Scatter))?)]
        };
        (1..=VARIABLES.most).contains(&axes.len()).then_some((family, axes))
    }

    fn lines(self) -> impl Iterator<Item = (usize, &'a str)> {
        let lines = (self.line + 1..).zip(self.body.lines().map(str::trim));
        lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    }

    /// The lines of the form `key: value`, or `key=value` in the oldest files.
    fn fields(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let fields = self.lines().filter_map(|(_, line)| {
            line.split_once('=').filter(|(key, _)| key.chars().all(char::is_alphanumeric)).or(line.split_once(':'))
        });
        fields.map(|(key, value)| (key.trim(), value.trim()))
    }

    fn field(self, name: &str) -> Option<&'a str> {
        self.fields().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    fn about(self, path: &str) -> About {
        let text = |name| self.field(name).map(unquoted).unwrap_or_default();
        let name = if path.trim().is_empty() { &text("Path") } else { path };
        let mut about = About { name: label(name), description: description(&text("Title")), ..About::default() };
        let Some((_, axes)) = self.shape() else { return about };
        let axis_label = |index: usize| ["XLabel", "YLabel", "ZLabel"].get(index).map(|&name| label(&text(name)));
        about.variables = (0..axes.len()).map(|index| axis_label(index).unwrap_or_default()).collect();
        about.quantity = axis_label(axes.len()).unwrap_or_default();

        let is_qualifier = |key: &str| {
            let technical = ["Path", "Title", "Type", "IsRef", "ScaledBy", "Variations", "MaskedBins", "XLabel"];
            key.starts_with(|c: char| c.is_alphabetic() || c == '|')
                && !["Error", "Edges", "YLabel", "ZLabel"].iter().chain(&technical).any(|start| key.starts_with(start))
        };
        let qualifiers = self.fields().filter(|(key, value)| is_qualifier(key) && !value.contains(['{', '}']));
        about.qualifiers =
            qualifiers.take(QUALIFIERS.most).map(|(key, value)| (label(key), label(&unquoted(value)))).collect();
        about
    }

    fn rows(self) -> Result<Vec<Row<'a>>> {
        let rule = self.lines().find(|(_, line)| *line == "---").map_or(0, |(number, _)| number);
        let (mut rows, mut items) = (Vec::new(), 0);
        for (line, content) in self.lines().filter(|(number, line)| *number > rule && !line.contains([':', '='])) {
            let cells: Vec<&str> = content.split_whitespace().take(ITEMS.most + 1).collect();
            items += cells.len();
            rows.push(Row { line, cells });
            ROWS.check(rows.len()).and(ITEMS.check(items)).map_err(|error| on_line(line, error))?;
        }
        Ok(rows)
    }

    fn entries(self) -> Result<Vec<Entry>> {
        let Some((family, axes)) = self.shape() else {
            let cause = format!("a YODA object of type {} is not a spectrum", quoted(self.kind));
            return Err(on_line(
                self.line,
                Error::new(cause, "choose a scatter, an estimate or a histogram with bins"),
            ));
        };
        let rows = self.rows()?;
        match family {
            Family::Scatter => listed::scatter(&rows, axes.len(), self.field("ErrorBreakdown")),
            Family::Histogram if self.field("Edges(A1)").is_none() => listed::histogram(&rows, axes.len()),
            _ => binned::entries(self, family, &axes, &rows),
        }
    }
}

/// Annotations are YAML, but most are written without regard to it.
fn unquoted(value: &str) -> String {
    let document = value.starts_with(['"', '\'']).then(|| tree::yaml(value).ok()?.pop()).flatten();
    let plain = if value == "~" { "" } else { value };
    document.as_ref().and_then(tree::Node::text).unwrap_or(plain).to_owned()
}

impl Row<'_> {
    fn malformed(&self, expected: &str) -> Error {
        let cause = format!("the row has {} cells, where {expected} belong", self.cells.len());
        on_line(self.line, Error::new(cause, "correct the row, or fetch the file again"))
    }

    fn number(&self, column: usize) -> Result<f64> {
        let cell = self.cells.get(column).ok_or_else(|| self.malformed("more"))?;
        Notation::POINT.number(cell).map_err(|error| on_line(self.line, error))
    }

    /// A histogram holds Σw at `column` and Σw² after it; the spectrum is their density.
    fn density(&self, column: usize, place: Vec<Result<Interval>>, volume: f64) -> Result<Entry> {
        let (weight, squares) = (self.number(column)?, self.number(column + 1)?);
        if squares < 0.0 || volume <= 0.0 {
            let cause = "the bin has a negative sum of squared weights, or edges that do not ascend";
            return Err(on_line(self.line, Error::new(cause, "correct the histogram")));
        }
        let errors = Listed { total: Some(squares.sqrt() / volume), sources: Vec::new() };
        Ok(Entry { line: self.line, place, value: Some(weight / volume), errors, has_nan_error: false })
    }
}
