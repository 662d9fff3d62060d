//! The files of one result, in memory or in a folder.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::folder::Folder;
use super::manifest::{MANIFEST, Manifest};
use crate::{Error, Result};

pub const REMEDY: &str = "restore the file, or repeat the run from the folder's config.toml";

#[derive(Debug, Clone, Default)]
pub struct Files {
    /// The folder has the files that are not in memory.
    pub folder: Option<PathBuf>,
    pub memory: BTreeMap<String, Vec<u8>>,
}

impl Files {
    pub fn of(folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()), memory: BTreeMap::new() }
    }

    /// What messages call a file.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.clone().unwrap_or_default().join(name)
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.memory.keys().cloned().collect();
        let manifest = self.folder.as_deref().and_then(Manifest::read).unwrap_or_default();
        names.extend(manifest.names().filter(|name| !name.ends_with(MANIFEST)).map(str::to_owned));
        names.sort();
        names.dedup();
        names
    }

    /// The files of a result within this one.
    pub fn part(&self, name: &str) -> Self {
        let own = |(path, bytes): (&String, &Vec<u8>)| {
            Some((path.strip_prefix(name)?.strip_prefix('/')?.into(), bytes.clone()))
        };
        Self {
            folder: self.folder.as_ref().map(|folder| folder.join(name)),
            memory: self.memory.iter().filter_map(own).collect(),
        }
    }

    /// The file, or `None` if there is none.
    pub fn open(&self, name: &str) -> Result<Option<Box<dyn Read + '_>>> {
        if let Some(bytes) = self.memory.get(name) {
            return Ok(Some(Box::new(&bytes[..])));
        }
        let Some(path) = self.folder.as_ref().map(|folder| folder.join(name)) else { return Ok(None) };
        match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            // Opening a named pipe would wait for ever.
            Ok(kind) if !kind.is_file() => Err(Error::new(format!("{} is not a file", path.display()), REMEDY)),
            _ => Ok(Some(Box::new(File::open(&path).map_err(|error| Error::reading(&path, &error))?))),
        }
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let (Some(mut file), mut bytes) = (self.open(name)?, Vec::new()) else { return Ok(None) };
        file.read_to_end(&mut bytes).map_err(|error| Error::reading(&self.path(name), &error))?;
        Ok(Some(bytes))
    }
}

/// Takes the next bytes of a long file.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A result that is being written. Short files stay in memory, whether or not there is a folder.
#[derive(Debug)]
pub struct Draft {
    pub files: Files,
    pub folder: Option<Folder>,
}

impl Draft {
    /// Without a folder, a long file may have this many bytes.
    const MOST_BYTES: usize = 1 << 30;

    pub fn new(folder: Option<Folder>) -> Self {
        Self { files: Files { folder: folder.as_ref().map(Folder::staging), ..Files::default() }, folder }
    }

    pub fn write(&mut self, name: &str, contents: impl Into<Vec<u8>>) -> Result<()> {
        let contents = contents.into();
        self.folder.iter_mut().try_for_each(|folder| folder.write(name, &contents))?;
        self.files.memory.insert(name.to_owned(), contents);
        Ok(())
    }

    /// A whole result from memory, as a folder within this one.
    pub fn nest(&mut self, name: &str, files: &Files) -> Result<()> {
        files.memory.iter().try_for_each(|(path, bytes)| self.write(&format!("{name}/{path}"), bytes.clone()))
    }

    /// A long file, which stays in memory only if there is no folder.
    pub fn stream<T>(&mut self, name: &str, fill: impl FnOnce(Sink) -> Result<T>) -> Result<T> {
        let Some(folder) = &mut self.folder else {
            let kept = self.files.memory.entry(name.to_owned()).or_default();
            return fill(&mut |bytes| {
                kept.try_reserve(bytes.len()).map_err(|_| Error::out_of_memory())?;
                kept.extend_from_slice(bytes);
                if kept.len() > Self::MOST_BYTES { Err(too_much(name, "1 GiB")) } else { Ok(()) }
            });
        };
        let mut file = BufWriter::new(folder.open(name)?);
        let filled = fill(&mut |bytes| file.write_all(bytes).map_err(|error| folder.failed(name, &error)))?;
        file.flush().map(|()| filled).map_err(|error| folder.failed(name, &error))
    }

    pub fn commit(self) -> Result<Files> {
        Ok(Files { folder: self.folder.map(Folder::commit).transpose()?, ..self.files })
    }
}

pub fn too_much(what: &str, limit: &str) -> Error {
    Error::new(
        format!("{what} would exceed the {limit} that are kept in memory"),
        "ask for less, or name a folder as `out`",
    )
}
