//! Spectra from independent replicas of a run.

use std::ops::Range;

use rayon::prelude::*;

use super::estimator::Estimator;
use super::plan::{Plan, Techniques};
use crate::physics::{Equilibrium, Fireballs, Model};
use crate::spectrum::{Bin, Binning, Estimate, Probabilities, Tally};

pub struct Simulation {
    pub model: Model,
    pub plan: Plan,
    pub binning: Binning,
    /// By process.
    estimators: Vec<Estimator>,
}

impl Plan {
    /// The bins, with points as narrow as the estimator allows.
    pub fn binning(&self, model: &Model, bins: &[Bin]) -> Binning {
        let densities = self.settings.techniques.conditional && model.is_instant();
        Binning::new(bins, model, if densities { Binning::DENSITY_POINT } else { Binning::COUNTED_POINT })
    }

    /// The estimator of the process with the given index.
    pub fn estimator(&self, model: &Model, index: usize, equilibrium: Equilibrium, binning: &Binning) -> Estimator {
        let channel = model.channels()[index];
        let dynamics = self.dynamics(index, &model.process(channel), equilibrium);
        Estimator::new(dynamics, self.settings.techniques, self.numerics[index].spacing, binning, self.key(channel, 0))
    }
}

impl Simulation {
    /// Makes every table.
    pub fn new(model: &Model, plan: Plan, bins: &[Bin], fireballs: &Fireballs) -> Self {
        let (binning, equilibria) = (plan.binning(model, bins), fireballs.equilibria(&model.processes()));
        let estimator = |(index, equilibrium)| plan.estimator(model, index, equilibrium, &binning);
        let estimators = equilibria.into_par_iter().enumerate().with_max_len(1).map(estimator).collect();
        Self { model: model.clone(), plan, binning, estimators }
    }

    pub fn empty_tally(&self) -> Tally {
        Tally::empty(self.binning.bins(), self.model.channels().len())
    }

    /// Which of the plan's shares gives the channel with this index its particles.
    fn share_of(&self, channel: usize) -> usize {
        if channel < self.plan.shares.len() { channel } else { channel - self.model.species.len() }
    }

    fn replica(&self, replica: u64) -> Tally {
        let estimate = |&(channel, particles)| {
            let estimator = &self.estimators[self.model.process_index(channel)];
            estimator.probabilities(self.plan.key(channel, replica), self.plan.part(particles, &(replica..replica + 1)))
        };
        let probabilities: Vec<Probabilities> = self.plan.shares.iter().map(estimate).collect();
        Tally::of(self.binning.bins(), self.binning.parts(&self.model, |index, _| &probabilities[self.share_of(index)]))
    }

    /// Adds replicas to a tally. They run in parallel and join in order, so the bits do not depend on the threads,
    /// nor on how a range is cut into calls.
    pub fn run(&self, replicas: Range<u64>, tally: &mut Tally) {
        const BUFFER_BYTES: usize = 32 << 20;
        let threads = rayon::current_num_threads();
        let batch = (BUFFER_BYTES / (8 * tally.parts.len() + 1)).clamp(threads, 128 * threads);
        for first in replicas.clone().step_by(batch) {
            let batch: Vec<u64> = (first..replicas.end).take(batch).collect();
            let done: Vec<Tally> = batch.par_iter().with_max_len(1).map(|&replica| self.replica(replica)).collect();
            done.iter().for_each(|replica| tally.join(replica));
        }
    }

    /// All of the plan's replicas.
    pub fn spectrum(&self) -> Vec<Estimate> {
        let mut tally = self.empty_tally();
        self.run(0..self.plan.replicas, &mut tally);
        self.estimates(&tally)
    }

    /// For each channel, the number of equally weighted particles that would give the tally's precision.
    pub fn effective_particles(&self, tally: &Tally) -> Vec<f64> {
        let effective = |channel: usize| {
            // Replicas weigh the same, but some hold one particle more.
            let mean = self.plan.shares[self.share_of(channel)].1 as f64 / self.plan.replicas as f64;
            tally.replicas as f64 / ((1.0 - mean.fract()) / mean.floor() + mean.fract() / (mean.floor() + 1.0))
        };
        (0..self.model.channels().len()).map(effective).collect()
    }

    pub fn estimates(&self, tally: &Tally) -> Vec<Estimate> {
        let (channels, particles) = (self.model.channels(), self.effective_particles(tally));
        let estimate = |bin: usize| {
            let full: Vec<f64> = channels.iter().map(|&c| self.binning.full_value(bin, &self.model, c)).collect();
            // The fourth-order lattice can leave a negative trace next to a lone particle.
            let parts: Vec<f64> = tally.parts_of(bin).iter().map(|part| part.max(0.0)).collect();
            let value: f64 = parts.iter().sum();
            let one_particle = full.iter().zip(&particles).map(|(full, n)| full / n).fold(0.0, f64::max);
            let error = if value == 0.0 {
                one_particle
            } else if self.plan.settings.techniques == Techniques::PLAIN {
                // Counts are binomial, which gives their error without the noise of a scatter.
                parts.iter().zip(&full).zip(&particles).map(|((part, full), n)| part * (full - part).max(0.0) / n).sum::<f64>().sqrt()
            } else {
                tally.error(bin)
            };
            Estimate { value, error, parts, unreached: value == 0.0 && one_particle > 0.0 }
        };
        (0..self.binning.bins()).map(estimate).collect()
    }
}
