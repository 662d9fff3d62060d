//! Objects whose rows carry their own bins: scatters, and the histograms of YODA 1.

use std::collections::HashMap;

use super::{Entry, Row};
use crate::Result;
use crate::measurements::number::Notation;
use crate::measurements::published::tree::{self, Node};
use crate::measurements::uncertainty::{Listed, Source};
use crate::spectrum::Interval;

/// A row is `value, error down, error up` for each variable and then for the quantity.
///
/// Those errors are the total: further columns and the `ErrorBreakdown` annotation only split it.
pub(super) fn scatter(rows: &[Row], variables: usize, breakdown: Option<&str>) -> Result<Vec<Entry>> {
    let first = 3 * variables;
    let breakdown = breakdown.and_then(|text| tree::yaml(text).ok()?.pop());
    let splits: HashMap<&str, &Node> = breakdown.iter().flat_map(Node::pairs).collect();
    let entry = |(index, row): (usize, &Row)| {
        let Some(&[value, down, up]) = row.cells.get(first..first + 3).filter(|_| (row.cells.len() - first) % 2 == 1)
        else {
            return Err(row.malformed(&(first + 3).to_string()));
        };
        let place = row.cells[..first].chunks_exact(3).map(range).collect();
        let mut entry = Entry::new(row.line, place, value, &[["", up, down]], Notation::POINT)?;
        if let Some(sources) = splits.get(index.to_string().as_str()).and_then(|split| sources(split)) {
            entry.errors = Listed { total: entry.errors.sources.first().map(Source::size), sources };
        }
        Ok(entry)
    };
    rows.iter().enumerate().map(entry).collect()
}

/// One point's part of `ErrorBreakdown`, such as `{stat: {dn: -3, up: 3}}`.
fn sources(split: &Node) -> Option<Vec<Source>> {
    let size = |sides: &Node, side| Notation::POINT.number(sides.text_at(side)).ok();
    split.pairs().map(|(label, sides)| Some(Source::new(label, size(sides, "up")?, size(sides, "dn")?))).collect()
}

fn range(cells: &[&str]) -> Result<Interval> {
    let number = |index: usize| Notation::POINT.number(cells[index]);
    let centre = number(0)?;
    Ok(Interval::new(shifted(centre, -number(1)?.abs()), shifted(centre, number(2)?.abs())))
}

/// Rounds to twelve digits, so that 0.175 − 0.025 is the edge 0.15 that the author had.
fn shifted(centre: f64, shift: f64) -> f64 {
    if shift == 0.0 {
        return centre;
    }
    format!("{:.11e}", centre + shift).parse().expect("a formatted number parses")
}

/// A row is the edges of each variable, Σw, Σw², and moments that are not needed.
pub(super) fn histogram(rows: &[Row], variables: usize) -> Result<Vec<Entry>> {
    let is_bin = |row: &&Row| !matches!(row.cells.first(), Some(&("Total" | "Underflow" | "Overflow")));
    let entry = |row: &Row| {
        let edges = (0..variables).map(|axis| Ok(Interval::new(row.number(2 * axis)?, row.number(2 * axis + 1)?)));
        let edges = edges.collect::<Result<Vec<_>>>()?;
        let volume = edges.iter().map(|range| range.width()).product();
        row.density(2 * variables, edges.into_iter().map(Ok).collect(), volume)
    };
    rows.iter().filter(is_bin).map(entry).collect()
}
