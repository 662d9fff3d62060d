//! A run's events on their way into a file, in rounds between which it can be saved.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use crc32fast::Hasher;
use rayon::prelude::*;

use super::table::Hadrons;
use super::{ParquetWriter, Printer, Text};
use crate::config::{Config, keys};
use crate::monte_carlo::events::{Event, Generator, Options};
use crate::monte_carlo::{Plan, Settings, Shard, Techniques};
use crate::physics::{Cache, Model};
use crate::progress::Monitor;
use crate::results::files::too_much;
use crate::results::state::{EventWork, State};
use crate::results::summary::Effort;
use crate::results::tables::Columns;
use crate::warning::Warning;
use crate::{Error, Result};

/// An event is held in memory whole.
const LARGEST_EVENT: f64 = 1e6;
/// The rows of a table in memory, which take 100 bytes each.
const MOST_ROWS: f64 = 3e7;
/// The particles that a thread makes in one round.
const ROUND_PARTICLES: f64 = 1e5;

pub struct EventStream {
    model: Model,
    generator: Generator,
    /// Parquet has none.
    printer: Option<Printer>,
    numbers: Range<u64>,
    /// What has been written so far.
    pub work: EventWork,
    pub effort: Effort,
}

/// The printer of the configuration's format, if that is text.
pub fn printer(config: &Config) -> Result<Option<Printer>> {
    let (model, gzip, charge_numbers) = (config.model()?, config.flag(keys::GZIP), config.charge_numbers());
    if config.optional(keys::PROPER_TIME).is_some() && config.word(keys::FORMAT) != "oscar" {
        return Err(Error::new("only OSCAR files hold positions", "give --format oscar, or drop --proper-time"));
    }
    let text = match config.word(keys::FORMAT) {
        "parquet" if gzip => return Err(Error::new("Parquet is compressed already", "drop --gzip")),
        "parquet" => return Ok(None),
        "oscar" => Text::Oscar,
        "csv" => Text::Csv,
        _ => Text::Hepmc3,
    };
    let beams =
        model.collision.mass_numbers.into_iter().zip(charge_numbers).zip([keys::CHARGE_NUMBER, keys::TARGET_CHARGE]);
    if let Some(((nucleons, protons), key)) =
        beams.into_iter().find(|((a, z), _)| text == Text::Hepmc3 && *z as f64 > *a)
    {
        return Err(Error::new(
            format!("a beam of {nucleons} nucleons cannot have {protons} protons"),
            format!("set {}", key.name),
        ));
    }
    Ok(Some(Printer { text, gzip, model, charge_numbers }))
}

/// Copies the events of a file to `out`, and checks everything up to their end against its checksum.
pub fn copy_events(
    work: &EventWork,
    mut file: impl Read,
    path: &Path,
    mut out: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let (mut buffer, mut hasher, mut place) = (vec![0; 1 << 20], Hasher::new(), 0);
    while place < work.bytes.end {
        let chunk = &mut buffer[..(work.bytes.end - place).min(1 << 20) as usize];
        file.read_exact(chunk).map_err(|error| State::damaged(path, &format!("it ends early ({error})")))?;
        hasher.update(chunk);
        out(&chunk[(work.bytes.start.saturating_sub(place) as usize).min(chunk.len())..])?;
        place += chunk.len() as u64;
    }
    if hasher.finalize() == work.checksum { Ok(()) } else { Err(State::damaged(path, "its checksum is wrong")) }
}

impl EventStream {
    pub fn file_name(config: &Config) -> Result<String> {
        Ok(printer(config)?.map_or_else(|| "events.parquet".to_owned(), |printer| printer.file_name()))
    }

    pub fn new(config: &Config, shard: Shard) -> Result<Self> {
        let (model, cache, printer) = (config.model()?, Cache::default(), printer(config)?);
        if let Some(species) = model.species.iter().find(|species| species.pdg == 0) {
            let remedy = format!("set species.{}.pdg", species.name);
            return Err(Error::new(format!("events need a PDG code for the {}", species.name), remedy));
        }
        if model.total_hadrons() > LARGEST_EVENT {
            let cause = format!("an event of {:.1e} hadrons would not fit in memory", model.total_hadrons());
            return Err(Error::new(
                cause,
                format!("keep the multiplicities' sum below {LARGEST_EVENT:e}, and ask for more events"),
            ));
        }
        let plan = Plan::new(
            &model,
            Settings { particles: None, techniques: Techniques::PLAIN, ..config.settings() },
            &cache,
        )?;
        let (eta, pt) = (config.window(keys::EVENT_ETA), config.window(keys::EVENT_PT));
        let options = Options {
            fixed_multiplicity: config.flag(keys::FIXED_MULTIPLICITY),
            eta,
            pt,
            proper_time: config.optional(keys::PROPER_TIME),
        };
        let file = Self::file_name(config)?;
        Ok(Self {
            effort: Effort::new(&plan, &model, 0),
            generator: Generator::new(&model, plan, options, &cache),
            numbers: shard.of(config.count(keys::EVENTS).unwrap_or_default()),
            work: EventWork { file, ..EventWork::default() },
            model,
            printer,
        })
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.generator.plan.warnings(&self.model)
    }

    pub fn progress(&self) -> f64 {
        self.work.events as f64 / (self.numbers.end - self.numbers.start) as f64
    }

    /// Goes on where a checkpoint left the file. A Parquet file cannot be reopened, so it begins again, as does a
    /// file that is gone.
    pub fn restore(&mut self, work: &EventWork, effort: Effort, file: &mut File, path: &Path) -> Result<()> {
        let length = file.metadata().map_err(|error| Error::reading(path, &error))?.len();
        if self.printer.is_some() && length > 0 {
            copy_events(work, &mut *file, path, |_| Ok(()))?;
            (self.work, self.effort) = (work.clone(), effort);
        }
        file.set_len(self.work.bytes.end).map_err(|error| Error::writing(path, &error))
    }

    /// The next events, each turned into a `T` by the thread that made it. There are none at the end.
    fn round<T: Send>(&mut self, convert: impl Fn(Event) -> T + Sync) -> Vec<T> {
        let cost = self.model.total_hadrons().max(100.0) * (self.generator.plan.cost(&self.model) / 1e4).max(1.0);
        let count = rayon::current_num_threads() * (ROUND_PARTICLES / cost).max(1.0) as usize;
        let numbers: Vec<u64> = (self.numbers.start + self.work.events..self.numbers.end).take(count).collect();
        let make = |number| {
            let event = self.generator.event(number);
            (event.energy, event.hadrons.len() as u64, convert(event))
        };
        let made: Vec<(f64, u64, T)> = numbers.into_par_iter().with_max_len(1).map(make).collect();
        let count = |(energy, particles, event)| {
            self.work.events += 1;
            self.work.energy += energy;
            self.effort.particles += particles;
            event
        };
        made.into_iter().map(count).collect()
    }

    /// All events as one table in memory.
    pub fn gather(&mut self, monitor: &Monitor) -> Result<Columns> {
        let mut hadrons = Hadrons::default();
        while self.work.events < self.numbers.end - self.numbers.start {
            self.round(|event| event).iter().for_each(|event| hadrons.add(event));
            if self.effort.particles as f64 > MOST_ROWS * self.progress() + 1e4 {
                return Err(too_much("the events", "30 million hadrons"));
            }
            monitor.done(self.progress())?;
        }
        Ok(hadrons.into_columns(&self.model))
    }

    fn put(&mut self, out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
        let mut hasher = Hasher::new_with_initial(self.work.checksum);
        hasher.update(bytes);
        (self.work.checksum, self.work.bytes.end) = (hasher.finalize(), self.work.bytes.end + bytes.len() as u64);
        out.write_all(bytes)
    }

    /// Writes all that is left, unless `pause`, which is called between rounds, gives a reason to stop.
    pub fn write<T>(
        &mut self,
        out: &mut (impl Write + Send),
        mut pause: impl FnMut(&Self) -> Option<T>,
    ) -> io::Result<Option<T>> {
        let total = self.numbers.end - self.numbers.start;
        let Some(printer) = self.printer.clone() else {
            let mut writer = ParquetWriter::new(out, &self.model)?;
            while self.work.events < total {
                self.round(|event| event).iter().try_for_each(|event| writer.add(event))?;
                if let Some(reason) = pause(self) {
                    return Ok(Some(reason));
                }
            }
            return writer.finish().map(|()| None);
        };
        if self.work.bytes.end == 0 {
            self.put(out, &printer.head())?;
            self.work.bytes.start = self.work.bytes.end;
        }
        while self.work.events < total {
            self.round(|event| printer.event(&event)).iter().try_for_each(|bytes| self.put(out, bytes))?;
            if let Some(reason) = pause(self) {
                return Ok(Some(reason));
            }
        }
        out.write_all(&printer.tail()).map(|()| None)
    }
}
