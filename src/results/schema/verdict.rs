//! `validation.json`

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::json::Real;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct VerdictReport {
    pub format_version: u64,
    pub passed: bool,
    /// The table that was tested in place of the grid.
    pub against: Option<String>,
    pub p_value: Real,
    pub significance: Real,
    pub tolerance: Real,
    pub largest_difference: Option<Difference>,
    /// The earliest δ at which the solution fails.
    #[serde(default)]
    pub first_failure: Real,
    #[serde(default)]
    pub times: Vec<TestedTime>,
    /// The relative error of the integrals over a mesh.
    #[serde(default)]
    pub mesh_error: Real,
    pub detectable_in_one_bin: Real,
    pub detectable_overall: Real,
    pub detectable_in_shape: Real,
    /// Each statistical test, with the fields that the validation gives it.
    #[serde(default)]
    pub tests: Value,
}

/// The verdict at one time.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TestedTime {
    pub delta: f64,
    pub passed: bool,
    pub p_value: Real,
    pub largest_difference: Option<Difference>,
}

/// The bin in which the model and the particles differ most.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Difference {
    pub table: String,
    pub bin: String,
    #[serde(default)]
    pub delta: Real,
    pub model: Real,
    pub particles: Real,
    pub pull: Real,
}
