//! `posterior.json`

use serde::{Deserialize, Serialize};

use super::fit::DerivedNumber;
use super::json::{Named, Real};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PosteriorReport {
    pub format_version: u64,
    pub converged: bool,
    pub failure: Option<String>,
    pub parameters: Named<MarginalEntry>,
    /// The numbers that the configuration gives as formulas.
    pub derived: Named<DerivedNumber>,
    pub effective_samples: Real,
    pub samples: usize,
    pub evaluations: usize,
    pub ln_evidence: Real,
    pub ln_evidence_error: Real,
    /// The root mean square by which the samples' χ² misses that of `solve`.
    pub chi2_mismatch: Real,
    pub modes: Vec<ModeEntry>,
    /// The order of the covariance's rows and columns.
    pub keys: Vec<String>,
    pub covariance: Vec<Vec<Real>>,
    /// The checksum tells whether a run that is to be resumed is this one.
    pub input_checksum: u32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MarginalEntry {
    pub mean: Real,
    pub deviation: Real,
    pub median: Real,
    /// The ends of the central 68 %.
    pub low: Real,
    pub high: Real,
    pub bounds: [Real; 2],
    /// The mean and the standard deviation of its Gaussian prior.
    pub prior: Option<[f64; 2]>,
}

/// A minimum of χ², and the part of the posterior around it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ModeEntry {
    pub weight: Real,
    pub chi2: Real,
    pub values: Named<Real>,
}
