//! The lowest minimum from several starts, and the others that were met.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::minimiser::{CONVERGED_IN_NOISE, Linearised, Minimum, polish, renewed, settle};
use super::objective::Objective;
use super::problem::{Problem, Variable};
use crate::Result;
use crate::config::keys;

/// Further starts lie within this factor of the first.
const SPREAD: f64 = 3.0;

/// A distinct minimum.
#[derive(Debug, Clone)]
pub struct Found {
    pub minimum: Minimum,
    /// How many of the starts led to it. A profile may have found it instead.
    pub starts: usize,
    is_polished: bool,
}

impl Found {
    pub fn chi2(&self) -> f64 {
        self.minimum.best.chi2()
    }
}

/// The best comes first.
#[derive(Debug, Clone)]
pub struct Minima {
    pub found: Vec<Found>,
    /// The starts that had no model.
    pub lost: usize,
    pub iterations: usize,
}

/// Where the model is off by more than a factor of 2 throughout, the shapes would go astray to make up for it. So the
/// multiplicities, which cost nothing, go first. None is left at 0, where its source would have no slopes.
fn with_yields(objective: &mut Objective, start: Vec<f64>, iterations: usize) -> Result<Vec<f64>> {
    let variables = objective.problem.variables.clone();
    let (yields, shapes): (Vec<usize>, Vec<usize>) = (0..start.len()).partition(|&i| variables[i].is_multiplicity());
    if yields.is_empty() || objective.excesses(&start)?.iter().all(|excess| (0.5..=2.0).contains(excess)) {
        return Ok(start);
    }
    let mut point = settle(objective, start, &shapes, iterations.max(60))?.best.point;
    for &index in &yields {
        let beside = yields.iter().filter(|&&other| variables[other].parts == variables[index].parts);
        let least = 0.02 * beside.map(|&other| point[other]).fold(0.0, f64::max);
        point[index] = variables[index].clamp(point[index].max(least));
    }
    Ok(point)
}

/// χ² has side minima in which a source has no hadrons, or diffuses so fast that it forgets its start. Their mark is
/// a parameter that the data have lost hold of. This gives its section's doubtful parameters their typical sizes.
fn second_start(variables: &[Variable], best: &Linearised) -> Option<Vec<f64>> {
    let section = |index: usize| (variables[index].key.split('.').next(), &variables[index].parts);
    let (all, errors) = (0..variables.len(), best.free_errors(variables));
    let relative_error = |index: usize| errors[index] / variables[index].scale(best.point[index]);
    let loose: Vec<_> = all.clone().filter(|&index| relative_error(index) > 1.0).map(section).collect();
    let value = |index: usize| {
        let (variable, value) = (&variables[index], best.point[index]);
        let is_doubtful = loose.contains(&section(index)) && relative_error(index) > 0.05 && value >= 0.0;
        if is_doubtful { variable.clamp(variable.free.size) } else { value }
    };
    Some(all.map(value).collect()).filter(|start| *start != best.point)
}

/// A Latin hypercube around the first start. It stops short of a bound that is far from that start.
fn spread(problem: &Problem, count: usize) -> Vec<Vec<f64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(problem.parts[0].1.settings().seed);
    let mut starts = vec![Vec::new(); count];
    for (variable, &first) in problem.variables.iter().zip(&problem.start) {
        let (sign, size) = (if first < 0.0 { -1.0 } else { 1.0 }, variable.scale(first));
        let end = |wanted: f64| match variable.clamp(sign * wanted) {
            bound if bound != sign * wanted => 0.8 * bound + 0.2 * first,
            end => end,
        };
        let (near, far) = (end(first.abs().min(size / SPREAD)), end(size * SPREAD));
        let mut strata: Vec<usize> = (0..count).collect();
        strata.shuffle(&mut random);
        for (start, stratum) in starts.iter_mut().zip(strata) {
            let share = (stratum as f64 + random.random::<f64>()) / count as f64;
            let value = if near * far > 0.0 { near * (far / near).powf(share) } else { near + share * (far - near) };
            start.push(variable.clamp(value));
        }
    }
    starts
}

impl Minima {
    /// From the problem's start, from a second if that may have led to a side minimum, and from `fit.starts` in all.
    pub fn search(objective: &mut Objective) -> Result<Self> {
        let (iterations, starts) = (objective.problem.most(keys::ITERATIONS), objective.problem.most(keys::STARTS));
        let start = with_yields(objective, objective.problem.start.clone(), iterations)?;
        objective.renew(&start)?;
        let first = settle(objective, start, &[], iterations)?;
        let first = renewed(objective, first, iterations)?;
        let second = second_start(&objective.problem.variables, &first.best).map(|start| (start, 0));
        let mut minima = Self { found: Vec::new(), lost: 0, iterations };
        minima.add(&objective.problem.variables, first, 1);
        for (start, count) in
            second.into_iter().chain(spread(&objective.problem, starts - 1).into_iter().map(|s| (s, 1)))
        {
            match with_yields(objective, start, iterations).and_then(|start| settle(objective, start, &[], iterations))
            {
                Ok(minimum) => _ = minima.add(&objective.problem.variables, minimum, count),
                Err(error) if error.is_cancelled() => return Err(error),
                Err(_) => minima.lost += count,
            }
        }
        minima.finish(objective).map(|()| minima)
    }

    pub fn best(&self) -> &Minimum {
        &self.found[0].minimum
    }

    /// Returns whether it is new. It takes the lead only if it is lower by more than noise could make it.
    pub fn add(&mut self, variables: &[Variable], minimum: Minimum, starts: usize) -> bool {
        let mut new = Found { minimum, starts, is_polished: false };
        let is_same = |old: &Found| {
            let (a, b) = (&old.minimum.best, &new.minimum.best);
            let errors = a.free_errors(variables).inf(&b.free_errors(variables));
            (a.chi2() - b.chi2()).abs() < 0.3 && (0..errors.len()).all(|i| (a.point[i] - b.point[i]).abs() < errors[i])
        };
        let same = self.found.iter().position(is_same);
        let is_better = |new: &Found, old: &Found| {
            let margin = if old.minimum.failure.is_some() && new.minimum.failure.is_none() { -1.0 } else { 1.0 };
            new.chi2() < old.chi2() - margin * CONVERGED_IN_NOISE
        };
        if let Some(index) = same {
            new.starts += self.found[index].starts;
            if !is_better(&new, &self.found[index]) {
                self.found[index].starts = new.starts;
                return false;
            }
            self.found.remove(index);
        }
        let place = self.found.iter().position(|old| is_better(&new, old)).unwrap_or(self.found.len());
        self.found.insert(place, new);
        same.is_none()
    }

    /// Whether the best has steps or meshes that suit it, and correlated errors that follow its model.
    pub fn is_finished(&self) -> bool {
        self.found[0].is_polished
    }

    /// Sees to that.
    pub fn finish(&mut self, objective: &mut Objective) -> Result<()> {
        while !self.is_finished() {
            let Found { minimum, starts, .. } = self.found.remove(0);
            let minimum = polish(objective, minimum, &[], self.iterations)?;
            let minimum = renewed(objective, minimum, self.iterations)?;
            let best = Found { minimum, starts, is_polished: true };
            if objective.renew(&best.minimum.best.point)? {
                // Other errors give the other minima another χ².
                for Found { minimum, .. } in &mut self.found {
                    minimum.best.residuals = objective.residuals(&minimum.best.point)?;
                }
                self.found.sort_by(|a, b| a.chi2().total_cmp(&b.chi2()));
            }
            let lower =
                self.found.iter().take_while(|old| !old.is_polished && old.chi2() < best.chi2() - CONVERGED_IN_NOISE);
            self.found.insert(lower.count(), best);
        }
        Ok(())
    }
}
