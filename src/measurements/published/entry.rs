//! One row of a published table.

use crate::measurements::labels::window;
use crate::measurements::limits::{on_line, quoted};
use crate::measurements::number::{Notation, is_blank, is_numeric};
use crate::measurements::uncertainty::{self, Listed};
use crate::spectrum::Interval;
use crate::{Error, Result};

/// A range of one independent variable. An error here matters only if that variable is used.
pub(super) type Coordinate = Result<Interval>;

pub(super) struct Entry {
    pub line: usize,
    pub place: Vec<Coordinate>,
    pub value: Option<f64>,
    pub errors: Listed,
    /// Whether one side of an error is given as not a number.
    pub has_nan_error: bool,
}

/// One source of error as it is written: its label, and the shifts up and down.
pub(super) type Source<'a> = [&'a str; 3];

impl Entry {
    pub fn new(
        line: usize,
        place: Vec<Coordinate>,
        value: &str,
        sources: &[Source],
        notation: Notation,
    ) -> Result<Self> {
        // An upper or lower limit is no value to fit.
        if is_missing(value) || value.trim_start().starts_with(['<', '>']) {
            return Ok(Self { line, place, value: None, errors: Listed::default(), has_nan_error: false });
        }
        let entry = || {
            let value = notation.number(value)?;
            let size = |cell| if is_missing(cell) { Ok(0.0) } else { notation.error(cell, value) };
            let given = sources.iter().filter(|[_, up, down]| !(is_missing(up) && is_missing(down)));
            let has_nan_error = given.clone().flat_map(|source| &source[1..]).any(|x| is_missing(x) && !is_absent(x));
            let sources = given.map(|&[label, up, down]| Ok(uncertainty::Source::new(label, size(up)?, size(down)?)));
            let errors = Listed { total: None, sources: sources.collect::<Result<_>>()? };
            Ok(Self { line, place, value: Some(value), errors, has_nan_error })
        };
        entry().map_err(|error| on_line(line, error))
    }
}

/// Left out on purpose, as the other side of a one-sided error is.
fn is_absent(cell: &str) -> bool {
    is_blank(cell) || ["null", "none", "~"].iter().any(|word| cell.trim().eq_ignore_ascii_case(word))
}

fn is_missing(cell: &str) -> bool {
    let unsigned = cell.trim().trim_start_matches(['-', '+', '.']);
    is_absent(cell) || ["nan", "n/a"].iter().any(|word| unsigned.eq_ignore_ascii_case(word))
}

/// The edges if there are any, or else the value: a point, or a range in words such as `1.0 - 1.5`.
pub(super) fn coordinate(value: &str, [low, high]: [&str; 2], notation: Notation) -> Coordinate {
    if is_missing(low) && is_missing(high) {
        let point = notation.number(value).map(|point| Interval::new(point, point));
        return point.or_else(|error| match window::range(value) {
            Some(range) => Ok(range),
            None if is_numeric(value) => Err(error),
            None => Err(Error::new(
                format!("the bin {} is neither a number nor a range", quoted(value)),
                "choose a table with bins in η, y or pT",
            )),
        });
    }
    Ok(Interval::new(edge(low, notation)?, edge(high, notation)?))
}

/// The outer edge of an overflow bin is infinite, which YAML spells `.inf`.
fn edge(cell: &str, notation: Notation) -> Result<f64> {
    let infinite = || cell.replacen(".i", "i", 1).replacen(".I", "i", 1).parse().ok().filter(|x: &f64| x.is_infinite());
    notation.number(cell).or_else(|error| infinite().ok_or(error))
}
