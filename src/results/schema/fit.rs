//! `fit.json`

use serde::{Deserialize, Serialize};

use super::json::{Named, Real};
use super::summary::DataSetEntry;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FitReport {
    pub format_version: u64,
    pub converged: bool,
    pub failure: Option<String>,
    #[serde(default)]
    pub engine: String,
    #[serde(default)]
    pub evaluations: usize,
    /// χ² of spectra that were computed anew at the best point.
    pub chi2: Real,
    pub chi2_minimised: Real,
    /// The share of the Gaussian priors in `chi2`.
    #[serde(default)]
    pub chi2_of_priors: Real,
    #[serde(default)]
    pub points: usize,
    pub ndf: usize,
    pub p_value: Real,
    /// A fit to one configuration has its data sets, and a joint fit has its parts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_sets: Option<Vec<DataSetEntry>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Named<FittedPart>>,
    pub parameters: Named<FittedParameter>,
    /// The numbers that the configuration gives as formulas.
    #[serde(default)]
    pub derived: Named<DerivedNumber>,
    /// The order of the matrices' rows and columns.
    pub keys: Vec<String>,
    #[serde(default)]
    pub covariance: Vec<Vec<Real>>,
    /// A parameter that is held has no correlations.
    pub correlation: Vec<Vec<Real>>,
    #[serde(default)]
    pub profiles: Named<Profile>,
    #[serde(default)]
    pub minima: Vec<Minimum>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DerivedNumber {
    pub value: Real,
    pub error: Real,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FittedPart {
    pub chi2: Real,
    pub points: usize,
    pub data_sets: Vec<DataSetEntry>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FittedParameter {
    pub value: Real,
    pub error: Real,
    pub at_bound: bool,
    pub constrained: bool,
    pub parabolic: bool,
    pub monte_carlo_error: Real,
    pub followers: Vec<String>,
    /// The mean and the standard deviation of its Gaussian prior.
    pub prior: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Profile {
    /// The ends of the 68 % interval, where it has them.
    pub low: Real,
    pub high: Real,
    /// Every range with Δχ² < 1. One that reaches the end of the scan lacks that end.
    #[serde(default)]
    pub regions: Vec<[Real; 2]>,
    pub lower_limit: Real,
    pub upper_limit: Real,
    pub values: Vec<Real>,
    pub delta_chi2: Vec<Real>,
    #[serde(default)]
    pub converged: bool,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Minimum {
    pub chi2: Real,
    pub starts: usize,
    pub converged: bool,
    pub values: Named<Real>,
}
