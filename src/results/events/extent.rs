//! The checksum of a text file of events, which lets a run go on in it and lets shards be joined.

use std::io::{self, Read, Write};
use std::path::Path;

use crc32fast::Hasher;

use crate::Result;
use crate::results::state::{Extent, State};

const BUFFER_BYTES: u64 = 1 << 20;

impl Extent {
    /// Begins a file with its head, which the events follow.
    pub fn begin(&mut self, out: &mut impl Write, head: &[u8]) -> io::Result<()> {
        self.append(out, head)?;
        self.bytes.start = self.bytes.end;
        Ok(())
    }

    pub fn append(&mut self, out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
        let mut hasher = Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        self.checksum = hasher.finalize();
        self.bytes.end += bytes.len() as u64;
        out.write_all(bytes)
    }
}

/// Copies the events of a file to `out`, and checks everything up to their end against its checksum.
pub fn copy_events(
    extent: &Extent,
    mut file: impl Read,
    path: &Path,
    mut out: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![0; BUFFER_BYTES as usize];
    let mut hasher = Hasher::new();
    let mut place = 0;
    while place < extent.bytes.end {
        let chunk = &mut buffer[..(extent.bytes.end - place).min(BUFFER_BYTES) as usize];
        file.read_exact(chunk).map_err(|error| State::damaged(path, &format!("it ends early ({error})")))?;
        hasher.update(chunk);
        out(&chunk[(extent.bytes.start.saturating_sub(place) as usize).min(chunk.len())..])?;
        place += chunk.len() as u64;
    }
    if hasher.finalize() == extent.checksum { Ok(()) } else { Err(State::damaged(path, "its checksum is wrong")) }
}
