//! The paths of a result's files, within its folder.

use crate::spectrum::{Axis, Variable};

pub const SUMMARY: &str = "summary.json";
pub const CONFIG: &str = "config.toml";
/// The folder of the figures.
pub const FIGURES: &str = "figures";

pub const DNDETA: &str = "dndeta.csv";
pub const DNDY: &str = "dndy.csv";
pub const PT_ETA: &str = "pt_eta.csv";
pub const DRIFT: &str = "drift.csv";
pub const DENSITY: &str = "density.csv";
pub const YODA: &str = "spectra.yoda";

pub const FIT: &str = "fit.json";
pub const PARAMETERS: &str = "parameters.csv";
pub const POSTERIOR: &str = "posterior.json";
pub const SAMPLES: &str = "samples.csv";
pub const VALIDATION: &str = "validation.csv";
pub const VERDICT: &str = "validation.json";

pub const PATHS: &str = "trajectories.csv";
pub const MOMENTS: &str = "moments.csv";
pub const STUDY: &str = "trajectories.json";

pub const EVENTS_CSV: &str = "events.csv";
pub const EVENTS_HEPMC: &str = "events.hepmc";
pub const EVENTS_OSCAR: &str = "events.oscar";
pub const EVENTS_PARQUET: &str = "events.parquet";

/// The distribution of a variable against time. There is none of h.
pub fn evolution(variable: Variable) -> &'static str {
    match variable {
        Variable::Y | Variable::H => "evolution.csv",
        Variable::Eta => "evolution_eta.csv",
        Variable::Pt => "evolution_pt.csv",
    }
}

/// The model on the rows of a data set.
pub fn comparison(data_set: &str) -> String {
    format!("compare/{data_set}.csv")
}

/// The model on fine bins in pT, in the data's windows of η or y.
pub fn pt_curves(axis: Axis) -> String {
    format!("curves/{}.csv", axis.name())
}

/// dN/dη or dN/dy over the whole range, for each species and sign that is measured.
pub fn rapidity_curves(axis: Axis) -> String {
    format!("curves/dnd{}.csv", axis.name())
}

/// A file of the HEPData submission.
pub fn hepdata(name: &str) -> String {
    format!("hepdata/{name}")
}
