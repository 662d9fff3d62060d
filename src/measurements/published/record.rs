//! The tables of all files of a HEPData record, with what its index and Rivet's plot files say of them.

use std::collections::HashMap;

use super::{About, Catalogue, Table, hepdata, plot, tree};
use crate::measurements::columns::Header;
use crate::measurements::counted;
use crate::measurements::files::{File, INDEX, loose_path, plain_path};
use crate::measurements::limits::{TABLES, quoted};
use crate::{Error, Result};

/// What an index says of each table, with the table's path within the record as its `file`.
fn entries_of(index: &File) -> Vec<About> {
    let texts = index.raw.as_deref().into_iter().chain(index.text.as_deref().ok());
    let documents = texts.flat_map(tree::yaml).next().unwrap_or_default();
    let folder = index.path.trim_end_matches(INDEX);
    hepdata::index(&documents)
        .map(|about| About { file: plain_path(&format!("{folder}{}", about.file)), ..about })
        .collect()
}

pub(in super::super) fn listed_paths(index: &File) -> Vec<String> {
    entries_of(index).into_iter().map(|about| about.file).collect()
}

impl<'a> Catalogue<'a> {
    /// In the order of the index. Without one, every file that holds tables counts.
    pub fn of_record(files: &'a [File]) -> Result<Self> {
        let by_path: HashMap<String, &File> = files.iter().map(|file| (loose_path(&file.path), file)).collect();
        let by_raw_path: HashMap<&String, &File> = files.iter().map(|file| (&file.path, file)).collect();
        let mut catalogue = Self::default();
        for index in files.iter().filter(|file| file.name() == INDEX) {
            let Some(documents) = catalogue.documents_of(index) else { continue };
            catalogue.extend(hepdata::tables(&documents)?)?;
            let mut missing = Vec::new();
            for described in entries_of(index) {
                match by_raw_path.get(&described.file).or_else(|| by_path.get(&loose_path(&described.file))) {
                    Some(file) => catalogue.add_file(file, Some(&described))?,
                    None => missing.push(described.file),
                }
            }
            if let Some(first) = missing.first() {
                let count = counted(missing.len(), "file");
                catalogue.notices.push(format!("left out {count} that {INDEX} lists in vain, first {}", quoted(first)));
            }
        }
        if catalogue.tables.is_empty() {
            let others = files.iter().filter(|file| file.name() != INDEX && !file.is_plot());
            others.into_iter().try_for_each(|file| catalogue.add_file(file, None))?;
        }
        files.iter().filter(|file| file.is_plot()).for_each(|file| catalogue.take_labels(file));
        if catalogue.tables.is_empty() {
            let notices = catalogue.notices.iter().take(3).flat_map(|notice| ["; ", notice]);
            let cause: String = ["it holds no table from HEPData or YODA"].into_iter().chain(notices).collect();
            return Err(Error::new(
                cause,
                "download the record as YAML, CSV or YODA, or name a single file; a folder is searched two levels down",
            ));
        }
        Ok(catalogue)
    }

    /// Adds what a file says of the tables in the file `name` beside it.
    pub fn describe(&mut self, name: &str, companion: &File) {
        if companion.is_plot() {
            return self.take_labels(companion);
        }
        let entries = self.documents_of(companion).map(|_| entries_of(companion)).unwrap_or_default();
        let alike = entries.into_iter().filter(|described| loose_path(&described.file) == loose_path(name));
        if let Some(described) = alike.min_by_key(|described| described.file != name) {
            self.tables.iter_mut().for_each(|table| table.about.complete(&described));
        }
    }

    /// What a flawed index says is lost, but the numbers are not.
    fn documents_of(&mut self, index: &File) -> Option<Vec<tree::Node>> {
        let documents = index.text.as_deref().map_err(Error::clone).and_then(tree::yaml);
        documents.map_err(|error| self.notices.push(format!("{} is not used: {error}", quoted(&index.path)))).ok()
    }

    fn take_labels(&mut self, file: &File) {
        let labelled = file.text.as_deref().map_err(Error::clone).and_then(|text| plot::label(&mut self.tables, text));
        self.notices.extend(labelled.err().map(|error| format!("{} is not used: {error}", quoted(&file.path))));
    }

    /// A file that the index lists keeps a place even if it is flawed, so that the reason shows where it is chosen.
    fn add_file(&mut self, file: &'a File, described: Option<&About>) -> Result<()> {
        let found = file.text.as_deref().map_err(Error::clone).and_then(|text| {
            Self::of_text(text, Header::find(text).as_ref())
                .unwrap_or_else(|| Err(Error::new("this is neither HEPData nor YODA", "name the file by itself")))
        });
        let mut found = match (found, described) {
            (Ok(found), _) => found,
            (Err(error), Some(_)) => {
                let entries = Box::new(move || Err(error.clone()));
                Self { tables: vec![Table { about: About::default(), entries }], notices: Vec::new() }
            }
            (Err(error), None) => Self { tables: Vec::new(), notices: vec![format!("it is left out: {error}")] },
        };
        self.notices.extend(found.notices.iter().map(|notice| format!("{}: {notice}", quoted(&file.path))));
        for table in &mut found.tables {
            table.about.file = super::label(file.name());
            described.inspect(|described| table.about.complete(described));
        }
        self.extend(found.tables)
    }

    fn extend(&mut self, tables: Vec<Table<'a>>) -> Result<()> {
        self.tables.extend(tables);
        TABLES.check(self.tables.len())
    }
}
