//! `.shards`: which job array a folder's shards are of, so that a task that is sent again finds its own.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::state::{CHECKPOINT, SHARD, State};
use crate::{Error, Result};

const RECORD: &str = ".shards";

/// Tasks with the numbers `first`, `first + step` and so on, each of which has so many ranks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Array {
    pub first: u64,
    pub step: u64,
    pub tasks: u64,
    pub ranks: u64,
}

impl Array {
    /// The place of a task's number, from 0.
    pub fn place(self, id: u64) -> Option<u64> {
        let distance = id.checked_sub(self.first).filter(|distance| distance.checked_rem(self.step) == Some(0))?;
        Some(distance / self.step).filter(|&place| place < self.tasks)
    }

    pub fn shard_folder(folder: &Path, index: u64) -> PathBuf {
        folder.join(format!("shard-{index:04}"))
    }

    fn shard_folders(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("shard-")).map(|entry| entry.path())
    }

    /// The array of the shards in a folder, if there are any.
    pub fn recorded(folder: &Path) -> Option<Self> {
        Self::shard_folders(folder).next()?;
        serde_json::from_slice(&fs::read(folder.join(RECORD)).ok()?).ok()
    }

    /// Into how many shards the run in a folder is divided, by its own shards. Format 1 has no other record.
    pub fn stored_count(folder: &Path) -> Option<u64> {
        let count =
            |shard: PathBuf| [SHARD, CHECKPOINT].into_iter().find_map(|name| State::read(&shard.join(name)).ok());
        Self::shard_folders(folder).find_map(count).map(|state| state.shard.count)
    }

    /// A file of that name which is no record stays as it is.
    pub fn record(self, folder: &Path) -> Result<()> {
        let path = folder.join(RECORD);
        if fs::read(&path).is_ok_and(|old| serde_json::from_slice::<Self>(&old).ok().is_none_or(|old| old == self)) {
            return Ok(());
        }
        let draft = folder.join(format!("{RECORD}-{:x}", RandomState::new().hash_one(0)));
        let written = fs::create_dir_all(folder)
            .and_then(|()| writeln!(fs::File::create_new(&draft)?, "{}", serde_json::json!(self)));
        written.and_then(|()| fs::rename(&draft, &path)).map_err(|error| Error::writing(&path, &error))
    }
}
