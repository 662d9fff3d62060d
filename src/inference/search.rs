//! The lowest minimum from several starts, and the others that were met.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::linearised::Linearised;
use super::minimiser::{CHI2_NOISE, Minimum, descend, minimise};
use super::refinement::{refined, reweighted};
use super::residuals::{Parameter, Residuals, if_possible};
use super::surface::Surface;
use crate::error::Result;

/// Further starts lie within this factor of the first.
const SPREAD: f64 = 3.0;
/// Two minima are the same if they lie within an error of each other, and their χ² differ by less than this.
const SAME_CHI2: f64 = 0.3;
/// A start is near a minimum if each parameter is within about so many errors of it.
const NEAR: f64 = 3.0;

/// Whether the linear model puts a minimum within a few errors of its point, or else cannot halve χ².
fn is_near_minimum(at: &Linearised) -> bool {
    at.promise(0.0) <= (NEAR * NEAR * at.point.len() as f64).max(at.chi2() / 2.0)
}

/// How to search, and what the caller knows of good starts.
pub struct Search<R> {
    pub start: Vec<f64>,
    /// The number of starts, with the first.
    pub starts: usize,
    pub seed: u64,
    /// The most iterations of one minimisation.
    pub iterations: usize,
    /// Improves a start before all parameters are set free.
    pub prepare: fn(&mut Surface<R>, Vec<f64>) -> Result<Vec<f64>>,
    /// Gives another start, if the first minimum looks like a side minimum.
    pub second_start: fn(&R, &Linearised) -> Option<Vec<f64>>,
}

impl<R: Residuals> Search<R> {
    /// The minimum from the first start, and χ² at that start.
    fn first_minimum(&self, surface: &mut Surface<R>) -> Result<(Minimum, f64)> {
        let prepared = (self.prepare)(surface, self.start.clone())?;
        let weights_follow = surface.problem.reweight(&prepared)?;
        let mut origin = surface.linearise_at(prepared, &[])?;
        // A rough model is enough to come near a minimum, but it would lead away from a start that is near one already.
        // Weights that follow the model move the minimum later, so with them the linear model cannot tell what is near.
        if !weights_follow && is_near_minimum(&origin) && surface.problem.refine(&origin.point)? {
            origin = surface.linearise_at(origin.point, &[])?;
        }
        let start_chi2 =
            if origin.point == self.start { origin.chi2() } else { surface.evaluate(&self.start)?.norm_squared() };
        let minimum = descend(surface, origin, &[], self.iterations)?;
        Ok((reweighted(surface, minimum, self.iterations)?, start_chi2))
    }

    /// The further starts: a Latin hypercube around the first. It stops short of a bound that is far from that start.
    fn further_starts(&self, parameters: &[Parameter]) -> Vec<Vec<f64>> {
        let count = self.starts - 1;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut starts = vec![Vec::new(); count];
        for (parameter, &first) in parameters.iter().zip(&self.start) {
            let sign = if first < 0.0 { -1.0 } else { 1.0 };
            let end = |wanted: f64| match parameter.clamp(sign * wanted) {
                bound if bound != sign * wanted => 0.8 * bound + 0.2 * first,
                end => end,
            };
            let scale = parameter.scale(first);
            let (near, far) = (end(first.abs().min(scale / SPREAD)), end(scale * SPREAD));
            let mut strata: Vec<usize> = (0..count).collect();
            strata.shuffle(&mut random);
            for (start, stratum) in starts.iter_mut().zip(strata) {
                let share = (stratum as f64 + random.random::<f64>()) / count as f64;
                let is_geometric = near * far > 0.0;
                let value = if is_geometric { near * (far / near).powf(share) } else { near + share * (far - near) };
                start.push(parameter.clamp(value));
            }
        }
        starts
    }

    /// Minimises from every start, and refines the lowest minimum.
    pub fn run(&self, surface: &mut Surface<R>) -> Result<Minima> {
        let (first, start_chi2) = self.first_minimum(surface)?;
        // The second start is not one of those that were asked for, so it counts as none.
        let second = (self.second_start)(surface.problem, &first.best).map(|start| (start, 0));
        let further = self.further_starts(&surface.parameters).into_iter().map(|start| (start, 1));
        let mut minima = Minima { found: Vec::new(), start_chi2, lost: 0, iterations: self.iterations };
        minima.add(first, 1);
        for (start, count) in second.into_iter().chain(further) {
            let minimum = (self.prepare)(surface, start).and_then(|at| minimise(surface, at, &[], self.iterations));
            match if_possible(minimum)? {
                Some(minimum) => minima.add(minimum, count),
                None => minima.lost += count,
            }
        }
        minima.refine_best(surface)?;
        Ok(minima)
    }
}

/// A distinct minimum.
#[derive(Debug, Clone)]
pub struct Found {
    pub minimum: Minimum,
    /// How many of the starts led to it. A profile may have found it instead.
    pub starts: usize,
    is_refined: bool,
}

impl Found {
    pub fn chi2(&self) -> f64 {
        self.minimum.best.chi2()
    }

    fn is_same_as(&self, other: &Self) -> bool {
        let (a, b) = (&self.minimum.best, &other.minimum.best);
        let distances = a.step_to(&b.point);
        let is_near = |at: &Linearised| distances.iter().zip(at.free_errors()).all(|(far, error)| far.abs() < error);
        (a.chi2() - b.chi2()).abs() < SAME_CHI2 && is_near(a) && is_near(b)
    }

    /// Whether it is lower by more than noise could make it. Within the noise, a converged minimum is the better one.
    fn is_better_than(&self, other: &Self) -> bool {
        let only_this_converged = self.minimum.failure.is_none() && other.minimum.failure.is_some();
        self.chi2() < other.chi2() + if only_this_converged { CHI2_NOISE } else { -CHI2_NOISE }
    }
}

#[derive(Debug, Clone)]
pub struct Minima {
    /// The best comes first.
    pub found: Vec<Found>,
    /// χ² at the first start. The best minimum can lie above it, as refining and reweighting change χ².
    pub start_chi2: f64,
    /// The number of starts that had no model.
    pub lost: usize,
    pub(super) iterations: usize,
}

impl Minima {
    pub fn best(&self) -> &Minimum {
        &self.found[0].minimum
    }

    /// Enters a minimum in its rank, or adds its starts to those of the same minimum.
    pub(super) fn add(&mut self, minimum: Minimum, starts: usize) {
        let mut new = Found { minimum, starts, is_refined: false };
        if let Some(index) = self.found.iter().position(|old| old.is_same_as(&new)) {
            new.starts += self.found[index].starts;
            if !new.is_better_than(&self.found[index]) {
                self.found[index].starts = new.starts;
                return;
            }
            self.found.remove(index);
        }
        let rank = self.found.iter().position(|old| new.is_better_than(old)).unwrap_or(self.found.len());
        self.found.insert(rank, new);
    }

    /// Whether the best minimum was found with a model and with weights that suit it.
    pub fn is_best_refined(&self) -> bool {
        self.found[0].is_refined
    }

    /// Refines the lowest minimum found so far, and repeats until the lowest is a refined one.
    pub fn refine_best(&mut self, surface: &mut Surface<impl Residuals>) -> Result<()> {
        while !self.is_best_refined() {
            let Found { minimum, starts, .. } = self.found.remove(0);
            let minimum = refined(surface, minimum, &[], self.iterations)?;
            let minimum = reweighted(surface, minimum, self.iterations)?;
            let best = Found { minimum, starts, is_refined: true };
            if surface.problem.reweight(&best.minimum.best.point)? {
                // Other weights give the other minima another χ².
                for Found { minimum, .. } in &mut self.found {
                    minimum.best.residuals = surface.evaluate(&minimum.best.point)?;
                }
                self.found.sort_by(|a, b| a.chi2().total_cmp(&b.chi2()));
            }
            let lower = self.found.iter().take_while(|old| !old.is_refined && old.chi2() < best.chi2() - CHI2_NOISE);
            self.found.insert(lower.count(), best);
        }
        Ok(())
    }
}
