//! Shards and checkpoints, which have one format:
//!
//! the line `rdm-mc state VERSION`, one line of JSON, the tally as little-endian `f64`, and the CRC-32 of all that.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::summary::Effort;
use crate::analysis::{all_bins, bins_of_format_1};
use crate::config::{Config, FORMAT_VERSION};
use crate::monte_carlo::{Layout, Shard};
use crate::spectrum::Tally;
use crate::{Error, Result};

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const SHARD: &str = "shard.bin";
const MAGIC: &str = "rdm-mc state ";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SpectraWork {
    pub layout: Layout,
    /// The replicas that are done, and how many are to be.
    pub replicas: u64,
    pub goal: u64,
    pub bins: usize,
    pub warning: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct EventWork {
    pub file: String,
    pub events: u64,
    /// Summed over those events, before the cuts.
    pub energy: f64,
    /// Where in the file the events lie, and the CRC-32 of everything up to their end.
    pub bytes: Range<u64>,
    pub checksum: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Work {
    Simulate(SpectraWork),
    Events(EventWork),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// The resolved configuration, which is the run's identity.
    pub config: String,
    pub shard: Shard,
    pub effort: Effort,
    pub work: Work,
    /// A tally's parts, then its scatter.
    #[serde(skip)]
    pub numbers: Vec<f64>,
}

impl State {
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = serde_json::to_string(self).expect("plain structures always turn into JSON");
        let mut bytes = format!("{MAGIC}{FORMAT_VERSION}\n{header}\n").into_bytes();
        bytes.extend(self.numbers.iter().flat_map(|number| number.to_le_bytes()));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Whether a file begins as one does, or is what is left of that.
    pub fn may_be_one(path: &Path) -> bool {
        let mut start = Vec::new();
        let read = |file: std::fs::File| file.take(MAGIC.len() as u64).read_to_end(&mut start);
        path.is_file() && std::fs::File::open(path).and_then(read).is_ok() && MAGIC.as_bytes().starts_with(&start)
    }

    pub fn damaged(path: &Path, how: &str) -> Error {
        Error::new(format!("{} is damaged: {how}", path.display()), "restore it, or run that part again with --force")
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| Error::reading(path, &error))?;
        let sealed =
            bytes.split_last_chunk().filter(|(body, checksum)| crc32fast::hash(body) == u32::from_le_bytes(**checksum));
        let (body, _) = sealed.ok_or_else(|| Self::damaged(path, "its checksum is wrong"))?;
        let mut lines = body.splitn(3, |&byte| byte == b'\n');
        let version = lines.next().and_then(|line| str::from_utf8(line).ok()?.strip_prefix(MAGIC)?.parse::<u64>().ok());
        if let Some(version) = version.filter(|&version| version > FORMAT_VERSION) {
            let cause = format!(
                "{} has format version {version}, and this program reads up to {FORMAT_VERSION}",
                path.display()
            );
            return Err(Error::new(cause, "use a newer rdm-mc"));
        }
        let state = version.and(lines.next()).and_then(|line| serde_json::from_slice::<Self>(line).ok());
        let state = state.filter(|state| Shard::new(state.shard.index, state.shard.count).is_ok());
        let state = state.ok_or_else(|| Self::damaged(path, "its header cannot be read"))?;
        let numbers =
            lines.next().unwrap_or_default().as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
        Ok(Self { numbers, ..state })
    }

    pub fn config(&self, path: &Path) -> Result<Config> {
        Config::from_toml(&self.config, Path::new("")).map_err(|error| error.within(path.display()))
    }

    /// Checked against the bins and the channels of its configuration.
    pub fn tally(&self, work: &SpectraWork, config: &Config, path: &Path) -> Result<Tally> {
        let (channels, known) =
            (config.model()?.channels().len(), [all_bins(config)?.len(), bins_of_format_1(config)?.len()]);
        let (parts, scatter) = Some(&self.numbers)
            .filter(|numbers| known.contains(&work.bins) && numbers.len() == work.bins * (channels + 1))
            .map(|numbers| numbers.split_at(work.bins * channels))
            .ok_or_else(|| Self::damaged(path, "its tally does not fit its bins"))?;
        Ok(Tally { replicas: work.replicas, parts: parts.to_vec(), scatter: scatter.to_vec() })
    }

    /// The first setting in which two configurations differ, of those that decide the numbers.
    pub fn difference(a: &Config, b: &Config) -> Option<String> {
        let [a, b] = [a, b].map(|config| config.with_bare_data().to_toml());
        let (a, b) = a.lines().chain(["nothing"]).zip(b.lines().chain(["nothing"])).find(|(a, b)| a != b)?;
        let short = |line: &str| line.chars().take(80).collect::<String>();
        Some(format!("`{}` against `{}`", short(a), short(b)))
    }
}
