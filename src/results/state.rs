//! Shards and checkpoints, which have one format:
//!
//! the line `rdm-mc state VERSION`, one line of JSON, the tally as little-endian `f64`, and the CRC-32 of all that.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::old_formats::StateUpgrade;
use crate::analysis::{Census, Contents, Effort, EventSums, NamedTally, Sample};
use crate::config::{Config, FORMAT_VERSION, keys};
use crate::monte_carlo::{Layout, Shard};
use crate::spectrum::Tally;
use crate::warning::Warning;
use crate::{Error, Result};

pub const CHECKPOINT: &str = "checkpoint.bin";
pub const SHARD: &str = "shard.bin";
const MAGIC: &str = "rdm-mc state ";
const MISFIT: &str = "its tally does not fit its bins";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SpectraWork {
    pub layout: Layout,
    /// The replicas that are done, and how many are to be.
    pub replicas: u64,
    pub goal: u64,
    pub sections: Contents,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct EventWork {
    pub file: String,
    pub events: u64,
    /// Summed over those events, before the cuts.
    pub energy: f64,
    #[serde(default)]
    pub census: Census,
    #[serde(flatten)]
    pub extent: Extent,
}

/// What a posterior is of. The state's numbers are the evaluations that it has made so far.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PosteriorWork {
    /// The name and the configuration of each part.
    pub parts: Vec<(String, String)>,
    pub shared: Vec<String>,
}

impl PosteriorWork {
    pub fn new(parts: &[(String, Config)], shared: &[String]) -> Self {
        Self {
            parts: parts.iter().map(|(name, config)| (name.clone(), config.to_toml())).collect(),
            shared: shared.to_vec(),
        }
    }

    pub fn configs(&self) -> Result<Vec<(String, Config)>> {
        self.parts.iter().map(|(name, text)| Ok((name.clone(), Config::from_toml(text, Path::new(""))?))).collect()
    }

    /// A number that tells one input from another. The name of a single part does not count.
    pub fn checksum(&self) -> u32 {
        let parts = self.parts.iter().flat_map(|(name, text)| [if self.parts.len() > 1 { name } else { "" }, text]);
        crc32fast::hash(parts.chain(self.shared.iter().map(String::as_str)).collect::<Vec<_>>().join("\n").as_bytes())
    }
}

/// Where the events lie in a text file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    pub bytes: Range<u64>,
    /// The CRC-32 of everything up to their end.
    pub checksum: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Work {
    Simulate(SpectraWork),
    Events(EventWork),
    Posterior(PosteriorWork),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// The resolved configuration, which is the run's identity.
    pub config: String,
    pub shard: Shard,
    pub effort: Effort,
    pub warnings: Vec<Warning>,
    pub work: Work,
    /// A tally's parts and then its scatter, or the evaluations of a posterior.
    #[serde(skip)]
    pub numbers: Vec<f64>,
}

impl State {
    /// The state of `simulate`, which is to have `goal` replicas.
    pub fn of_spectra(config: String, shard: Shard, sample: Sample, goal: u64) -> Self {
        let Sample { layout, tally: NamedTally { contents, tally }, effort, warnings } = sample;
        let work = Work::Simulate(SpectraWork { layout, replicas: tally.replicas, goal, sections: contents });
        Self { config, shard, effort, warnings, work, numbers: [tally.parts, tally.scatter].concat() }
    }

    /// The state of `events`, which has filled so much of a file.
    pub fn of_events(config: String, shard: Shard, sums: EventSums, file: String, extent: Extent) -> Self {
        let EventSums { events, energy, effort, census, warnings } = sums;
        let work = Work::Events(EventWork { file, events, energy, census, extent });
        Self { config, shard, effort, warnings, work, numbers: Vec::new() }
    }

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
        Self::read_one_of_many(path, &mut StateUpgrade::default())
    }

    pub(super) fn read_one_of_many(path: &Path, upgrade: &mut StateUpgrade) -> Result<Self> {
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
        let unreadable = || Self::damaged(path, "its header cannot be read");
        let header = lines.next().and_then(|line| serde_json::from_slice(line).ok());
        let (version, mut header) = version.zip(header).ok_or_else(unreadable)?;
        upgrade.apply(version, &mut header).map_err(|error| error.within(path.display()))?;
        let state = serde_json::from_value::<Self>(header.into()).ok();
        let state = state.filter(|state| Shard::new(state.shard.index, state.shard.count).is_ok());
        let state = state.ok_or_else(unreadable)?;
        let numbers =
            lines.next().unwrap_or_default().as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
        Ok(Self { numbers, ..state })
    }

    pub fn config(&self, path: &Path) -> Result<Config> {
        Config::from_toml(&self.config, Path::new("")).map_err(|error| error.within(path.display()))
    }

    /// Refuses a tally whose sections are not of the size that its configuration gives them.
    pub fn check_sections(work: &SpectraWork, config: &Config, path: &Path) -> Result<()> {
        let fits = Contents::new(config, work.sections.sections())? == work.sections;
        if fits { Ok(()) } else { Err(Self::damaged(path, MISFIT)) }
    }

    /// The replicas of a state of `simulate`, whose model has so many channels.
    pub fn sample(&self, work: &SpectraWork, channels: usize, path: &Path) -> Result<Sample> {
        let bins = work.sections.size();
        if bins.checked_mul(channels + 1) != Some(self.numbers.len()) {
            return Err(Self::damaged(path, MISFIT));
        }
        let (parts, scatter) = self.numbers.split_at(bins * channels);
        let tally = Tally { replicas: work.replicas, parts: parts.to_vec(), scatter: scatter.to_vec() };
        let tally = NamedTally { contents: work.sections.clone(), tally };
        Ok(Sample { layout: work.layout.clone(), tally, effort: self.effort, warnings: self.warnings.clone() })
    }

    /// The sums of a state of `events`.
    pub fn event_sums(&self, work: &EventWork) -> EventSums {
        EventSums {
            events: work.events,
            energy: work.energy,
            census: work.census,
            effort: self.effort,
            warnings: self.warnings.clone(),
        }
    }

    /// The first setting in which two configurations differ, of those that decide the numbers.
    pub fn difference(a: &Config, b: &Config) -> Option<String> {
        let deciding = |config: &Config| {
            let mut config = config.with_bare_data();
            // An earlier release stored no ranges for a posterior, and the presets have them now.
            config.set_words(keys::POSTERIOR_BOUNDS, []);
            config.to_toml()
        };
        let [a, b] = [a, b].map(deciding);
        let (a, b) = a.lines().chain(["nothing"]).zip(b.lines().chain(["nothing"])).find(|(a, b)| a != b)?;
        let short = |line: &str| line.chars().take(80).collect::<String>();
        Some(format!("`{}` against `{}`", short(a), short(b)))
    }
}
