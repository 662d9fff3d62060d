//! The form of a submission: every variable has its own list of values.

use std::rc::Rc;

use super::point::{coordinate, entry, malformed};
use super::{About, Entry, Node, Table, label};
use crate::Result;
use crate::measurements::limits::{ROWS, on_line};

pub(super) fn add_tables(document: &Node, mut shared: About, tables: &mut Vec<Table>) -> Result<()> {
    let heading = |variable: &Node| variable.get("header").map(|header| with_unit(header, "name")).unwrap_or_default();
    let mut columns = Vec::new();
    for variable in document.items_at("independent_variables") {
        shared.add_variable(&heading(variable)).map_err(|error| on_line(variable.line, error))?;
        columns.push(variable.get("values").unwrap_or(variable).clone());
    }
    let columns: Rc<[Node]> = columns.into();
    for variable in document.items_at("dependent_variables") {
        let mut about = About { quantity: label(&heading(variable)), ..shared.clone() };
        for qualifier in variable.items_at("qualifiers") {
            about.add_qualifier(&with_unit(qualifier, "name"), qualifier.text_at("value"))?;
        }
        let (variable, columns) = (variable.clone(), Rc::clone(&columns));
        about.add_to(tables, move || entries(&variable, &columns))?;
    }
    Ok(())
}

fn entries(variable: &Node, columns: &[Node]) -> Result<Vec<Entry>> {
    let points = variable.items_at("values");
    ROWS.check(points.len())?;
    if let Some(bins) = columns.iter().map(|column| column.items().len()).find(|&bins| bins != points.len()) {
        return Err(malformed(variable, format!("the table has {} values for {bins} bins", points.len())));
    }
    let place = |row: usize| columns.iter().map(|column| coordinate(&column.items()[row])).collect();
    points.iter().enumerate().map(|(row, point)| entry(point, place(row))).collect()
}

/// The text under `key`, with the unit in brackets as HEPData itself shows it.
fn with_unit(node: &Node, key: &str) -> String {
    match node.text_at("units") {
        "" => node.text_at(key).to_owned(),
        unit => format!("{} [{unit}]", node.text_at(key)),
    }
}
