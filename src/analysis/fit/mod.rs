//! Bounded least squares over any of the parameters of one model, or of several.

mod engine;
mod errors;
mod minimiser;
mod objective;
mod problem;
mod profile;
mod search;
mod verdict;

use serde::Serialize;

pub use engine::{Engine, Guidance};
use errors::Errors;
use minimiser::{Linearised, Minimum};
pub use objective::{Objective, derivative};
pub use problem::{Problem, addressed};
pub use profile::Profile;
use search::Minima;
pub use verdict::{misfit, p_value};

use crate::Result;
use crate::config::{Config, Covariance};

/// A free parameter after a fit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its dotted name. In a joint fit, one that is not shared has the name of its part in front: `NAME/KEY`.
    #[serde(skip)]
    pub key: String,
    /// Its best value.
    pub value: f64,
    /// One standard deviation. There is none if the data press it against a bound by more than that, or do not
    /// constrain it.
    pub error: Option<f64>,
    /// Whether it ended on one of its bounds.
    pub at_bound: bool,
    /// Whether the data say anything of it.
    pub constrained: bool,
    /// Whether it has an error, and χ² is near enough to a parabola for that to hold.
    pub parabolic: bool,
    /// How far the value moves with the seed.
    pub monte_carlo_error: Option<f64>,
    /// The keys that are tied to it.
    pub followers: Vec<String>,
}

/// One of the distinct minima.
#[derive(Debug, Clone, PartialEq)]
pub struct Valley {
    pub chi2: f64,
    /// How many of the starts led to it.
    pub starts: usize,
    pub converged: bool,
    /// In the order of the parameters.
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Fit {
    /// Each part's, with the best values and their covariance.
    pub configs: Vec<Config>,
    pub parameters: Vec<Parameter>,
    /// In the order of the parameters. Those that a bound holds have zeros.
    pub covariance: Vec<Vec<f64>>,
    /// With the fit's own random numbers.
    pub chi2: f64,
    /// Why it did not converge, if it did not.
    pub failure: Option<String>,
    pub profiles: Vec<(String, Profile)>,
    /// The best comes first.
    pub minima: Vec<Valley>,
    pub evaluations: usize,
    pub warnings: Vec<String>,
}

/// The parameters and their covariance.
fn describe(objective: &mut Objective, best: &Linearised) -> Result<(Vec<Parameter>, Vec<Vec<f64>>)> {
    let errors = Errors::new(&objective.problem.variables, best);
    let (covariance, noise) = (errors.covariance(), errors.monte_carlo(&objective.replica_residuals(&best.point)?));
    let parameter = |index: usize| {
        let (free, constrained) = (objective.problem.variables[index].free.clone(), errors.is_constrained(index));
        let error = Some(covariance[(index, index)].sqrt())
            .filter(|&error| constrained && error > 0.0 && !errors.is_pressed(index));
        Ok(Parameter {
            key: free.key,
            value: best.point[index],
            error,
            at_bound: errors.is_at_bound(index),
            constrained,
            parabolic: error.is_some() && errors.is_parabolic(objective, index)?,
            monte_carlo_error: error.and(noise.as_ref()).map(|noise| noise[index]),
            followers: free.followers,
        })
    };
    let parameters = (0..best.point.len()).map(parameter).collect::<Result<_>>()?;
    Ok((parameters, covariance.row_iter().map(|row| row.iter().copied().collect()).collect()))
}

impl Fit {
    pub fn new(objective: &mut Objective) -> Result<Self> {
        const MOST_RESTARTS: usize = 5;
        let (mut minima, mut fit) = (Minima::search(objective)?, Self::default());
        // A profile that finds a lower minimum makes that the fit.
        for restarts in 0.. {
            let Minimum { best, failure } = minima.best().clone();
            (fit.parameters, fit.covariance) = describe(objective, &best)?;
            (fit.chi2, fit.failure, fit.profiles) = (best.chi2(), failure, Vec::new());
            for index in objective.problem.profiled.clone().into_iter().filter(|_| restarts < MOST_RESTARTS) {
                fit.profiles
                    .push((fit.parameters[index].key.clone(), profile::profile(objective, &mut minima, index)?));
            }
            if minima.is_finished() {
                break;
            }
            minima.finish(objective)?;
        }
        let valley = |found: &search::Found| Valley {
            chi2: found.chi2(),
            starts: found.starts,
            converged: found.minimum.failure.is_none(),
            values: found.minimum.best.point.clone(),
        };
        (fit.minima, fit.evaluations) = (minima.found.iter().map(valley).collect(), objective.evaluations);
        let problem = &objective.problem;
        fit.warnings = verdict::warnings(&fit, problem.profiled.len(), minima.lost);
        for part in 0..problem.parts.len() {
            let (mut config, own) = (problem.config_at(part, &fit.minima[0].values)?, fit.part(problem, part));
            let keys = own.parameters.into_iter().map(|parameter| parameter.key).collect();
            config.set_covariance(fit.failure.is_none().then_some(Covariance { keys, matrix: own.covariance }));
            fit.configs.push(config);
        }
        Ok(fit)
    }

    /// As one part sees it: with its own parameters, by their keys.
    pub fn part(&self, problem: &Problem, part: usize) -> Self {
        let own = problem.own(part);
        let pick = |all: &Vec<f64>| own.iter().map(|&index| all[index]).collect();
        let key = |index: usize| problem.variables[index].key.clone();
        let profile = |&index: &usize| {
            let found = self.profiles.iter().find(|(name, _)| *name == self.parameters[index].key);
            found.map(|(_, profile)| (key(index), profile.clone()))
        };
        Self {
            configs: self.configs.get(part).into_iter().cloned().collect(),
            parameters: own.iter().map(|&i| Parameter { key: key(i), ..self.parameters[i].clone() }).collect(),
            covariance: own.iter().map(|&index| pick(&self.covariance[index])).collect(),
            profiles: own.iter().filter_map(profile).collect(),
            minima: self.minima.iter().map(|valley| Valley { values: pick(&valley.values), ..*valley }).collect(),
            failure: self.failure.clone(),
            warnings: self.warnings.clone(),
            ..*self
        }
    }
}
