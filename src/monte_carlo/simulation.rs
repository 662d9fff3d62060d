//! Spectra from independent replicas of a run.

use std::ops::Range;

use rayon::prelude::*;

use super::estimators::{Estimator, Techniques};
use super::plan::Plan;
use crate::Result;
use crate::physics::{Cache, Equilibrium, Model};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate, Probabilities, Tally};

pub struct Simulation {
    pub model: Model,
    pub plan: Plan,
    pub binning: Binning,
    /// By process.
    estimators: Vec<Estimator>,
}

impl Techniques {
    /// The bins, with points as narrow as the estimator allows.
    pub fn binning(self, model: &Model, bins: &[Bin]) -> Binning {
        let densities = self.conditional && model.is_instant();
        Binning::new(bins, model, if densities { Binning::DENSITY_POINT } else { Binning::COUNTED_POINT })
    }
}

impl Plan {
    /// The estimator of the process with the given index.
    pub fn estimator(&self, model: &Model, index: usize, equilibrium: Equilibrium, binning: &Binning) -> Estimator {
        let channel = model.channels()[index];
        let dynamics = self.dynamics(index, &model.process(channel), equilibrium);
        Estimator::new(dynamics, self.settings.techniques, self.numerics[index].spacing, binning, self.key(channel, 0))
    }
}

impl Simulation {
    /// Makes every table.
    pub fn new(model: &Model, plan: Plan, bins: &[Bin], cache: &Cache) -> Self {
        let (binning, equilibria) =
            (plan.settings.techniques.binning(model, bins), cache.equilibria(&model.processes()));
        let estimator = |(index, equilibrium)| plan.estimator(model, index, equilibrium, &binning);
        let estimators = equilibria.into_par_iter().enumerate().with_max_len(1).map(estimator).collect();
        Self { model: model.clone(), plan, binning, estimators }
    }

    pub fn empty_tally(&self) -> Tally {
        Tally::empty(self.binning.bins(), self.model.channels().len())
    }

    pub fn replica(&self, replica: u64, monitor: &Monitor) -> Result<Tally> {
        let (model, layout) = (&self.model, &self.plan.layout);
        let estimate = |(share, channel)| {
            let particles = layout.part(share, &(replica..replica + 1));
            self.estimators[model.process_index(channel)].probabilities(
                self.plan.key(channel, replica),
                particles,
                monitor,
            )
        };
        let probabilities: Vec<Probabilities> =
            (0..layout.shares.len()).zip(model.channels()).map(estimate).collect::<Result<_>>()?;
        Ok(Tally::of(
            self.binning.bins(),
            self.binning.parts(model, |index, _| &probabilities[layout.share_of(model, index)]),
        ))
    }

    /// Adds replicas to a tally. They run in parallel and join in order, so the bits do not depend on the threads,
    /// nor on how a range is cut into calls.
    pub fn run(&self, replicas: Range<u64>, tally: &mut Tally, monitor: &Monitor) -> Result<()> {
        const BUFFER_BYTES: usize = 32 << 20;
        let threads = rayon::current_num_threads();
        let batch = (BUFFER_BYTES / (8 * tally.parts.len() + 1)).clamp(threads, 128 * threads);
        for first in replicas.clone().step_by(batch) {
            let batch: Vec<u64> = (first..replicas.end).take(batch).collect();
            let done: Vec<Tally> = batch
                .par_iter()
                .with_max_len(1)
                .map(|&replica| self.replica(replica, monitor))
                .collect::<Result<_>>()?;
            for replica in &done {
                tally.join(replica);
            }
        }
        Ok(())
    }

    /// How many replicas keep every thread busy for a fraction of a second.
    pub fn round(&self) -> u64 {
        let layout = &self.plan.layout;
        let cost = self.plan.cost(&self.model) * layout.particles() as f64 / layout.replicas as f64;
        rayon::current_num_threads() as u64 * (3e8 / cost).clamp(1.0, 128.0) as u64
    }

    pub fn estimates(&self, tally: &Tally) -> Vec<Estimate> {
        let grains: Vec<_> = self.estimators.iter().map(|estimator| estimator.grains(&self.binning)).collect();
        self.plan.layout.estimates(&self.model, &self.binning, tally, &grains)
    }

    /// Runs all replicas, and reports the fraction that is done.
    pub fn spectrum(&self, monitor: &Monitor) -> Result<Vec<Estimate>> {
        let (mut tally, replicas) = (self.empty_tally(), self.plan.layout.replicas);
        while tally.replicas < replicas {
            self.run(tally.replicas..(tally.replicas + self.round()).min(replicas), &mut tally, monitor)?;
            monitor.done(tally.replicas as f64 / replicas as f64)?;
        }
        Ok(self.estimates(&tally))
    }
}
