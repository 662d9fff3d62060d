//! `summary.json`. It holds no time and no path, so that a repeated run gives the same bytes.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::analysis::{Spectra, Totals};
use crate::config::{Config, FORMAT_VERSION, keys};
use crate::monte_carlo::Plan;
use crate::physics::Model;

/// What the Monte Carlo did. The grid has zeros.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub particles: u64,
    pub steps: usize,
    pub step_bias: f64,
}

impl Effort {
    pub fn new(plan: &Plan, model: &Model, particles: u64) -> Self {
        Self { particles, steps: plan.steps(), step_bias: plan.step_bias(model) }
    }
}

#[derive(Debug, Clone)]
pub struct Summary(Map<String, Value>);

impl Summary {
    pub fn new(command: &str, config: &Config, effort: Effort) -> Self {
        Self(Map::new())
            .with("format_version", FORMAT_VERSION)
            .with("version", env!("CARGO_PKG_VERSION"))
            .with("command", command)
            .with("sqrt_s_nn", config.collision().sqrt_s_nn)
            .with("beam_rapidity", config.collision().beam_rapidity())
            .with("mass_numbers", config.mass_numbers())
            .with("charge_numbers", config.charge_numbers())
            .with("rapidity_shift", config.real(keys::RAPIDITY_SHIFT))
            .with("chi2", 0.0)
            .with("points", 0)
            .with("particles", effort.particles)
            .with("steps", effort.steps)
            .with("step_bias", effort.step_bias)
            .with("scheme", config.word(keys::SCHEME))
            .with("seed", config.count(keys::SEED))
    }

    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.0.insert(key.to_owned(), json!(value));
        self
    }

    pub fn with_spectra(self, config: &Config, spectra: &Spectra) -> Self {
        let tables = [&spectra.dndeta, &spectra.pt_eta, &spectra.dndy].into_iter();
        let estimates =
            tables.chain(spectra.comparisons.iter().map(|c| &c.model)).flatten().map(|(_, estimate)| estimate);
        let totals = spectra.totals.as_ref().map(|Totals { all, species }| {
            let mut totals = json!(all);
            totals["species"] = species.iter().map(|(name, sums)| (name.clone(), json!(sums))).collect();
            totals
        });
        self.with("chi2", spectra.chi2())
            .with("points", spectra.points())
            .with("data_sets", super::reports::data_sets(config, spectra))
            .with("largest_relative_error", spectra.precision())
            .with("unreached_bins", estimates.clone().filter(|estimate| estimate.unreached).count())
            .with("sparse_bins", estimates.filter(|estimate| estimate.sparse).count())
            .with("totals", totals)
    }

    pub fn text(self) -> String {
        format!("{:#}\n", Value::Object(self.0))
    }
}
