//! The JSON files of a result.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::table::damaged;
use crate::config::FORMAT_VERSION;
use crate::results::Files;
use crate::{Error, Result};

/// The contents of a file, or `None` if there is none.
pub fn read<T: DeserializeOwned>(files: &Files, name: &str) -> Result<Option<T>> {
    #[derive(Deserialize)]
    struct Stamp {
        format_version: u64,
    }
    let (Some(bytes), path) = (files.read(name)?, &files.path(name)) else { return Ok(None) };
    let explain = |error: serde_json::Error| {
        let message = error.to_string();
        damaged(path, error.line() as u64, message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
    };
    // The version comes first, because the rest of a newer file may have any shape.
    let Stamp { format_version } = serde_json::from_slice(&bytes).map_err(explain)?;
    if format_version > FORMAT_VERSION {
        let cause = format!("format_version is {format_version}, and this program reads up to {FORMAT_VERSION}");
        return Err(Error::new(cause, "use a newer rdm-mc").within(path.display()));
    }
    serde_json::from_slice(&bytes).map(Some).map_err(explain)
}

#[derive(Deserialize)]
pub struct Summary {
    pub command: String,
    pub sqrt_s_nn: f64,
    pub beam_rapidity: f64,
    /// Format 1 has them only in its configuration.
    pub mass_numbers: Option<[u64; 2]>,
    pub charge_numbers: Option<[u64; 2]>,
    #[serde(default)]
    pub rapidity_shift: f64,
    #[serde(default)]
    pub data_sets: Vec<Credit>,
    /// Of a joint fit.
    #[serde(default)]
    pub parts: Vec<String>,
}

#[derive(Deserialize)]
pub struct Credit {
    pub name: String,
    pub label: String,
    pub centrality: Option<String>,
    #[serde(default)]
    pub normalisation_shift: f64,
    pub normalisation_pull: Option<f64>,
}

impl Summary {
    pub(super) fn read(files: &Files) -> Result<Self> {
        let folder = &files.folder.clone().unwrap_or_default();
        let refuse = |cause: &str| {
            let remedy = "give the folder that a command such as `simulate` wrote";
            Error::new(format!("{} {cause}", folder.display()), remedy)
        };
        if files.folder.is_some() && !folder.metadata().map_err(|error| Error::reading(folder, &error))?.is_dir() {
            return Err(refuse("is not a folder"));
        }
        let mut summary: Self =
            read(files, "summary.json")?.ok_or_else(|| refuse("is not a result: it has no summary.json"))?;
        if summary.mass_numbers.is_none() {
            let config = files.read("config.toml")?.and_then(|bytes| toml::from_slice::<toml::Table>(&bytes).ok());
            let both = |key: &str| Some([config.as_ref()?.get("collision")?.get(key)?.as_integer()? as u64; 2]);
            (summary.mass_numbers, summary.charge_numbers) = (both("mass_number"), both("charge_number"));
        }
        Ok(summary)
    }
}

/// `trajectories.json`
#[derive(Deserialize, Default)]
#[serde(default)]
pub struct Study {
    pub selection: Cuts,
    pub channels: BTreeMap<String, Followed>,
}

/// Each range is empty, or has two ends, of which an infinite one is `null`.
#[derive(Deserialize, Default)]
#[serde(default)]
pub struct Cuts {
    pub y: Vec<Option<f64>>,
    pub eta: Vec<Option<f64>>,
    pub pt: Vec<Option<f64>>,
    pub channels: Vec<String>,
}

#[derive(Deserialize)]
pub struct Followed {
    pub instant: Option<bool>,
    #[serde(default)]
    pub selected: f64,
}

#[derive(Deserialize)]
pub struct Verdict {
    pub passed: bool,
    /// The table that was tested in place of the grid.
    pub against: Option<String>,
}

/// JSON has `null` for a number that is not finite, hence the options.
#[derive(Deserialize)]
pub struct Fit {
    pub converged: bool,
    pub chi2: Option<f64>,
    pub ndf: u64,
    pub keys: Vec<String>,
    pub parameters: BTreeMap<String, Parameter>,
    pub correlation: Vec<Vec<Option<f64>>>,
    #[serde(default)]
    pub profiles: BTreeMap<String, Profile>,
}

#[derive(Deserialize)]
pub struct Parameter {
    pub value: Option<f64>,
    pub error: Option<f64>,
}

#[derive(Deserialize)]
pub struct Profile {
    /// The ends of the 68 % interval, where it has them.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// Format 1 may have only the one between those ends.
    pub regions: Option<Vec<[Option<f64>; 2]>>,
    pub lower_limit: Option<f64>,
    pub upper_limit: Option<f64>,
    pub values: Vec<Option<f64>>,
    pub delta_chi2: Vec<Option<f64>>,
}
