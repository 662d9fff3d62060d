//! What a posterior has found.

use crate::Result;
use crate::analysis::derived::Derived;
use crate::analysis::fit::Problem;
use crate::config::{Config, Covariance};
use crate::inference::posterior::Samples;
use crate::warning::Warning;

/// The probability beyond one standard deviation of a Gaussian, on one side.
const TAIL: f64 = 0.158_655;

/// A mode with more weight makes the covariance a fair summary.
const DOMINANT: f64 = 0.95;

/// The posterior of one parameter.
#[derive(Debug, Clone)]
pub struct Marginal {
    pub key: String,
    pub mean: f64,
    pub deviation: f64,
    pub median: f64,
    /// The ends of the central 68 %.
    pub low: f64,
    pub high: f64,
    pub bounds: [f64; 2],
    /// For each bound, whether the posterior is still large there.
    pub reaches_bounds: [bool; 2],
    pub prior: Option<[f64; 2]>,
}

#[derive(Debug, Clone)]
pub struct Sample {
    pub point: Vec<f64>,
    /// The χ² of the data, without the priors.
    pub chi2: f64,
    pub weight: f64,
}

/// A minimum of χ², and the weight of the samples around it.
#[derive(Debug, Clone)]
pub struct Mode {
    pub point: Vec<f64>,
    pub chi2: f64,
    pub weight: f64,
}

/// One of the configurations.
#[derive(Debug, Clone)]
pub struct Part {
    pub name: String,
    /// The configuration has the best point, and the covariance if the posterior has converged and one mode dominates it.
    pub config: Config,
    /// The mean and the standard deviation of its free parameters and derived numbers.
    pub numbers: Vec<Derived>,
    /// The model's standard deviation in each of its bins.
    pub band: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Posterior {
    pub marginals: Vec<Marginal>,
    pub covariance: Vec<Vec<f64>>,
    pub derived: Vec<Derived>,
    pub samples: Vec<Sample>,
    pub modes: Vec<Mode>,
    pub parts: Vec<Part>,
    pub effective: f64,
    /// ln Z and its error.
    pub ln_evidence: [f64; 2],
    /// The root mean square by which the samples' χ² misses that of `solve`.
    pub mismatch: f64,
    pub evaluations: usize,
    /// Why it has not converged, if it has not.
    pub failure: Option<String>,
    pub warnings: Vec<Warning>,
}

/// The marginal of each parameter, and their covariance.
pub(super) fn marginals(problem: &Problem, samples: &Samples) -> (Vec<Marginal>, Vec<Vec<f64>>) {
    /// A bound is reached if this part of the samples lies within this part of a standard deviation from it.
    const REACHED: [f64; 2] = [0.01, 0.25];
    let (mean, covariance) = samples.moments(&samples.list.iter().map(|sample| &sample.point).collect::<Vec<_>>());
    let marginal = |index: usize| {
        let (variable, deviation) = (&problem.variables[index], covariance[(index, index)].sqrt());
        let bounds = [variable.free.bounds.low, variable.free.bounds.high];
        let [least, low, median, high, most] =
            samples.quantiles(index, [REACHED[0], TAIL, 0.5, 1.0 - TAIL, 1.0 - REACHED[0]]);
        let reaches_bounds = [least - bounds[0], bounds[1] - most].map(|distance| distance < REACHED[1] * deviation);
        let (key, prior) = (variable.free.key.clone(), variable.prior);
        Marginal { key, mean: mean[index], deviation, median, low, high, bounds, reaches_bounds, prior }
    };
    let rows = covariance.row_iter().map(|row| row.iter().copied().collect());
    ((0..problem.variables.len()).map(marginal).collect(), rows.collect())
}

impl Posterior {
    /// Adds the next part with its `band`, at the best point of the heaviest mode.
    pub(super) fn add_part(&mut self, problem: &Problem, samples: &Samples, band: Vec<f64>) -> Result<()> {
        let (part, best) = (self.parts.len(), &self.modes[0].point);
        let (own, mut config) = (problem.own(part), problem.config_at(part, best)?);
        let keys: Vec<String> = own.iter().map(|&index| problem.variables[index].key.clone()).collect();
        let free = |(key, &index): (&String, &usize)| Derived {
            key: key.clone(),
            value: self.marginals[index].mean,
            error: Some(self.marginals[index].deviation),
        };
        let mut numbers: Vec<Derived> = keys.iter().zip(own).map(free).collect();
        let derived = derived_numbers(problem, part, samples, &config)?;
        self.derived
            .extend(derived.iter().map(|number| Derived { key: problem.prefix(part) + &number.key, ..*number }));
        numbers.extend(derived);
        let matrix = own.iter().map(|&row| own.iter().map(|&column| self.covariance[row][column]).collect()).collect();
        config.set_covariance(
            (self.failure.is_none() && self.modes[0].weight > DOMINANT).then_some(Covariance { keys, matrix }),
        );
        self.parts.push(Part { name: problem.parts[part].0.clone(), config, numbers, band });
        Ok(())
    }
}

/// The mean and the standard deviation of each number that a part gives as a formula.
fn derived_numbers(problem: &Problem, part: usize, samples: &Samples, best: &Config) -> Result<Vec<Derived>> {
    let at_best = best.derived();
    if at_best.is_empty() {
        return Ok(Vec::new());
    }
    let mut values: Vec<Vec<f64>> = Vec::new();
    for sample in &samples.list {
        let own = problem.config_at(part, &sample.point)?.derived();
        // A sample without a model has no weight, and may lack some of the numbers.
        values.push(if own.len() == at_best.len() { &own } else { &at_best }.iter().map(|number| number.1).collect());
    }
    let (mean, covariance) = samples.moments(&values);
    let number = |(index, (key, at_best)): (usize, (String, f64))| match covariance[(index, index)].sqrt() {
        error if error > 1e-12 * at_best.abs() => Derived { key, value: mean[index], error: Some(error) },
        _ => Derived { key, value: at_best, error: at_best.is_finite().then_some(0.0) },
    };
    Ok(at_best.into_iter().enumerate().map(number).collect())
}
