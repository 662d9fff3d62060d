//! What a command gives.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::analysis::fit::Parameter;
use crate::config::keys::unknown;
use crate::results::schema::file;
use crate::results::tables::{Columns, read_columns};
use crate::results::{Files, figures};
use crate::{Config, Error, Result, Spectra};

/// What is known of a run besides its files.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Record {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    pub failure: Option<String>,
    pub has_figures: bool,
    /// Events that went to no file are drawn again for a folder, from the same seed and as the same shard.
    pub redrawn: bool,
    pub shard: Option<String>,
}

/// The result of a command: the files of its folder, in memory or on disk. It displays as the command's report.
#[derive(Debug, Clone)]
pub struct Outcome {
    pub(super) config: Config,
    pub(super) files: Files,
    pub(super) record: Record,
    pub(super) spectra: Option<Spectra>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) parts: Vec<(String, Outcome)>,
    pub(super) hadrons: Option<Columns>,
}

impl Outcome {
    pub(super) fn new(config: Config, files: Files, record: Record) -> Self {
        Self { config, files, record, spectra: None, parameters: Vec::new(), parts: Vec::new(), hadrons: None }
    }

    /// The configuration that repeats the run. After a fit it has the best values and their covariance.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The spectra, if the command computed any.
    pub fn spectra(&self) -> Option<&Spectra> {
        self.spectra.as_ref()
    }

    /// The free parameters of a fit.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The parts of a joint fit, by name. Each has its own configuration, and that of the whole is the first one's.
    pub fn parts(&self) -> &[(String, Outcome)] {
        &self.parts
    }

    /// Why a validation failed or a fit did not converge, if that is so.
    pub fn failure(&self) -> Option<&str> {
        self.record.failure.as_deref()
    }

    /// Every warning of the run.
    pub fn warnings(&self) -> &[String] {
        &self.record.warnings
    }

    /// The folder that the command wrote, if it was given one.
    pub fn folder(&self) -> Option<&Path> {
        self.files.folder.as_deref()
    }

    /// The names of its files, such as `summary.json` and `compare/NAME.csv`.
    pub fn files(&self) -> Vec<String> {
        self.files.names()
    }

    /// The contents of one of them.
    pub fn file(&self, name: &str) -> Result<Vec<u8>> {
        self.files.read(name)?.ok_or_else(|| self.lacks(name))
    }

    pub(super) fn lacks(&self, name: &str) -> Error {
        unknown("file", name, self.files().iter().map(String::as_str))
    }

    /// The columns of a CSV file. Events that went to no folder are `events.csv`, whatever their format.
    pub fn table(&self, name: &str) -> Result<Columns> {
        if let Some(hadrons) = self.hadrons.as_ref().filter(|_| name == file::EVENTS_CSV) {
            return Ok(hadrons.clone());
        }
        let file = self.files.open(name)?.ok_or_else(|| self.lacks(name))?;
        read_columns(file).map_err(|error| error.within(self.files.path(name).display()))
    }

    /// The path within the folder and the contents of each figure.
    pub fn figures(&self) -> Result<Vec<(String, Vec<u8>)>> {
        figures::draw(&self.files, &figures::Style::default())
    }
}

/// The configuration, the record, the folder and the files in memory.
type Pieces = (String, String, Option<PathBuf>, BTreeMap<String, Vec<u8>>);

#[doc(hidden)]
impl Outcome {
    /// The table of events, without a copy.
    pub fn take_hadrons(&mut self) -> Option<Columns> {
        self.hadrons.take()
    }

    /// For another process of the same release. Spectra and parameters go along only as files.
    pub fn to_pieces(&self) -> Pieces {
        let Files { folder, memory } = self.files.clone();
        (self.config.to_toml(), serde_json::json!(self.record).to_string(), folder, memory)
    }

    pub fn from_pieces((config, record, folder, memory): Pieces) -> Result<Self> {
        let foreign = |error| Error::new(format!("this result is of another release ({error})"), "pass on its folder");
        let record = serde_json::from_str(&record).map_err(foreign)?;
        Ok(Self::new(Config::from_toml(&config, Path::new(""))?, Files { folder, memory }, record))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.record.lines.join("\n"))
    }
}
