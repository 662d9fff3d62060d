//! HEPData's tables: by variable as they are submitted, by row as the site's JSON has them, and as CSV.

mod by_row;
mod by_variable;
pub(super) mod csv;
mod point;

use super::tree::Node;
use super::{About, Entry, Table, description, label};
use crate::measurements::limits::quoted;
use crate::{Error, Result};

const LONGEST_PATH: usize = 1024;

pub(super) fn is_yaml(text: &str) -> bool {
    text.lines().filter_map(|line| line.split_once(':')).any(|(key, _)| {
        let key = key.trim_matches([' ', '\t', '-', '{', '"', '\'']);
        ["independent_variables", "dependent_variables", "data_file"].contains(&key)
    })
}

fn flattened(documents: &[Node]) -> impl Iterator<Item = &Node> {
    documents.iter().flat_map(|root| root.items().iter().chain([root]))
}

/// Each document with what it says of its table.
fn described(documents: &[Node]) -> impl Iterator<Item = (&Node, About)> {
    let record =
        description(flattened(documents).find_map(|document| document.get("comment")?.text()).unwrap_or_default());
    flattened(documents).map(move |document| {
        let doi = document.get("table_doi").or(document.get("doi")).and_then(Node::text);
        let mut about = About {
            name: label(document.text_at("name")),
            file: document.text_at("data_file").chars().take(LONGEST_PATH).collect(),
            doi: label(doi.unwrap_or_default()),
            description: description(document.text_at("description")),
            record: record.clone(),
            ..About::default()
        };
        // A submission has a list of them, and the site's JSON a map.
        let listed =
            document.items_at("keywords").iter().filter_map(|one| Some((one.text_at("name"), one.get("values")?)));
        for (name, values) in listed.chain(document.get("keywords").into_iter().flat_map(Node::pairs)) {
            let values: Vec<&str> = values.items().iter().chain([values]).filter_map(Node::text).collect();
            about.keywords.set(name, &values.join(" | "));
        }
        (document, about)
    })
}

/// What a record's index says of each of its files.
pub(super) fn index(documents: &[Node]) -> impl Iterator<Item = About> {
    described(documents).map(|(_, about)| about).filter(|about| !about.file.is_empty())
}

/// The tables of YAML or JSON documents. Those that only describe the record are passed over.
pub(super) fn tables(documents: &[Node]) -> Result<Vec<Table<'static>>> {
    let mut tables = Vec::new();
    for (document, about) in described(documents) {
        if document.get("dependent_variables").is_some() {
            by_variable::add_tables(document, about, &mut tables)?;
        } else if document.get("headers").is_some() {
            by_row::add_tables(document, about, &mut tables)?;
        }
    }
    Ok(tables)
}

/// The same for a file that has to hold the numbers itself.
pub(super) fn lone_tables(documents: &[Node]) -> Result<Vec<Table<'static>>> {
    let tables = tables(documents)?;
    let files: Vec<String> = index(documents).take(3).map(|about| quoted(&about.file)).collect();
    if tables.is_empty() && !files.is_empty() {
        let remedy = format!("name its folder, or one of the table files in it, such as {}", files.join(" or "));
        return Err(Error::new("this is the index of a HEPData submission, which holds no numbers", remedy));
    }
    Ok(tables)
}
