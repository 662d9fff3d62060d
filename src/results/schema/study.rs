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

/// The statistics of one channel's particles.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Followed {
    pub instant: Option<bool>,
    pub particles: u64,
    pub selected: u64,
    pub correlation: Real,
    pub passed_barrier: Real,
    /// Quantiles, each under its probability.
    pub first_passage: Named<Real>,
    pub largest_excursion: Named<Real>,
}
