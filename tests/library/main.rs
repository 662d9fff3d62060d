//! The library's physics, engines and analyses. Every test is seeded, and takes its tolerance from the error.

mod asymmetry;
mod bounds;
mod commands;
mod config;
mod conservation;
mod correlations;
mod coverage;
mod derived;
mod diffusivity;
mod equilibrium;
mod error_bars;
mod events;
mod fit;
mod formulas;
mod grid;
mod hadrons;
mod humps;
mod meshes;
mod minima;
mod paths;
mod posterior;
mod priors;
mod random_formulas;
mod rare_paths;
mod references;
mod saving;
mod schemes;
mod shared_parts;
mod smoothness;
mod sources;
mod spectra;
mod starts;
mod strides;
mod time;
mod validation;
mod whole_events;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rdm_mc::commands::Data;
use rdm_mc::internal::Monitor;
use rdm_mc::internal::grid::{Mesh, Solution};
use rdm_mc::internal::measurements::{Choices, read_solution};
use rdm_mc::internal::monte_carlo::Plan;
use rdm_mc::internal::physics::{Cache, Relaxation};
use rdm_mc::internal::spectrum::Table;
use rdm_mc::{Config, Spectra};

const PIONS: &str = r#"species=[{name="pion",mass=0.13957,fraction=1,pdg=211}]"#;
const PROTONS: &str = r#"species=[{name="proton",mass=0.93827,fraction=1,pdg=2212}]"#;
/// Leaves pt_eta.csv few bins, where a test does not look at it.
const FEW_BINS: &str = "binning.joint_eta=0:2:1 binning.pt=0,1,2";

/// Sets all three shapes, as the reference `tensor` does.
const TENSOR: &str =
    "*.transverse_shape=cosh(h)^-0.5 *.longitudinal_shape=1+0.5*tanh(y/3)^2/mt *.correlation=-0.6*tanh(h)*tanh(y)";

/// A preset, amended by `KEY=VALUE` words. `*.NAME` sets both sources, and `D_L` and `D_T` their diffusivities.
fn configured(preset: &str, settings: &str) -> Config {
    let mut config = Config::preset(preset).unwrap();
    let settings = settings.replace("D_L=", "*.longitudinal_diffusivity=").replace("D_T=", "*.transverse_diffusivity=");
    for (key, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        for source in ["central", "fragmentation"] {
            config.set(&key.replace('*', source), value).unwrap();
        }
    }
    config
}

fn config(settings: &str) -> Config {
    configured("pbpb2760", settings)
}

/// The process with this index, with its densities.
fn relaxation(config: &Config, index: usize) -> Arc<Relaxation> {
    Cache::default().relaxation(config.model().unwrap().processes()[index]).unwrap()
}

/// The grid's density of a process at δ = 1.
fn solved(relaxation: &Arc<Relaxation>) -> Solution {
    Solution::new(relaxation.clone(), Mesh::new(relaxation, 1.0), 1.0, &Monitor::default()).unwrap()
}

fn reference_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/reference/{name}.csv"))
}

/// The cells of a reference table's rows.
fn reference_rows(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(reference_path(name)).unwrap();
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .skip(1)
        .map(|line| line.split(',').map(str::to_owned).collect())
        .collect()
}

/// The model on the bins of a reference table, and the table's values.
fn against_reference(
    name: &str,
    mut config: Config,
    engine: fn(&Config) -> rdm_mc::Result<Spectra>,
) -> (Table, Vec<f64>) {
    let path = reference_path(name);
    config.set_data(vec![Data::find(&path, &Choices::default()).unwrap()]);
    (
        engine(&config).unwrap().comparisons.remove(0).model,
        read_solution(&path).unwrap().rows.iter().map(|row| row.value).collect(),
    )
}

/// With one data set, given as the project's CSV.
fn with_rows(mut config: Config, rows: &str) -> Config {
    config.set("data", format!("[{{rows={rows:?}}}]")).unwrap();
    config
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
}

/// Among thousands of pulls, with errors that are themselves known to 9 %, chance gives none as large as this.
const SIGMAS: f64 = 5.0;

#[track_caller]
fn assert_within(value: f64, expected: f64, tolerance: f64, what: impl std::fmt::Display) {
    assert!((value - expected).abs() <= tolerance, "{what}: {value} is not within {tolerance:.2e} of {expected}");
}

/// The bias that a run of this configuration states for its steps and tables.
fn stated_bias(config: &Config) -> f64 {
    let model = config.model().unwrap();
    Plan::new(&model, config.settings(), &Cache::default()).unwrap().step_bias(&model)
}

/// Particles against the grid, in every bin above 1 % of its table's peak.
#[track_caller]
fn assert_engines_agree(config: &Config, bias: f64) {
    let (particles, grid) = (rdm_mc::simulate(config).unwrap(), rdm_mc::solve(config).unwrap());
    for (particles, grid) in [(particles.dndeta, grid.dndeta), (particles.pt_eta, grid.pt_eta)] {
        let peak = grid.iter().map(|row| row.1.value).fold(0.0, f64::max);
        assert!(peak > 0.0);
        for ((bin, a), (_, b)) in particles.iter().zip(&grid).filter(|(_, row)| row.1.value > 0.01 * peak) {
            assert_within(a.value, b.value, SIGMAS * a.error + b.error + bias * b.value, bin);
        }
    }
}
