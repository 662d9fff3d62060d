//! The files behind a path: a table with what lies beside it, or the tables of a record in an archive or a folder.
//!
//! Archives are read in memory, and the names in them are never used as paths.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use rawzip::{CompressionMethod, ZipArchive};

use super::limits::{ARCHIVE, FILES, clipped, quoted};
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
    /// Of an index, also the text as it is written, since the names of files must stay as they are.
    pub raw: Option<String>,
}

impl File {
    fn new(path: &str, raw: Result<String>) -> Self {
        let path = plain_path(path);
        let text = raw.as_deref().map(text::normalise).map_err(Error::clone);
        Self { raw: raw.ok().filter(|_| is_index(&path)), path, text }
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_plot(&self) -> bool {
        kind(&self.path) == Some("plot")
    }
}

pub(super) fn plain_path(path: &str) -> String {
    path.trim_end_matches(".gz").split('/').filter(|part| *part != ".").collect::<Vec<_>>().join("/")
}

/// A path without the differences that packing and unpacking may bring into its spaces and signs.
pub(super) fn loose_path(path: &str) -> String {
    clipped(&plain_path(path), usize::MAX)
}

fn is_index(path: &str) -> bool {
    kind(path).is_some() && plain_path(path).rsplit('/').next() == Some(INDEX)
}

pub(super) enum Files {
    /// With the record's index or Rivet's plot file, if there is one for it.
    Lone(File, Option<File>),
    Record(Vec<File>),
}

impl Files {
    /// `listed` gives the paths of the tables in an index. The record's other resources are not read.
    pub fn open(path: &Path, listed: fn(&File) -> Vec<String>) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let within = |error: Error| error.within(path.display());
        let record = if path.is_dir() {
            Record::Folder(path.to_owned(), FOLDER_DEPTH)
        } else if name == INDEX && path.is_file() {
            Record::Folder(path.with_file_name("."), 0)
        } else {
            let bytes = read(path).map_err(|error| Error::reading(path, &error))?;
            if !is_archive(&bytes) {
                let file = File::new(&name, text::gunzipped(bytes).and_then(|bytes| text::decode(&bytes)));
                let companion = companion(&path.with_file_name(&file.path));
                return Ok(Self::Lone(file, companion));
            }
            ARCHIVE.check(bytes.len()).map_err(within)?;
            Record::Archive(bytes)
        };
        let indices = record.files(&is_index).map_err(within)?;
        let listed: HashSet<String> = indices.iter().flat_map(listed).map(|path| loose_path(&path)).collect();
        let is_listed = |path: &str| listed.contains(&loose_path(path)) || is_index(path) || kind(path) == Some("plot");
        let mut files = record.files(&is_listed).map_err(within)?;
        if files.iter().all(|file| is_index(&file.path) || file.is_plot()) {
            files = record.files(&|path| kind(path).is_some()).map_err(within)?;
        }
        files.sort_by_cached_key(|file| natural_order(&file.path));
        Ok(Self::Record(files))
    }
}

/// An archive may be larger than a table.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let mut bytes = text::read_to_limit(&file)?;
    let more = if is_archive(&bytes) { ARCHIVE.most + 1 - bytes.len() } else { 0 };
    file.take(more as u64).read_to_end(&mut bytes).map(|_| bytes)
}

fn is_archive(bytes: &[u8]) -> bool {
    const TAR_HEADER: u64 = 512;
    let start: Vec<u8> =
        io::BufReader::new(unzipped(bytes).take(TAR_HEADER)).bytes().map_while(io::Result::ok).collect();
    text::is_zip(bytes) || text::is_tar(&start)
}

fn unzipped(bytes: &[u8]) -> Box<dyn Read + '_> {
    if bytes.starts_with(text::GZIP) { Box::new(MultiGzDecoder::new(bytes)) } else { Box::new(bytes) }
}

fn companion(path: &Path) -> Option<File> {
    let is_yoda = kind(path.file_name()?.to_str()?) == Some("yoda");
    let path = if is_yoda { path.with_extension("plot") } else { path.with_file_name(INDEX) };
    let name = path.file_name()?.to_str()?;
    path.is_file().then(|| File::new(name, text::read_raw(&path)))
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

enum Record {
    /// With the levels of folders that are searched.
    Folder(PathBuf, usize),
    Archive(Vec<u8>),
}

impl Record {
    fn files(&self, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<File>> {
        let mut members = Members { is_wanted, files: Vec::new(), bytes: 0 };
        match self {
            Self::Folder(path, depth) => members.add_folder(path, "", *depth),
            Self::Archive(bytes) if text::is_zip(bytes) => members.add_zip(bytes),
            Self::Archive(bytes) => members.add_tar(bytes),
        }?;
        Ok(members.files)
    }
}

/// The wanted files of a record, which share one limit on their size.
struct Members<'a> {
    is_wanted: &'a dyn Fn(&str) -> bool,
    files: Vec<File>,
    bytes: usize,
}

impl Members<'_> {
    fn add(&mut self, path: &str, bytes: Vec<u8>) -> Result<()> {
        let bytes = text::gunzipped(bytes).map_err(|error| error.within(quoted(path)))?;
        self.bytes += bytes.len();
        text::check_size(self.bytes)?;
        self.files.push(File::new(path, text::decode(&bytes)));
        FILES.check(self.files.len())
    }

    fn add_folder(&mut self, folder: &Path, prefix: &str, depth: usize) -> Result<()> {
        for entry in fs::read_dir(folder).map_err(|error| Error::reading(folder, &error))? {
            let entry = entry.map_err(|error| Error::reading(folder, &error))?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let member = format!("{prefix}{name}");
            if depth > 0 && !name.starts_with('.') && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.add_folder(&path, &(member + "/"), depth - 1)?;
            } else if (self.is_wanted)(&member) && path.is_file() {
                let bytes = fs::File::open(&path).and_then(text::read_to_limit);
                self.add(&member, bytes.map_err(|error| Error::reading(&path, &error))?)?;
            }
        }
        Ok(())
    }

    fn add_tar(&mut self, bytes: &[u8]) -> Result<()> {
        let mut archive = tar::Archive::new(unzipped(bytes).take(ARCHIVE.most as u64));
        for entry in archive.entries().map_err(damaged)? {
            let entry = entry.map_err(damaged)?;
            ARCHIVE.check(entry.raw_file_position().saturating_add(entry.size()) as usize)?;
            let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            if entry.header().entry_type().is_file() && (self.is_wanted)(&path) {
                self.add(&path, text::read_to_limit(entry).map_err(damaged)?)?;
            }
        }
        // The checksum of gzip follows the last file.
        io::copy(&mut archive.into_inner(), &mut io::sink()).map(drop).map_err(damaged)
    }

    fn add_zip(&mut self, bytes: &[u8]) -> Result<()> {
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut entries = archive.entries();
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            let path = String::from_utf8_lossy(entry.file_path().as_bytes()).replace('\\', "/");
            if ["[Content_Types].xml", "mimetype"].contains(&path.as_str()) {
                return Err(Error::new("this is a workbook, not text", "save its sheet as CSV"));
            }
            if !(self.is_wanted)(&path) {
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
