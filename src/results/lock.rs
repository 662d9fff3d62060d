//! The lock that keeps a second run out of a folder.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use crate::{Error, Result};

pub const LOCK: &str = ".lock";

#[cfg(unix)]
fn is_same_file(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().is_ok_and(|open| path.metadata().is_ok_and(|named| open.ino() == named.ino()))
}

#[cfg(not(unix))]
fn is_same_file(_: &File, path: &Path) -> bool {
    path.exists()
}

/// The system releases the lock however its holder ends.
pub fn lock(folder: &Path) -> Result<File> {
    let path = folder.join(LOCK);
    let busy = |remedy: String| Error::new(format!("another run is writing to {}", folder.display()), remedy);
    loop {
        let (file, fresh) = match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                // Windows does not lock a file that is open for appending only.
                (File::options().read(true).write(true).create(true).truncate(false).open(&path), false)
            }
            other => (other, true),
        };
        let file = file.map_err(|error| Error::writing(folder, &error))?;
        match file.try_lock() {
            // Its last holder removed it in the meantime.
            Ok(()) if !is_same_file(&file, &path) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(busy("wait for it, or choose another folder with --out".to_owned()));
            }
            // Some cluster file systems have no locks. There the file itself is the lock.
            Err(TryLockError::Error(_)) if !fresh => {
                return Err(busy(format!("if it has died, remove {}", path.display())));
            }
            _ => return Ok(file),
        }
    }
}
