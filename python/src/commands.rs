//! The commands.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rdm_mc::commands::{self, Choices, Parts, Style};
use rdm_mc::internal::{Target, predict_for};

use crate::config::Config;
use crate::outcome::{Outcome, arrays};
use crate::watch::Settings;
use crate::{Error, raise};

/// One of the commands that take nothing but a configuration.
#[pyfunction]
pub fn run(command: &str, config: &Config, settings: Settings) -> PyResult<Outcome> {
    let command = match command {
        "simulate" => commands::simulate,
        "solve" => commands::solve,
        "events" => commands::events,
        "trajectories" => commands::trajectories,
        _ => return Err(Error::new_err(format!("there is no command `{command}`"))),
    };
    settings.run(|options| command(&config.0, options)).map(Outcome::from)
}

/// Configurations, each with the name of its part.
pub type Named<'py> = Vec<(String, PyRef<'py, Config>)>;

pub fn parts(configs: &Named) -> Parts {
    let mut parts = Parts::default();
    for (name, config) in configs {
        parts.add(name, config.0.clone());
    }
    parts
}

#[pyfunction]
pub fn fit(configs: Named, shared: Vec<String>, settings: Settings) -> PyResult<Outcome> {
    let parts = parts(&configs);
    settings.run(|options| commands::fit_jointly(&parts, &shared, options)).map(Outcome::from)
}

#[pyfunction]
pub fn posterior(configs: Named, shared: Vec<String>, settings: Settings) -> PyResult<Outcome> {
    let parts = parts(&configs);
    settings.run(|options| commands::posterior_jointly(&parts, &shared, options)).map(Outcome::from)
}

/// What a joint fit calls the configuration from a preset, a file or a folder.
#[pyfunction]
pub fn part_name(source: PathBuf) -> String {
    Parts::name_of(&source)
}

#[pyfunction]
pub fn validate(config: &Config, against: Option<PathBuf>, settings: Settings) -> PyResult<Outcome> {
    settings.run(|options| commands::validate(&config.0, against.as_deref(), options)).map(Outcome::from)
}

/// The `target` is √s_NN, the participants and the class. The new data are those of `measured`.
#[pyfunction]
pub fn predict(
    config: &Config,
    target: [Option<String>; 3],
    measured: &Config,
    settings: Settings,
) -> PyResult<Outcome> {
    let data = measured.0.data().to_vec();
    let [sqrt_s_nn, participants, centrality] = target;
    let target = Target { sqrt_s_nn, participants, centrality };
    settings.run(|options| predict_for(&config.0, &target, data, options)).map(Outcome::from)
}

#[pyfunction]
pub fn merge(folders: Vec<PathBuf>, settings: Settings) -> PyResult<Outcome> {
    settings.run(|options| commands::merge(&folders, options)).map(Outcome::from)
}

/// The attributes of `rdm_mc._figure.Style`.
#[derive(FromPyObject)]
pub struct Chosen {
    figure: Option<String>,
    x_range: Option<[f64; 2]>,
    y_range: Option<[f64; 2]>,
    log_x: Option<bool>,
    log_y: Option<bool>,
    ratio: bool,
    single_column: bool,
    labels: Vec<String>,
}

#[pyfunction]
pub fn plot(folders: Vec<PathBuf>, chosen: Chosen, settings: Settings) -> PyResult<Vec<PathBuf>> {
    let mut style = Style::default();
    (style.figure, style.labels) = (chosen.figure, chosen.labels);
    (style.x_range, style.y_range, style.log_x, style.log_y) =
        (chosen.x_range, chosen.y_range, chosen.log_x, chosen.log_y);
    (style.ratio, style.single_column) = (chosen.ratio, chosen.single_column);
    settings.run(|options| commands::plot(&folders, &style, options))
}

#[pyfunction]
pub fn import_table<'py>(
    py: Python<'py>,
    file: PathBuf,
    made: Vec<(String, String)>,
    settings: Settings,
) -> PyResult<Bound<'py, PyDict>> {
    let mut choices = Choices::default();
    made.iter().try_for_each(|(name, text)| choices.set(name, text)).map_err(raise)?;
    let read = |options: &_| rdm_mc::internal::read_columns(commands::import(file, &choices, options)?.as_bytes());
    arrays(py, settings.run(read)?)
}

#[pyfunction]
pub fn list_tables(file: PathBuf, settings: Settings) -> PyResult<String> {
    settings.run(|_| commands::list(file))
}

/// The command line.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| rdm_mc::internal::main(arguments))
}
