//! The course of a fit: the search, the profiles, and the errors at the lowest minimum.

use super::objective::Objective;
use super::problem::Problem;
use super::result::{Fit, Parameter, Valley};
use super::starts::{second_start, with_yields};
use super::verdict;
use crate::Result;
use crate::analysis::derived::{Derived, derived};
use crate::config::{Config, Covariance, keys};
use crate::inference::{Errors, Found, Linearised, Minima, Profile, Search, Surface, profile};
use crate::warning::Kind;

/// A profile that finds a lower minimum makes that the fit, at most so often.
const MOST_RESTARTS: usize = 5;

fn search(problem: &Problem) -> Search<Objective> {
    Search {
        start: problem.start.clone(),
        starts: problem.most(keys::STARTS),
        seed: problem.parts[0].1.settings().seed,
        iterations: problem.most(keys::ITERATIONS),
        prepare: with_yields,
        second_start,
    }
}

/// The parameters at a minimum, and their covariance.
fn describe(surface: &mut Surface<Objective>, best: &Linearised) -> Result<(Vec<Parameter>, Vec<Vec<f64>>)> {
    let errors = Errors::new(best);
    let noise = errors.noise(&surface.problem.replica_residuals(&best.point)?);
    let parameter = |index: usize| {
        let free = surface.problem.problem.variables[index].free.clone();
        let error = errors.error(index);
        Ok(Parameter {
            key: free.key,
            value: best.point[index],
            error,
            at_bound: errors.is_at_bound(index),
            constrained: errors.is_constrained(index),
            parabolic: error.is_some() && errors.is_parabolic(surface, index)?,
            monte_carlo_error: error.and(noise.as_ref()).map(|noise| noise[index]),
            followers: free.followers,
            prior: surface.problem.problem.variables[index].prior,
        })
    };
    Ok(((0..best.point.len()).map(parameter).collect::<Result<_>>()?, errors.covariance()))
}

/// The profiles that were asked for, each with its parameter's name.
fn profiles(surface: &mut Surface<Objective>, minima: &mut Minima) -> Result<Vec<(String, Profile)>> {
    let problem = &surface.problem.problem;
    let named: Vec<_> = problem.profiled.iter().map(|&i| (i, problem.variables[i].free.key.clone())).collect();
    named.into_iter().map(|(index, name)| Ok((name, profile(surface, minima, index)?))).collect()
}

fn valley(found: &Found) -> Valley {
    Valley {
        chi2: found.chi2(),
        starts: found.starts,
        converged: found.minimum.failure.is_none(),
        values: found.minimum.best.point.clone(),
    }
}

impl Fit {
    pub fn new(objective: &mut Objective) -> Result<Self> {
        let mut surface = Surface::new(objective);
        let mut minima = search(&surface.problem.problem).run(&mut surface)?;
        let mut fit = Self::default();
        for restarts in 0.. {
            (fit.parameters, fit.covariance) = describe(&mut surface, &minima.best().best)?;
            fit.profiles = if restarts < MOST_RESTARTS { profiles(&mut surface, &mut minima)? } else { Vec::new() };
            if minima.is_best_refined() {
                break;
            }
            minima.refine_best(&mut surface)?;
        }
        fit.evaluations = surface.evaluations;
        let problem = &objective.problem;
        fit.chi2 = minima.best().best.chi2();
        fit.start_chi2 = minima.start_chi2;
        fit.failure =
            minima.best().failure.map(|failure| verdict::explained(failure, problem, &minima.best().best.point));
        fit.minima = minima.found.iter().map(valley).collect();
        fit.warnings = Kind::Fit.of(verdict::warnings(&fit, problem, minima.lost));
        fit.configs = (0..problem.parts.len()).map(|part| fit.config(problem, part)).collect::<Result<_>>()?;
        for (part, config) in fit.configs.iter().enumerate() {
            let named = |own: Derived| Derived { key: problem.prefix(part) + &own.key, ..own };
            fit.derived.extend(derived(config)?.into_iter().map(named));
        }
        Ok(fit)
    }

    /// A part's configuration with the best values, and with their covariance if the fit has converged.
    fn config(&self, problem: &Problem, part: usize) -> Result<Config> {
        let mut config = problem.config_at(part, &self.minima[0].values)?;
        let own = self.part(problem, part);
        let keys = own.parameters.into_iter().map(|parameter| parameter.key).collect();
        config.set_covariance(self.failure.is_none().then_some(Covariance { keys, matrix: own.covariance }));
        Ok(config)
    }
}
