//! One YODA object: its shape, its annotations and its rows.

use crate::measurements::limits::{ITEMS, QUALIFIERS, ROWS, VARIABLES, on_line};
use crate::measurements::number::Notation;
use crate::measurements::published::{About, Entry, description, label, tree};
use crate::measurements::uncertainty::Listed;
use crate::spectrum::Interval;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    Scatter,
    Histogram,
    Estimate,
}

#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub line: usize,
    /// Such as `SCATTER2D_V2` or `BINNEDESTIMATE<D,S>_V3`.
    pub kind: &'a str,
    pub body: &'a str,
}

/// The cells of one line.
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
}

impl<'a> Object<'a> {
    /// The family, and for each independent variable whether it is continuous.
    pub fn shape(self) -> Option<(Family, Vec<bool>)> {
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

    pub fn field(self, name: &str) -> Option<&'a str> {
        self.fields().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    pub fn about(self, path: &str) -> About {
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

    pub fn rows(self) -> Result<Vec<Row<'a>>> {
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
}

/// Annotations are YAML, but most are written without regard to it.
fn unquoted(value: &str) -> String {
    let document = value.starts_with(['"', '\'']).then(|| tree::yaml(value).ok()?.pop()).flatten();
    let plain = if value == "~" { "" } else { value };
    document.as_ref().and_then(tree::Node::text).unwrap_or(plain).to_owned()
}

impl Row<'_> {
    pub fn malformed(&self, expected: &str) -> Error {
        let cause = format!("the row has {} cells, where {expected} belong", self.cells.len());
        on_line(self.line, Error::new(cause, "correct the row, or fetch the file again"))
    }

    pub fn number(&self, column: usize) -> Result<f64> {
        let cell = self.cells.get(column).ok_or_else(|| self.malformed("more"))?;
        Notation::POINT.number(cell).map_err(|error| on_line(self.line, error))
    }

    /// A histogram holds Σw at `column` and Σw² after it; the spectrum is their density.
    pub fn density(&self, column: usize, place: Vec<Result<Interval>>, volume: f64) -> Result<Entry> {
        let (weight, squares) = (self.number(column)?, self.number(column + 1)?);
        if squares < 0.0 || volume <= 0.0 {
            let cause = "the bin has a negative sum of squared weights, or edges that do not ascend";
            return Err(on_line(self.line, Error::new(cause, "correct the histogram")));
        }
        let errors = Listed { total: Some(squares.sqrt() / volume), sources: Vec::new() };
        Ok(Entry { line: self.line, place, value: Some(weight / volume), errors, has_nan_error: false })
    }
}
