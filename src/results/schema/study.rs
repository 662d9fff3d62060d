//! `trajectories.json`

use serde::{Deserialize, Serialize};

use super::json::{Named, Real};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Study {
    pub format_version: u64,
    pub notes: Vec<String>,
    pub selection: Cuts,
    pub barrier: Real,
    /// Whether the paths have weights.
    pub weighted: bool,
    /// The part of the followed hadrons that the selection takes, and their number in an event.
    pub probability: Real,
    pub probability_error: Real,
    pub hadrons: Real,
    pub hadrons_error: Real,
    pub effective_paths: Real,
    /// The keys are the names of the channels' columns.
    pub channels: Named<Followed>,
}

/// Each range is empty or has two ends, of which an infinite one is missing.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Cuts {
    pub channels: Vec<String>,
    pub y: Vec<Real>,
    pub eta: Vec<Real>,
    pub pt: Vec<Real>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Spread {
    pub mean: Real,
    /// The error of the mean.
    pub error: Real,
    pub deviation: Real,
}

/// The statistics of one channel's particles.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Followed {
    pub instant: Option<bool>,
    pub particles: u64,
    pub selected: u64,
    pub effective_paths: Real,
    /// The probability that one of its particles is selected.
    pub probability: Real,
    pub probability_error: Real,
    /// Where the selected ones start: in y, in h, and in the variables of the cuts.
    pub start: Named<Spread>,
    pub correlation: Real,
    pub passed_barrier: Real,
    /// Quantiles, each under its probability.
    pub first_passage: Named<Real>,
    pub largest_excursion: Named<Real>,
}
