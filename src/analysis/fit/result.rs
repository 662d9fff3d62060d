//! What a fit found.

use serde::Serialize;

use super::problem::Problem;
use crate::analysis::derived::Derived;
use crate::config::Config;
use crate::inference::Profile;
use crate::warning::Warning;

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
    /// The mean and the standard deviation of its Gaussian prior, if it has one.
    pub prior: Option<[f64; 2]>,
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
    /// Each part's configuration, with the best values and their covariance.
    pub configs: Vec<Config>,
    pub parameters: Vec<Parameter>,
    /// In the order of the parameters. Those that a bound holds have zeros.
    pub covariance: Vec<Vec<f64>>,
    /// χ² at the minimum and at the start, with the fit's own random numbers.
    pub chi2: f64,
    pub start_chi2: f64,
    /// Why it did not converge, if it did not.
    pub failure: Option<String>,
    pub profiles: Vec<(String, Profile)>,
    /// The best comes first.
    pub minima: Vec<Valley>,
    pub evaluations: usize,
    /// In a joint fit, each key has the name of its part in front.
    pub derived: Vec<Derived>,
    pub warnings: Vec<Warning>,
}

impl Fit {
    /// The free parameters and the derived numbers, each with its error.
    pub fn numbers(&self) -> Vec<Derived> {
        let free =
            self.parameters.iter().map(|own| Derived { key: own.key.clone(), value: own.value, error: own.error });
        free.chain(self.derived.iter().cloned()).collect()
    }

    /// The fit as one part sees it: with its own parameters, by their keys.
    pub fn part(&self, problem: &Problem, part: usize) -> Self {
        let own = problem.own(part);
        let pick = |all: &Vec<f64>| own.iter().map(|&index| all[index]).collect();
        let key = |index: usize| problem.variables[index].key.clone();
        let profile = |&index: &usize| {
            let found = self.profiles.iter().find(|(name, _)| *name == self.parameters[index].key);
            found.map(|(_, profile)| (key(index), profile.clone()))
        };
        let derived = |derived: &Derived| {
            Some(Derived { key: derived.key.strip_prefix(&problem.prefix(part))?.to_owned(), ..*derived })
        };
        Self {
            configs: self.configs.get(part).into_iter().cloned().collect(),
            parameters: own.iter().map(|&i| Parameter { key: key(i), ..self.parameters[i].clone() }).collect(),
            covariance: own.iter().map(|&index| pick(&self.covariance[index])).collect(),
            profiles: own.iter().filter_map(profile).collect(),
            minima: self.minima.iter().map(|valley| Valley { values: pick(&valley.values), ..*valley }).collect(),
            failure: self.failure.clone(),
            derived: self.derived.iter().filter_map(derived).collect(),
            warnings: self.warnings.clone(),
            ..*self
        }
    }
}
