//! A run's events on their way into a file, or into a table in memory.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use crate::analysis::{EventRun, EventSums};
use crate::monte_carlo::Shard;
use crate::progress::Monitor;
use crate::results::events::{Hadrons, Heading, ParquetWriter, Printer, copy_events};
use crate::results::tables::Columns;
use crate::results::{Extent, State, too_much};
use crate::{Config, Error, Result};

/// The rows of a table in memory, which take 100 bytes each.
const MOST_ROWS: f64 = 3e7;
/// The first events may exceed their share of those rows by so many, as their number scatters.
const SPARE_ROWS: f64 = 1e4;
/// The factor by which that table is made longer than the events so far suggest.
const MARGIN: f64 = 1.02;

pub struct EventFile {
    pub run: EventRun,
    pub name: String,
    /// Parquet has no printer.
    printer: Option<Printer>,
    heading: Heading,
    /// What has been written of a text file.
    extent: Extent,
}

impl EventFile {
    pub fn new(config: &Config, shard: Shard, monitor: &Monitor) -> Result<Self> {
        let (printer, run) = (Printer::of(config)?, EventRun::new(config, shard, monitor)?);
        let heading = Heading::new(&run.model, config.trigger().is_some());
        Ok(Self { name: Printer::file_name(printer.as_ref()), printer, heading, run, extent: Extent::default() })
    }

    pub fn state(&self, config: &Config, shard: Shard) -> State {
        State::of_events(config.to_toml(), shard, self.run.sums.clone(), self.name.clone(), self.extent.clone())
    }

    /// Goes on where a checkpoint left the file. A Parquet file cannot be reopened, so it begins again, as does a
    /// file that is gone.
    pub fn restore(&mut self, sums: &EventSums, extent: Extent, file: &mut File, path: &Path) -> Result<()> {
        let length = file.metadata().map_err(|error| Error::reading(path, &error))?.len();
        if self.printer.is_some() && length > 0 {
            copy_events(&extent, &mut *file, path, |_| Ok(()))?;
            self.run.restore(sums);
            self.extent = extent;
        }
        file.set_len(self.extent.bytes.end).map_err(|error| Error::writing(path, &error))
    }

    /// All events as one table in memory.
    pub fn gather(&mut self, monitor: &Monitor) -> Result<Columns> {
        let mut hadrons = Hadrons::new(self.heading.clone());
        while !self.run.is_complete() {
            let events = self.run.round(|event| event)?;
            if self.run.sums.effort.particles as f64 > MOST_ROWS * self.run.progress() + SPARE_ROWS {
                return Err(too_much("the events", "30 million hadrons"));
            }
            let rows = self.run.sums.effort.particles;
            let expected = (MARGIN * rows as f64 / self.run.progress()).min(MOST_ROWS);
            hadrons.reserve(rows as usize, expected as usize).map_err(|_| Error::out_of_memory())?;
            for event in &events {
                hadrons.add(event);
            }
            monitor.done(self.run.progress())?;
        }
        Ok(hadrons.into_columns())
    }

    /// Writes all that is left to `out`, which messages call `path`. Between rounds, `pause` may stop it with an error.
    pub fn write(
        &mut self,
        out: &mut (impl Write + Send),
        path: &Path,
        mut pause: impl FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        let failed = |error: io::Error| Error::writing(path, &error);
        let Some(printer) = self.printer.clone() else {
            let mut writer = ParquetWriter::new(out, self.heading.clone()).map_err(failed)?;
            while !self.run.is_complete() {
                self.run.round(|event| event)?.iter().try_for_each(|event| writer.add(event)).map_err(failed)?;
                pause(self)?;
            }
            return writer.finish().map_err(failed);
        };
        if self.extent.bytes.end == 0 {
            self.extent.begin(out, &printer.head()).map_err(failed)?;
        }
        while !self.run.is_complete() {
            for bytes in self.run.round(|event| printer.event(&event))? {
                self.extent.append(out, &bytes).map_err(failed)?;
            }
            pause(self)?;
        }
        out.write_all(&printer.tail()).map_err(failed)
    }
}
