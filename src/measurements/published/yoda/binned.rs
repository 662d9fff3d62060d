//! The estimates and histograms of YODA 2: lists of edges, then a row for every bin and every overflow.

use std::collections::HashSet;

use super::{Entry, Family, Object, Row};
use crate::measurements::limits::{ROWS, clipped, on_line, quoted};
use crate::measurements::number::Notation;
use crate::measurements::published::entry::{Coordinate, coordinate};
use crate::{Error, Result};

/// The places along one axis in the order of the rows. `None` is an overflow.
type Slots = Vec<Option<Coordinate>>;

pub(super) fn entries(object: Object, family: Family, continuous: &[bool], rows: &[Row]) -> Result<Vec<Entry>> {
    let (axes, masked) = binning(object, continuous, rows.len()).map_err(|error| on_line(object.line, error))?;
    let labels = items(object.field("ErrorLabels").unwrap_or_default());
    let mut entries = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let Some(place) = place(&axes, index) else { continue };
        entries.push(if masked.contains(&index) {
            Entry::new(row.line, place, "", &[], Notation::POINT)?
        } else if family == Family::Histogram {
            let widths = place.iter().zip(continuous).filter(|(_, continuous)| **continuous);
            let volume = widths.filter_map(|(range, _)| Some(range.as_ref().ok()?.width())).product();
            row.density(0, place, volume)?
        } else {
            estimate(row, place, &labels)?
        });
    }
    Ok(entries)
}

/// The axes, and the indices of the masked rows.
fn binning(object: Object, continuous: &[bool], rows: usize) -> Result<(Vec<Slots>, HashSet<usize>)> {
    let damaged = |cause| Error::new(cause, "correct the object, or fetch the file again");
    let mut axes = Vec::new();
    for (number, &is_continuous) in (1..).zip(continuous) {
        let name = format!("Edges(A{number})");
        let edges = items(object.field(&name).ok_or_else(|| damaged(format!("the object has no `{name}`")))?);
        ROWS.check(edges.len())?;
        axes.push(slots(&edges, is_continuous));
    }
    let expected = axes.iter().fold(1, |product: usize, slots| product.saturating_mul(slots.len()));
    if expected != rows {
        return Err(damaged(format!(
            "the object has {rows} rows, but its edges call for {expected} with the overflows"
        )));
    }
    let masked = items(object.field("MaskedBins").unwrap_or_default());
    let masked = masked.iter().map(|index| index.parse().map_err(|_| damaged(format!("{} is no bin", quoted(index)))));
    Ok((axes, masked.collect::<Result<_>>()?))
}

/// A continuous axis has an overflow at both ends; a discrete one has a single one in front.
fn slots(edges: &[String], is_continuous: bool) -> Slots {
    let mut slots = vec![None];
    if is_continuous {
        slots.extend(edges.windows(2).map(|pair| Some(coordinate("", [&pair[0], &pair[1]], Notation::POINT))));
        slots.push(None);
    } else {
        slots.extend(edges.iter().map(|label| Some(coordinate(label, ["", ""], Notation::POINT))));
    }
    slots
}

/// The first axis runs fastest.
fn place(axes: &[Slots], mut index: usize) -> Option<Vec<Coordinate>> {
    let along = |slots: &Slots| {
        let slot = slots[index % slots.len()].clone();
        index /= slots.len();
        slot
    };
    axes.iter().map(along).collect()
}

/// A row is the value, then the shifts down and up for each label.
fn estimate(row: &Row, place: Vec<Coordinate>, labels: &[String]) -> Result<Entry> {
    let pairs = row.cells.len() / 2;
    if row.cells.len().is_multiple_of(2) || (pairs > 0 && !labels.is_empty() && pairs != labels.len()) {
        return Err(row.malformed("a value and two for each error label"));
    }
    let sources = row.cells[1..].chunks_exact(2).enumerate().map(|(index, shifts)| {
        // YODA keeps the empty label for the total.
        let label = labels.get(index).map_or("", |label| if label.is_empty() { "total" } else { label });
        [label, shifts[1], shifts[0]]
    });
    Entry::new(row.line, place, row.cells[0], &sources.collect::<Vec<_>>(), Notation::POINT)
}

/// The items of `[1, 2]` or `["a, b", "c"]`. This is not quite YAML: LaTeX keeps its single backslashes.
fn items(list: &str) -> Vec<String> {
    let inside = list.strip_prefix('[').and_then(|list| list.strip_suffix(']')).unwrap_or(list).trim();
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_separator = |c| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == ',' && !is_quoted
    };
    let items = inside.split(is_separator).filter(|_| !inside.is_empty()).take(ROWS.most + 1);
    items.map(|item| clipped(item.trim().trim_matches('"'), 200)).collect()
}
