//! A folder that one run holds at a time, and into which results come whole or not at all.
//!
//! Files are written to a hidden folder inside it and exchanged for the old ones when all are there, `summary.json`
//! last. No file is replaced or removed unless a run wrote it, and none that this run reads.
//! Only a command that repeats its own result reads and replaces that result's configuration.

mod exchange;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use exchange::{Exchange, STAGING};

use super::lock::{LOCK, lock};
use super::manifest::{MANIFEST, Manifest, SUMMARY};
use super::schema::file::CONFIG;
use super::state::{CHECKPOINT, SHARD, State};
use crate::{Error, Result};

/// The stems of everything that any command writes at the top of a folder.
const RESULT_STEMS: [&str; 24] = [
    "summary",
    "config",
    "dndeta",
    "dndy",
    "pt_eta",
    "compare",
    "curves",
    "drift",
    "density",
    "spectra",
    "hepdata",
    "figures",
    "fit",
    "posterior",
    "samples",
    "validation",
    "events",
    "trajectories",
    "moments",
    "evolution",
    "evolution_pt",
    "evolution_eta",
    "shard",
    "checkpoint",
];
const RESULT_EXTENSIONS: [&str; 9] = ["", "json", "toml", "csv", "yoda", "hepmc", "oscar", "parquet", "bin"];

/// What to do about results that are there already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Refuse,
    Replace,
    /// Replace them, but keep what an interrupted run has staged.
    Resume,
    /// Add to them.
    Amend,
}

/// What a run knows of its files before it works.
#[derive(Debug, Clone, Default)]
pub struct Plans {
    /// Files and folders.
    pub reads: Vec<PathBuf>,
    /// Paths within its folder.
    pub writes: Vec<String>,
    /// The command, as `summary.json` names it. Only that one may replace a result whose configuration it reads.
    pub command: String,
}

impl Plans {
    pub fn of(self, command: &str) -> Self {
        Self { command: command.to_owned(), ..self }
    }
}

#[derive(Debug)]
pub struct Folder {
    pub path: PathBuf,
    claim: Claim,
    /// The manifest of the last run.
    manifest: Manifest,
    staged: Vec<String>,
    /// Whether this run made the folder, and so removes it if it comes to nothing.
    made: bool,
    /// Whether the checkpoint and the staged files outlive this run.
    resumable: bool,
    /// They are those of a run that this one replaces.
    stale: bool,
    _lock: File,
}

/// The next number under `results/`. Making a folder is atomic, so two runs never get the same.
fn numbered() -> Result<PathBuf> {
    let parent = Path::new("results");
    let entries = fs::create_dir_all(parent)
        .and_then(|()| fs::read_dir(parent))
        .map_err(|error| Error::writing(parent, &error))?;
    let mut number = entries
        .flatten()
        .filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok())
        .max()
        .map_or(0, u64::from);
    loop {
        number += 1;
        let path = parent.join(format!("{number:03}"));
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(Error::writing(&path, &error)),
        }
    }
}

fn first_result(folder: &Path) -> Option<String> {
    let is_result = |name: &String| {
        let name = name.trim_end_matches(".gz");
        let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
        RESULT_STEMS.contains(&stem) && RESULT_EXTENSIONS.contains(&extension)
    };
    fs::read_dir(folder)
        .ok()?
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .filter(is_result)
        .min()
}

fn foreign(path: &Path) -> Error {
    Error::new(
        format!("{} would be replaced, and is not as any run wrote it", path.display()),
        "move it away, or choose another folder with --out",
    )
}

/// Checks that the folder's housekeeping files are only what a run left.
fn check_hidden(folder: &Path) -> Result<()> {
    let exists = |name: &str| folder.join(name).symlink_metadata().is_ok();
    let suspects = [
        (LOCK, folder.join(LOCK).metadata().is_ok_and(|lock| lock.len() > 0)),
        (STAGING, exists(STAGING) && !exists(LOCK) && !exists(CHECKPOINT) && !Exchange::is_pending(folder)),
        (CHECKPOINT, exists(CHECKPOINT) && !State::may_be_one(&folder.join(CHECKPOINT))),
    ];
    suspects.into_iter().find(|suspect| suspect.1).map_or(Ok(()), |(name, _)| Err(foreign(&folder.join(name))))
}

impl Folder {
    /// Takes the folder, or a new numbered one, and shows that it can be written.
    pub fn claim(path: Option<&Path>, claim: Claim, plans: &Plans) -> Result<Self> {
        let made = path.is_none_or(|path| !path.exists());
        let path = path.map_or_else(numbered, |path| Ok(path.to_owned()))?;
        fs::create_dir_all(&path).map_err(|error| Error::writing(&path, &error))?;
        check_hidden(&path)?;
        let (held, manifest) = (lock(&path)?, Manifest::default());
        let mut folder =
            Self { _lock: held, path, claim, manifest, staged: Vec::new(), made, resumable: true, stale: false };
        Exchange::undo(&folder.path)?;
        folder.manifest = Manifest::read(&folder.path).ok_or_else(|| foreign(&folder.path.join(MANIFEST)))?;
        folder.check_reads(plans)?;
        if let Some(name) = plans.writes.iter().find(|name| folder.is_taken(name)) {
            return Err(foreign(&folder.path.join(name)));
        }
        let interrupted = folder.path.join(CHECKPOINT).exists();
        if let Some(name) = first_result(&folder.path).filter(|_| claim == Claim::Refuse) {
            let (shown, others) =
                (folder.path.display(), "replace it with --force, or choose another folder with --out");
            return Err(if interrupted {
                Error::new(format!("{shown} holds an interrupted run"), format!("go on with --resume, {others}"))
            } else {
                Error::new(format!("{shown} already holds a result ({name})"), others)
            });
        }
        if claim == Claim::Amend && interrupted {
            return Err(Error::new(
                format!("{} holds an interrupted run", folder.path.display()),
                "finish it with --resume",
            ));
        }
        folder.stale = interrupted && claim == Claim::Replace;
        if !interrupted {
            folder.resumable = false;
            folder.clear();
        }
        fs::create_dir_all(folder.staging()).map_err(|error| Error::writing(&folder.path, &error))?;
        Ok(folder)
    }

    /// Whether a path is taken by a file that must stay, or lies within one.
    pub fn is_taken(&self, name: &str) -> bool {
        let is_there = |name: &str| self.path.join(name).symlink_metadata().is_ok();
        let mut parents = name.match_indices('/').map(|(end, _)| &name[..end]);
        (is_there(name) && !self.manifest.owns(&self.path, name))
            || parents.any(|parent| is_there(parent) && !self.path.join(parent).is_dir())
    }

    /// Refuses to replace what the run reads, unless it repeats the result. Then it takes over any edited configuration.
    fn check_reads(&mut self, plans: &Plans) -> Result<()> {
        let reads: Vec<PathBuf> = plans.reads.iter().flat_map(|path| path.canonicalize()).collect();
        let here = self.path.canonicalize().unwrap_or_default();
        // A folder that is read need not be one of tables, if it only holds this one.
        let is_read = |name: &&str| {
            let path = self.path.join(name).canonicalize().unwrap_or_default();
            reads.iter().any(|read| path.starts_with(read) && read.starts_with(&here) || path == *read)
        };
        let configurations: Vec<&str> =
            self.manifest.names().filter(|name| Path::new(name).ends_with(CONFIG)).collect();
        let summary = fs::read(self.path.join(SUMMARY)).unwrap_or_default();
        let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap_or_default();
        let is_repeat = summary["command"] == plans.command && configurations.iter().all(is_read);
        let repeated: Vec<String> = configurations.into_iter().filter(|_| is_repeat).map(str::to_owned).collect();
        let is_lost =
            |name: &&str| self.claim != Claim::Amend && is_read(name) && !repeated.iter().any(|own| own == name);
        if let Some(name) = self.manifest.names().find(is_lost) {
            let cause = format!("{} would be replaced, and this run reads it", self.path.join(name).display());
            return Err(Error::new(cause, "choose another folder with --out, or read a copy"));
        }
        for name in repeated {
            self.manifest.add(&self.path, &name);
        }
        Ok(())
    }

    fn clear(&self) {
        _ = fs::remove_file(self.path.join(CHECKPOINT));
        _ = fs::remove_dir_all(self.staging());
    }

    /// An interrupted run that is to be replaced stays until its successor, whose input is then known to be good,
    /// first writes.
    fn supersede(&mut self) -> Result<()> {
        if std::mem::take(&mut self.stale) {
            self.resumable = false;
            self.clear();
            fs::create_dir_all(self.staging()).map_err(|error| Error::writing(&self.path, &error))?;
        }
        Ok(())
    }

    /// Where the files are until they are committed.
    pub fn staging(&self) -> PathBuf {
        self.path.join(STAGING)
    }

    /// An error in writing the file of this name.
    pub fn failed(&self, name: &str, error: &io::Error) -> Error {
        Error::writing(&self.path.join(name), error)
    }

    /// A file to be written bit by bit. What an interrupted run wrote to it is still there.
    pub fn open(&mut self, name: &str) -> Result<File> {
        if self.is_taken(name) {
            return Err(foreign(&self.path.join(name)));
        }
        self.supersede()?;
        let path = self.staging().join(name);
        let parent = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file =
            parent.and_then(|()| File::options().read(true).write(true).create(true).truncate(false).open(&path));
        self.staged.push(name.to_owned());
        file.map_err(|error| self.failed(name, &error))
    }

    pub fn write(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let mut file = self.open(name)?;
        file.set_len(0).and_then(|()| file.write_all(contents.as_ref())).map_err(|error| self.failed(name, &error))
    }

    /// Replaces the checkpoint at once. If it holds work, it outlives a failure of this run.
    pub fn checkpoint(&mut self, bytes: &[u8], holds_work: bool) -> Result<()> {
        self.supersede()?;
        let draft = self.staging().join(CHECKPOINT);
        let written = File::create(&draft).and_then(|mut file| {
            file.write_all(bytes)?;
            if holds_work { file.sync_all() } else { Ok(()) }
        });
        written
            .and_then(|()| fs::rename(&draft, self.path.join(CHECKPOINT)))
            .map_err(|error| self.failed(CHECKPOINT, &error))?;
        self.resumable |= holds_work;
        Ok(())
    }

    /// Stages the manifest, and one for each result within this one.
    fn stage_manifests(&mut self) -> Result<()> {
        let mut manifest = if self.claim == Claim::Amend { self.manifest.clone() } else { Manifest::default() };
        self.staged.iter().for_each(|name| manifest.add(&self.staging(), name));
        let is_touched = |prefix: &String| self.staged.iter().any(|name| name.starts_with(prefix));
        let touched: Vec<String> = manifest.nested().into_iter().filter(is_touched).collect();
        for prefix in touched.into_iter().chain([String::new()]) {
            let name = prefix.clone() + MANIFEST;
            fs::write(self.staging().join(&name), manifest.text(&prefix))
                .map_err(|error| self.failed(&name, &error))?;
            manifest.add(&self.staging(), &name);
            self.staged.push(name);
        }
        Ok(())
    }

    /// Moves the staged files into place, and returns the folder's path.
    pub fn commit(mut self) -> Result<PathBuf> {
        // One may have come while the run worked.
        if let Some(name) = self.staged.iter().find(|name| self.is_taken(name)) {
            return Err(foreign(&self.path.join(name)));
        }
        self.stage_manifests()?;
        let mut new = std::mem::take(&mut self.staged);
        new.sort_by_cached_key(|name| (name != MANIFEST, name == SUMMARY, name == SHARD, name.clone()));
        new.dedup();
        let is_superseded = |name: &&str| self.claim != Claim::Amend && self.manifest.owns(&self.path, name);
        let in_the_way = new.iter().map(String::as_str).filter(|name| self.path.join(name).is_file());
        let mut old: Vec<String> =
            self.manifest.names().filter(is_superseded).chain(in_the_way).map(str::to_owned).collect();
        old.sort_by_cached_key(|name| (name != SUMMARY, name != SHARD, name.clone()));
        old.dedup();
        Exchange { old, new }.carry_out(&self.path)?;
        self.resumable = false;
        Ok(self.path.clone())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if !self.resumable && !Exchange::is_pending(&self.path) {
            self.clear();
        }
        _ = fs::remove_file(self.path.join(LOCK));
        if self.made {
            // It goes only if it is empty.
            _ = fs::remove_dir(&self.path);
        }
    }
}
