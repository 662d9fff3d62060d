//! The form of the site's JSON: every row has its `x` and `y`, and `group` ties a `y` to its column.

use std::iter::{repeat, repeat_n};

use super::point::{coordinate, entry, malformed};
use super::{About, Entry, Node, Table, label};
use crate::Result;
use crate::measurements::limits::{QUALIFIERS, ROWS, TABLES};

pub(super) fn add_tables(document: &Node, mut shared: About, tables: &mut Vec<Table>) -> Result<()> {
    let rows = document.items_at("values");
    ROWS.check(rows.len())?;
    let variables = rows.first().map_or(0, |row| row.items_at("x").len());
    let mut headers =
        document.items_at("headers").iter().flat_map(|cell| repeat_n(label(cell.text_at("name")), span(cell)));
    for header in headers.by_ref().take(variables) {
        shared.add_variable(&header)?;
    }
    let quantities = headers.map(|quantity| About { quantity, ..shared.clone() });
    let mut abouts: Vec<About> = quantities.take(TABLES.most + 1).collect();

    let qualifiers = document.get("qualifiers").into_iter().flat_map(Node::pairs);
    for (index, (name, cells)) in qualifiers.enumerate() {
        QUALIFIERS.check(index + 1)?;
        // Spans are bounded in all, however many cells claim the same columns.
        for (column, value) in spread(cells.items()).take(2 * abouts.len()) {
            abouts.get_mut(column).map(|about| about.add_qualifier(name, value)).transpose()?;
        }
    }

    let mut columns = vec![Vec::new(); abouts.len()];
    for row in rows {
        let x = row.get("x").filter(|x| x.items().len() == variables);
        let x = x.ok_or_else(|| malformed(row, "the row's `x` does not match the first row's"))?;
        for (position, y) in row.items_at("y").iter().enumerate() {
            let group = y.get("group").map_or(Some(position), |group| whole(group.text()?));
            let column = group.and_then(|group| columns.get_mut(group));
            column
                .ok_or_else(|| malformed(y, "the value belongs to none of the `headers`"))?
                .push((x.clone(), y.clone()));
        }
    }
    abouts.into_iter().zip(columns).try_for_each(|(about, column)| about.add_to(tables, move || entries(&column)))
}

/// JSON may write 1 as `1.0`.
fn whole(text: &str) -> Option<usize> {
    text.trim_end_matches(".0").parse().ok()
}

fn span(cell: &Node) -> usize {
    whole(cell.text_at("colspan")).unwrap_or(1).min(TABLES.most + 1)
}

/// The value of a qualifier in each column that has one. A cell starts at its `group`, or after the one before.
fn spread(cells: &[Node]) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    cells.iter().flat_map(move |cell| {
        let start = whole(cell.text_at("group")).unwrap_or(end);
        end = start.saturating_add(span(cell));
        (start..end).zip(repeat(cell.text_at("value")))
    })
}

fn entries(column: &[(Node, Node)]) -> Result<Vec<Entry>> {
    ROWS.check(column.len())?;
    column.iter().map(|(x, y)| entry(y, x.items().iter().map(coordinate).collect())).collect()
}
