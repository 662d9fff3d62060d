//! YODA files of every version: objects between `BEGIN` and `END`, each with annotations and rows.

mod binned;
mod listed;
mod object;

use object::{Family, Object, Row};

use super::{Entry, Table};
use crate::measurements::counted;
use crate::measurements::limits::{on_line, quoted};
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
                object.about(path).add_to(&mut tables, move || entries(object))?;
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

fn entries(object: Object) -> Result<Vec<Entry>> {
    let Some((family, axes)) = object.shape() else {
        let cause = format!("a YODA object of type {} is not a spectrum", quoted(object.kind));
        return Err(on_line(object.line, Error::new(cause, "choose a scatter, an estimate or a histogram with bins")));
    };
    let rows = object.rows()?;
    match family {
        Family::Scatter => listed::scatter(&rows, axes.len(), object.field("ErrorBreakdown")),
        Family::Histogram if object.field("Edges(A1)").is_none() => listed::histogram(&rows, axes.len()),
        _ => binned::entries(object, family, &axes, &rows),
    }
}
