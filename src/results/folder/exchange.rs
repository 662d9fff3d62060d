//! The exchange of a folder's old files for staged ones, which happens wholly or is undone.
//!
//! The old files are set aside, and removed only when all new ones are in place. A journal lists both until then, so
//! that the next run can undo an exchange in which a run was killed.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::results::manifest::is_inside;
use crate::{Error, Result};

/// The hidden folder in which a run's files wait.
pub const STAGING: &str = ".partial";

/// The names of the files that go, and of those that come, each in the order of their moves.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Exchange {
    pub old: Vec<String>,
    pub new: Vec<String>,
}

fn journal(folder: &Path) -> PathBuf {
    folder.join(STAGING).join(".exchange")
}

fn aside(folder: &Path) -> PathBuf {
    folder.join(STAGING).join(".replaced")
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Moves the file `name` between two folders, and leaves it where it was if that fails.
fn transfer(name: &str, from: &Path, to: &Path) -> io::Result<()> {
    let (source, target) = (from.join(name), to.join(name));
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    match fs::rename(&source, &target) {
        // A subfolder may be a link to another disk. The copy gets its name only when it is whole.
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {
            let copy = target.with_file_name(format!(".copy-{}", std::process::id()));
            let copied = fs::copy(&source, &copy).and_then(|_| fs::rename(&copy, &target));
            copied.inspect_err(|_| _ = fs::remove_file(&copy))?;
            fs::remove_file(&source).inspect_err(|_| _ = fs::remove_file(&target))
        }
        moved => moved,
    }
}

impl Exchange {
    /// Whether an exchange was begun in the folder, and neither finished nor undone.
    pub fn is_pending(folder: &Path) -> bool {
        exists(&journal(folder))
    }

    /// Brings back the old files of a pending exchange, and returns the new ones to their waiting place.
    pub fn undo(folder: &Path) -> Result<()> {
        if !Self::is_pending(folder) {
            return Ok(());
        }
        let (staging, aside) = (folder.join(STAGING), aside(folder));
        let undone = fs::read(journal(folder)).and_then(|bytes| {
            // A journal is cut short only if its run was killed before any move.
            if let Ok(exchange) = serde_json::from_slice::<Self>(&bytes) {
                let is_moved =
                    |name: &&String| is_inside(name) && !exists(&staging.join(name)) && exists(&folder.join(name));
                let is_restored = |name: &&String| exchange.old.contains(name) && !exists(&aside.join(name));
                let mut new = exchange.new.iter().rev().filter(is_moved).filter(|name| !is_restored(name));
                new.try_for_each(|name| transfer(name, folder, &staging))?;
                let mut old = exchange.old.iter().rev().filter(|name| is_inside(name) && exists(&aside.join(name)));
                old.try_for_each(|name| transfer(name, &aside, folder))?;
                exchange.remove_empty_folders(folder);
            }
            fs::remove_file(journal(folder))
        });
        undone.map_err(|error| {
            let cause = format!("cannot bring the former result back into {}: {error}", folder.display());
            Error::new(cause, format!("its missing files are in {}; move them back", aside.display()))
        })
    }

    pub fn carry_out(&self, folder: &Path) -> Result<()> {
        self.move_all(folder).or_else(|error| Self::undo(folder).and(Err(error)))?;
        self.remove_empty_folders(folder);
        Ok(())
    }

    fn move_all(&self, folder: &Path) -> Result<()> {
        let failed = |name: &str, error| Error::writing(&folder.join(name), &error);
        // Files from an earlier exchange must not be taken for this one's.
        _ = fs::remove_dir_all(aside(folder));
        let begun = serde_json::to_vec(self).map_err(io::Error::from).and_then(|text| fs::write(journal(folder), text));
        begun.map_err(|error| failed(STAGING, error))?;
        for name in &self.old {
            transfer(name, folder, &aside(folder)).map_err(|error| failed(name, error))?;
        }
        for name in &self.new {
            transfer(name, &folder.join(STAGING), folder).map_err(|error| failed(name, error))?;
        }
        fs::remove_file(journal(folder)).map_err(|error| failed(STAGING, error))
    }

    fn remove_empty_folders(&self, folder: &Path) {
        for name in self.old.iter().chain(&self.new).filter(|name| is_inside(name)) {
            name.rmatch_indices('/').for_each(|(end, _)| _ = fs::remove_dir(folder.join(&name[..end])));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: [&str; 3] = ["summary.json", "figures/a.svg", "gone/b.csv"];
    const NEW: [&str; 3] = ["figures/a.svg", "come/c.csv", "summary.json"];

    fn prepared() -> (tempfile::TempDir, Exchange) {
        let folder = tempfile::tempdir().unwrap();
        for (place, names, text) in [("", OLD, "old"), (STAGING, NEW, "new")] {
            for path in names.map(|name| folder.path().join(place).join(name)) {
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, text).unwrap();
            }
        }
        (folder, Exchange { old: OLD.map(str::to_owned).into(), new: NEW.map(str::to_owned).into() })
    }

    #[track_caller]
    fn assert_holds(folder: &Path, names: [&str; 3], text: &str, absent: &str) {
        assert_eq!(names.map(|name| fs::read_to_string(folder.join(name)).unwrap()), [text; 3]);
        assert!(!exists(&folder.join(absent)) && !Exchange::is_pending(folder));
    }

    #[test]
    fn a_move_that_fails_leaves_the_old_files() {
        for lost in NEW {
            let (folder, exchange) = prepared();
            fs::remove_file(folder.path().join(STAGING).join(lost)).unwrap();
            assert!(exchange.carry_out(folder.path()).unwrap_err().to_string().contains(lost));
            assert_holds(folder.path(), OLD, "old", "come");
        }
    }

    #[test]
    fn an_exchange_is_undone_wherever_it_was_killed() {
        for done in 0..=OLD.len() + NEW.len() {
            let (folder, exchange) = prepared();
            let (folder, staging) = (folder.path(), folder.path().join(STAGING));
            fs::write(journal(folder), serde_json::to_vec(&exchange).unwrap()).unwrap();
            OLD.iter().take(done).for_each(|name| transfer(name, folder, &aside(folder)).unwrap());
            NEW.iter().take(done.saturating_sub(OLD.len())).for_each(|name| transfer(name, &staging, folder).unwrap());
            Exchange::undo(folder).unwrap();
            assert_holds(folder, OLD, "old", "come");
            exchange.carry_out(folder).unwrap();
            assert_holds(folder, NEW, "new", "gone");
        }
    }
}
