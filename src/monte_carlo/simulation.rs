//! Spectra from independent replicas of a run.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::estimators::{Estimator, Techniques};
use super::motion::tables::Tables;
use super::plan::Plan;
use crate::Result;
use crate::physics::{Channel, Model};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate, Probabilities, Tally};

pub struct Simulation {
    pub model: Model,
    pub plan: Plan,
    pub binning: Binning,
    /// By process.
    pub(super) estimators: Vec<Estimator>,
}

impl Techniques {
    /// The bins, with points as narrow as the estimator allows.
    pub fn binning(self, model: &Model, bins: &[Bin]) -> Binning {
        let densities = self.conditional && model.is_instant();
        Binning::new(bins, model, if densities { Binning::DENSITY_POINT } else { Binning::COUNTED_POINT })
    }
}

impl Plan {
    /// The estimator of the process with the given index, which is that of `leader`. A fit gives it new tables.
    pub fn estimator(&self, index: usize, leader: Channel, tables: Arc<Tables>, binning: &Binning) -> Estimator {
        let (dynamics, spacing) = (self.dynamics_with(index, tables), self.numerics[index].spacing);
        Estimator::new(dynamics, self.settings.techniques, spacing, binning, self.key(leader, 0))
    }
}

impl Simulation {
    /// Makes every table.
    pub fn new(model: &Model, plan: Plan, bins: &[Bin]) -> Self {
        let binning = plan.settings.techniques.binning(model, bins);
        let estimator =
            |(index, leader)| plan.estimator(index, leader, Arc::clone(&plan.numerics[index].tables), &binning);
        let estimators = model.leaders().into_par_iter().enumerate().with_max_len(1).map(estimator).collect();
        Self { model: model.clone(), plan, binning, estimators }
    }

    pub(super) fn estimator_of(&self, channel: Channel) -> &Estimator {
        &self.estimators[self.model.process_index(channel).expect("a channel that has particles has hadrons")]
    }

    pub fn empty_tally(&self) -> Tally {
        Tally::empty(self.binning.bins(), self.model.channels().len())
    }

    pub fn replica(&self, replica: u64, monitor: &Monitor) -> Result<Tally> {
        let (model, layout) = (&self.model, &self.plan.layout);
        let channels = model.channels();
        let mut by_share: Vec<Option<Probabilities>> = vec![None; layout.shares.len()];
        for &channel in &channels {
            let Some(share) = layout.share_of(model, channel) else { continue };
            if by_share[share].is_none() {
                let (key, particles) =
                    (self.plan.key(channels[share], replica), layout.part(share, &(replica..replica + 1)));
                by_share[share] = Some(self.estimator_of(channel).probabilities(key, particles, monitor)?);
            }
        }
        let parts = self.binning.parts(model, |channel| by_share[layout.share_of(model, channel)?].as_ref());
        Ok(Tally::of(self.binning.bins(), parts))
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
