//! `summary.json`. It holds no time and no path, so that a repeated run gives the same bytes.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::channel::Channel;
use super::json::Real;
use crate::monte_carlo::Shard;

/// The fields from `estimator` on are written only by the commands that they concern.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Summary {
    pub format_version: u64,
    #[serde(default)]
    pub version: String,
    pub command: String,
    pub sqrt_s_nn: f64,
    pub beam_rapidity: f64,
    pub mass_numbers: Option<[u64; 2]>,
    pub charge_numbers: Option<[u64; 2]>,
    #[serde(default)]
    pub rapidity_shift: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub participants: Real,
    /// The ends of the configured class, in per cent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub centrality: Option<[f64; 2]>,
    /// `run.time`, unless it is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Real,
    /// The names of the sources and of the species, in the order of the channels' columns.
    #[serde(default)]
    pub sources: Vec<String>,
    #[serde(default)]
    pub species: Vec<String>,
    pub chi2: Real,
    #[serde(default)]
    pub points: usize,
    #[serde(default)]
    pub particles: u64,
    #[serde(default)]
    pub steps: usize,
    pub step_bias: Real,
    #[serde(default)]
    pub scheme: String,
    pub seed: Option<u64>,

    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimator: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,

    // A result with spectra has these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_sets: Option<Vec<DataSetEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub largest_relative_error: Real,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unreached_bins: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sparse_bins: Option<usize>,
    /// The fields of [`Sums`](crate::analysis::Sums), and the same for each of the `species`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub totals: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Real,
    /// The energy that a prediction started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_sqrt_s_nn: Real,

    // A result with events has these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_energy: Real,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beam_energy: Real,
    /// The mean number of hadrons with more energy than a nucleon of the beams.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_beyond_beam: Real,
    /// The draws that left too little for the remnants.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redrawn_events: Option<u64>,
    /// By species, the part of its yield that the balance of the charges takes away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suppression: Option<Value>,
    /// The mean number of hadrons in the trigger's window of an ordinary event.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trigger_mean: Real,

    /// How many paths `trajectories.csv` has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<u64>,
    /// How many shards were merged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shards: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_shards: Option<Vec<u64>>,
    /// The folders of a joint fit's parts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<String>,
    #[serde(default)]
    pub warnings: Vec<String>,
}

impl Summary {
    /// Every channel, in the order of the tables' columns.
    pub fn channels(&self) -> Vec<Channel> {
        let pairs = self.sources.iter().flat_map(|source| self.species.iter().map(move |species| (source, species)));
        pairs.map(|(source, species)| Channel { source: source.clone(), species: species.clone() }).collect()
    }
}

/// A data set, and how well the model describes it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DataSetEntry {
    pub name: String,
    pub label: String,
    /// Such as `0–5 %`.
    pub centrality: Option<String>,
    pub chi2: Real,
    #[serde(default)]
    pub points: usize,
    pub normalisation_shift: Real,
    pub normalisation_pull: Real,
}

/// The first range in per cent that a text has, such as `0–5 %`.
pub fn centrality(text: &str) -> Option<String> {
    let range = |before: &str| {
        let (low, high) = before.trim_end().rsplit_once(['-', '–'])?;
        let low = low.trim_end().trim_end_matches('%').rsplit(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let [low, high] = [low, high.trim()].map(|end| end.parse::<f64>().ok());
        low.zip(high).filter(|&(low, high)| low < high && high <= 100.0).map(|(low, high)| format!("{low}–{high} %"))
    };
    text.match_indices('%').find_map(|(at, _)| range(&text[..at]))
}
