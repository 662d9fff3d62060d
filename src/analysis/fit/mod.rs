//! Bounded least squares over any of the model's parameters.

mod engine;
mod minimiser;
mod objective;
mod profile;

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

pub use engine::Engine;
use minimiser::{Linearised, Minimum, best_minimum};
pub use objective::{Objective, derivative};
use objective::{assign, scale};
pub use profile::Profile;

use crate::config::{Config, Covariance, Free, keys};
use crate::progress::Monitor;
use crate::{Error, Result};

/// The data do not constrain a parameter whose error is this many times its scale, or wider than its bounds.
const UNCONSTRAINED: f64 = 10.0;

/// A free parameter after a fit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its dotted name.
    #[serde(skip)]
    pub key: String,
    /// Its best value.
    pub value: f64,
    /// One standard deviation. A parameter that is at its bound or unconstrained has none.
    pub error: Option<f64>,
    /// Whether it ended on one of its bounds.
    pub at_bound: bool,
    /// Whether the data say anything of it.
    pub constrained: bool,
    /// How far the value moves with the seed.
    pub monte_carlo_error: Option<f64>,
    /// The keys that are tied to it.
    pub followers: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Fit {
    /// With the best values and their covariance.
    pub config: Config,
    pub parameters: Vec<Parameter>,
    /// In the order of the parameters. Those without an error have zeros.
    pub covariance: Vec<Vec<f64>>,
    /// With the fit's own random numbers.
    pub chi2: f64,
    /// Why it did not converge, if it did not.
    pub failure: Option<String>,
    pub profiles: Vec<(String, Profile)>,
    pub evaluations: usize,
    pub warnings: Vec<String>,
}

/// The configuration with its ties applied, and every free parameter within its bounds.
fn starting_point(config: &Config, parameters: &[Free], warnings: &mut Vec<String>) -> Result<Config> {
    let mut config = config.clone();
    for (follower, leader) in config.ties()? {
        config.set_number(&follower, config.number(&leader)?)?;
    }
    for parameter in parameters {
        let (Free { key, bounds, .. }, value) = (parameter, config.number(&parameter.key)?);
        let start = value.clamp(bounds.low, bounds.high);
        if value.is_infinite() && start.abs() >= 1e6 {
            let remedy = format!("give a finite start with --set {key}=VALUE, or bounds with --free {key}=LOW:HIGH");
            return Err(Error::new(format!("{key} is {value}, where a fit cannot start"), remedy));
        }
        if start != value {
            warnings.push(format!("{key} = {value} lies outside its bounds, so the fit starts at {start}"));
        }
        assign(&mut config, parameter, start)?;
    }
    Ok(config)
}

/// The scatter of the parameters between seeds: each replica's residuals r would move them by (JᵀJ)⁻¹ Jᵀ r.
fn monte_carlo_errors(
    replicas: &[DVector<f64>],
    best: &Linearised,
    inner: &[usize],
    covariance: &DMatrix<f64>,
) -> Option<DVector<f64>> {
    let (count, response) = (replicas.len() as f64, covariance * best.jacobian.select_columns(inner).transpose());
    let squares =
        replicas.iter().map(|residuals| (&response * (residuals - &best.residuals)).map(|shift| shift * shift));
    let sum = squares.reduce(|sum, square| sum + square).filter(|_| count > 1.0)?;
    Some(sum.map(|sum| (sum / (count * (count - 1.0))).sqrt()))
}

/// The parameters and their covariance, with those at a bound held fixed.
fn errors(objective: &mut Objective, best: &Linearised) -> Result<(Vec<Parameter>, Vec<Vec<f64>>)> {
    let free = objective.parameters.clone();
    let at_bound = |i: usize| best.point[i] <= free[i].bounds.low || best.point[i] >= free[i].bounds.high;
    let inner: Vec<usize> = (0..free.len()).filter(|&i| !at_bound(i)).collect();
    let covariance = best.covariance(&free, &inner);
    let noise = monte_carlo_errors(&objective.replica_residuals(&best.point)?, best, &inner, &covariance);
    let is_small =
        |i: usize, error: f64| error < (UNCONSTRAINED * scale(&free[i], best.point[i])).min(free[i].bounds.width());
    // Where a parameter with an error has its row of the covariance.
    let row = |i: usize| inner.iter().position(|&j| j == i).filter(|&row| is_small(i, covariance[(row, row)].sqrt()));
    let parameter = |i: usize| Parameter {
        key: free[i].key.clone(),
        value: best.point[i],
        error: row(i).map(|row| covariance[(row, row)].sqrt()),
        at_bound: at_bound(i),
        constrained: if at_bound(i) { is_small(i, best.jacobian.column(i).norm().recip()) } else { row(i).is_some() },
        monte_carlo_error: row(i).zip(noise.as_ref()).map(|(row, noise)| noise[row]),
        followers: free[i].followers.clone(),
    };
    let entry = |i: usize, j: usize| row(i).zip(row(j)).map_or(0.0, |(a, b)| covariance[(a.min(b), a.max(b))]);
    let matrix = (0..free.len()).map(|i| (0..free.len()).map(|j| entry(i, j)).collect()).collect();
    Ok(((0..free.len()).map(parameter).collect(), matrix))
}

/// A fit whose input has been checked.
pub struct Fitter {
    pub objective: Objective,
    pub start: Vec<f64>,
    profiled: Vec<usize>,
    iterations: usize,
    pub warnings: Vec<String>,
}

impl Fitter {
    /// A parameter to be profiled is free.
    pub fn new(config: &Config, monitor: &Monitor) -> Result<Self> {
        let (mut config, mut warnings) = (config.clone(), Vec::new());
        let profiled: Vec<String> = config.words(keys::PROFILE).into_iter().map(str::to_owned).collect();
        profiled.iter().try_for_each(|entry| config.free(entry))?;
        let parameters = config.free_parameters()?;
        if parameters.is_empty() {
            return Err(Error::new("no parameter is free", "name one with --free KEY, or use `simulate`"));
        }
        let index = |entry: &String| {
            let key = config.bounded(entry)?.key;
            let position = parameters.iter().position(|free| free.key == key || free.followers.contains(&key));
            position
                .ok_or_else(|| Error::new(format!("{key} is tied to a fixed parameter"), "profile that one instead"))
        };
        let mut profiled: Vec<usize> = profiled.iter().map(index).collect::<Result<_>>()?;
        profiled.sort_unstable();
        profiled.dedup();
        let config = starting_point(&config, &parameters, &mut warnings)?;
        let start = parameters.iter().map(|parameter| config.number(&parameter.key)).collect::<Result<_>>()?;
        let iterations = config.count(keys::ITERATIONS).unwrap_or_default() as usize;
        Ok(Self {
            objective: Objective::new(&config, parameters, monitor.clone())?,
            start,
            profiled,
            iterations,
            warnings,
        })
    }

    pub fn run(self) -> Result<Fit> {
        let Self { mut objective, start, profiled, iterations, .. } = self;
        let Minimum { best, failure } = best_minimum(&mut objective, start, iterations)?;
        let (parameters, covariance) = errors(&mut objective, &best)?;
        let shaken = parameters
            .iter()
            .filter(|p| p.monte_carlo_error.zip(p.error).is_some_and(|(noise, error)| noise > 0.3 * error));
        let noisy = |p: &Parameter| {
            format!(
                "Monte Carlo noise moves {} by over 0.3 of its error; give more --particles, or use --engine grid",
                p.key
            )
        };
        let mut warnings: Vec<String> = shaken.map(noisy).collect();
        let mut profiles = Vec::new();
        for index in profiled {
            let Parameter { key, error, .. } = &parameters[index];
            let profile = profile::profile(&mut objective, &best, index, *error, iterations)?;
            if !profile.converged {
                warnings.push(format!(
                    "the profile of {key} did not converge at every value, so its interval may be too narrow"
                ));
            }
            if profile.delta_chi2.iter().any(|&rise| rise < -0.1) {
                warnings.push(format!("the profile of {key} found a lower χ² than the fit; start the fit there"));
            }
            profiles.push((key.clone(), profile));
        }
        let mut config = objective.config_at(&best.point)?;
        let keys = parameters.iter().map(|parameter| parameter.key.clone()).collect();
        config.set_covariance(failure.is_none().then(|| Covariance { keys, matrix: covariance.clone() }));
        Ok(Fit {
            config,
            parameters,
            covariance,
            chi2: best.chi2(),
            failure,
            profiles,
            evaluations: objective.evaluations,
            warnings,
        })
    }
}
