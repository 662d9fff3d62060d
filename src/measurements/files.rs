//! The files behind a path: a table with what lies beside it, or all of a record in an archive or a folder.
//!
//! Archives are read in memory, and the names in them are never used as paths.

use std::fmt::Display;
use std::fs;
use std::io::Read;
use std::path::Path;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use super::limits::FILES;
use super::text;
use crate::{Error, Result};

/// The file in which a HEPData record lists and describes its tables.
pub(super) const INDEX: &str = "submission.yaml";

const KINDS: [&str; 6] = ["yaml", "yml", "json", "csv", "yoda", "plot"];
/// A download has its tables one folder down.
const FOLDER_DEPTH: usize = 2;

pub(super) struct File {
    /// With `/` after each folder, and without `.gz`.
    pub path: String,
    pub text: Result<String>,
}

impl File {
    fn new(path: &str, text: Result<String>) -> Self {
        Self { path: path.trim_start_matches("./").trim_end_matches(".gz").to_owned(), text }
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_plot(&self) -> bool {
        kind(&self.path) == Some("plot")
    }
}

pub(super) enum Files {
    /// With the record's index or Rivet's plot file, if there is one for it.
    Lone {
        name: String,
        text: String,
        companion: Option<File>,
    },
    Record(Vec<File>),
}

impl Files {
    pub fn open(path: &Path) -> Result<Self> {
        let within = |error: Error| error.within(path.display());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut members = Members::default();
        if path.is_dir() {
            members.add_folder(path, "", FOLDER_DEPTH)?;
        } else if name == INDEX && path.is_file() {
            members.add_folder(&path.with_file_name("."), "", 0)?;
        } else {
            let bytes = text::unpacked(path)?;
            if text::is_zip(&bytes) {
                members.add_zip(&bytes).map_err(within)?;
            } else if text::is_tar(&bytes) {
                members.add_tar(&bytes).map_err(within)?;
            } else {
                let (name, text) = (name.trim_end_matches(".gz").to_owned(), text::decode(&bytes).map_err(within)?);
                return Ok(Self::Lone { companion: companion(&path.with_file_name(&name)), name, text });
            }
        }
        members.files.sort_by_cached_key(|file| natural_order(&file.path));
        Ok(Self::Record(members.files))
    }
}

fn companion(path: &Path) -> Option<File> {
    let path = match kind(path.file_name()?.to_str()?)? {
        "yoda" => path.with_extension("plot"),
        "yaml" | "yml" | "json" => path.with_file_name(INDEX),
        _ => return None,
    };
    let name = path.file_name()?.to_str()?;
    path.is_file().then(|| File::new(name, text::read(&path)))
}

/// Nothing for pictures and other resources, or for the hidden files that macOS adds.
fn kind(path: &str) -> Option<&'static str> {
    let is_hidden = path.split('/').any(|part| part.starts_with('.') && !part.trim_matches('.').is_empty());
    let (_, extension) = path.trim_end_matches(".gz").rsplit_once('.').filter(|_| !is_hidden)?;
    KINDS.into_iter().find(|kind| kind.eq_ignore_ascii_case(extension))
}

/// `Table2` comes before `Table10`.
fn natural_order(path: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = path.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_ascii_lowercase())).collect()
}

fn damaged(error: impl Display) -> Error {
    Error::new(format!("the archive is damaged ({error})"), "fetch it again")
}

/// The files of a record, which share one limit on their size.
#[derive(Default)]
struct Members {
    files: Vec<File>,
    bytes: usize,
}

impl Members {
    fn add(&mut self, path: &str, bytes: Vec<u8>) -> Result<()> {
        let bytes = text::gunzipped(bytes).map_err(|error| error.within(super::limits::quoted(path)))?;
        self.bytes += bytes.len();
        text::check_size(self.bytes)?;
        self.files.push(File::new(path, text::decode(&bytes)));
        FILES.check(self.files.len())
    }

    fn add_folder(&mut self, folder: &Path, prefix: &str, depth: usize) -> Result<()> {
        for entry in fs::read_dir(folder).map_err(|error| Error::reading(folder, &error))? {
            let entry = entry.map_err(|error| Error::reading(folder, &error))?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if depth > 0 && !name.starts_with('.') && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.add_folder(&path, &format!("{prefix}{name}/"), depth - 1)?;
            } else if kind(&name).is_some() && path.is_file() {
                let bytes = text::unpacked(&path)?;
                self.add(&format!("{prefix}{name}"), bytes).map_err(|error| error.within(folder.display()))?;
            }
        }
        Ok(())
    }

    fn add_tar(&mut self, bytes: &[u8]) -> Result<()> {
        for entry in tar::Archive::new(bytes).entries().map_err(damaged)? {
            let entry = entry.map_err(damaged)?;
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            if entry.header().entry_type().is_file() && kind(&path).is_some() {
                let (size, content) = (entry.size(), text::read_to_limit(entry).map_err(damaged)?);
                if (content.len() as u64) < size {
                    return Err(damaged("it ends within a file"));
                }
                self.add(&path, content)?;
            }
        }
        Ok(())
    }

    fn add_zip(&mut self, bytes: &[u8]) -> Result<()> {
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut entries = archive.entries();
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            let path = String::from_utf8_lossy(entry.file_path().as_bytes()).replace('\\', "/");
            if ["[Content_Types].xml", "mimetype"].contains(&path.as_str()) {
                return Err(Error::new("this is a workbook, not text", "save its sheet as CSV"));
            }
            if kind(&path).is_none() {
                continue;
            }
            let content = archive.get_entry(entry.wayfinder()).map_err(damaged)?;
            let reader: Box<dyn Read> = match entry.compression_method() {
                CompressionMethod::STORE if !entry.flags().is_encrypted() => Box::new(content.data()),
                CompressionMethod::DEFLATE if !entry.flags().is_encrypted() => {
                    Box::new(DeflateDecoder::new(content.data()))
                }
                _ => {
                    let cause = "the archive is encrypted, or compressed by another method than deflate";
                    return Err(Error::new(cause, "unpack it and name its folder"));
                }
            };
            self.add(&path, text::read_to_limit(content.verifying_reader(reader)).map_err(damaged)?)?;
        }
        Ok(())
    }
}
