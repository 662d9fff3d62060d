//! One point of a table in YAML or JSON: its place, its value and its errors.

use crate::measurements::limits::on_line;
use crate::measurements::number::Notation;
use crate::measurements::published::entry::{self, Coordinate, Entry, Source};
use crate::measurements::published::tree::Node;
use crate::{Error, Result};

pub(super) fn coordinate(node: &Node) -> Coordinate {
    entry::coordinate(node.text_at("value"), [node.text_at("low"), node.text_at("high")], Notation::POINT)
}

pub(super) fn malformed(node: &Node, cause: impl Into<String>) -> Error {
    on_line(node.line, Error::new(cause, "write it as HEPData's format prescribes, or fetch the file again"))
}

/// A `value` with its `errors`.
pub(super) fn entry(node: &Node, place: Vec<Coordinate>) -> Result<Entry> {
    let value = node.get("value").and_then(Node::text).ok_or_else(|| malformed(node, "the point has no `value`"))?;
    let sources = node.items_at("errors").iter().map(source).collect::<Result<Vec<_>>>()?;
    Entry::new(node.line, place, value, &sources, Notation::POINT)
}

fn source(error: &Node) -> Result<Source<'_>> {
    let shifts = match (error.get("symerror"), error.get("asymerror")) {
        (Some(both), None) => both.text().zip(both.text()),
        (None, Some(sides)) => {
            let [up, down] = ["plus", "minus"].map(|side| sides.get(side).map_or(Some(""), Node::text));
            let is_side = |(key, _): (&str, _)| ["plus", "minus", "label", "<<"].contains(&key);
            up.zip(down).filter(|_| sides.pairs().next().is_some() && sides.pairs().all(is_side))
        }
        _ => None,
    };
    let (up, down) =
        shifts.ok_or_else(|| malformed(error, "an error needs `symerror`, or `asymerror` with `plus` and `minus`"))?;
    Ok([error.text_at("label"), up, down])
}
