//! What a run will do: its steps, and how its particles divide between channels and replicas.
//!
//! A plan depends on the model and the settings alone, never on the threads. Only a simulation may then
//! [share its particles out](super::Simulation::allocate) by its bins.

use std::sync::Arc;

use rayon::prelude::*;

use super::estimators::Techniques;
use super::layout::Layout;
use super::motion::dynamics::Dynamics;
use super::motion::tables::Tables;
use super::numerics::{self, Numerics, Settings, tolerance};
use super::sampling::stream::{Key, Purpose};
use crate::Result;
use crate::physics::{Cache, Channel, Model};
use crate::vector::Vector;
use crate::warning::{Kind, Warning};

#[derive(Debug, Clone)]
pub struct Plan {
    pub settings: Settings,
    pub purpose: Purpose,
    pub vector: Vector,
    /// By process.
    pub numerics: Vec<Numerics>,
    pub layout: Layout,
}

impl Plan {
    pub const MOST_STEPS: usize = numerics::MOST_STEPS;
    /// The error of 64 replicas is itself known to 9 %, and a pull has the width 1.016.
    pub const FEWEST_REPLICAS: u64 = 64;
    /// A replica holds at most this many particles, or costs this many steps, so that a long run has many to
    /// divide between shards and checkpoints.
    const REPLICA_PARTICLES: f64 = 262_144.0;
    const REPLICA_COST: f64 = 1e9;
    /// By default a run has 10⁷ particles, or as many as this cost buys: a few seconds.
    const DEFAULT_COST: f64 = 1.5e10;

    pub fn new(model: &Model, settings: Settings, cache: &Cache) -> Result<Self> {
        let (purpose, vector) = (Purpose::Spectra, Vector::chosen()?);
        let relaxations = cache.relaxations(model)?.into_par_iter().with_max_len(1);
        let numerics = relaxations.map(|relaxation| Numerics::new(relaxation, settings, vector)).collect();
        let mut plan = Self { settings, purpose, vector, numerics, layout: Layout::default() };
        let particles = settings.particles.unwrap_or_else(|| plan.affordable(model, 1e7, 1.0));
        plan.share_out(model, particles, plan.replicas_for(model, particles))?;
        Ok(plan)
    }

    /// The mean cost of a particle, in steps of the instant limit. At finite D_T that includes its copies.
    pub fn cost(&self, model: &Model) -> f64 {
        /// Sorting and counting cost about this part of the steps, and strides do not shorten them.
        const OVERHEAD: f64 = 0.1;
        self.cost_with(model, |numerics| numerics.strides.as_ref().map_or(1.0, |strides| strides.mean_work + OVERHEAD))
    }

    /// The cost of a particle if each process takes only a `part` of its steps.
    fn cost_with(&self, model: &Model, part: impl Fn(&Numerics) -> f64) -> f64 {
        let cost = |(channel, fraction): (Channel, f64)| {
            let (numerics, process) = (&self.numerics[model.process_index(channel)?], model.process(channel));
            let steps = part(numerics) * numerics.schedule.steps() as f64;
            let weight = if process.has_varying_noise() && self.settings.techniques.splitting { 30.0 } else { 9.0 };
            Some(fraction * if process.transport.is_instant() { steps + 10.0 } else { weight * steps + 200.0 })
        };
        model.channels().into_iter().zip(self.fractions(model)).filter_map(cost).sum()
    }

    /// A round number of particles: `most`, or fewer where they would cost more than `effort` default runs may.
    pub fn affordable(&self, model: &Model, most: f64, effort: f64) -> u64 {
        let particles = (effort * Self::DEFAULT_COST / self.cost(model)).max(2e4).min(most);
        let unit = 10.0_f64.powf(particles.log10().floor() - 1.0);
        ((particles / unit).round() * unit) as u64
    }

    /// The most particles that a replica should hold. Strides do not count, so that a shard has the replicas of one that
    /// an earlier release made.
    pub fn replica_size(&self, model: &Model) -> u64 {
        (Self::REPLICA_COST / self.cost_with(model, |_| 1.0)).clamp(16_384.0, Self::REPLICA_PARTICLES) as u64
    }

    pub fn replicas_for(&self, model: &Model, particles: u64) -> u64 {
        particles.div_ceil(self.replica_size(model)).max(Self::FEWEST_REPLICAS)
    }

    /// The bias that the steps and the tables may leave, as a mean over the channels by their yields.
    pub fn step_bias(&self, model: &Model) -> f64 {
        self.by_yield(model, |numerics| numerics.step_bias + numerics.table_bias)
    }

    fn by_yield(&self, model: &Model, value: impl Fn(&Numerics) -> f64) -> f64 {
        let term =
            |channel: Channel| Some(model.hadrons(channel) * value(&self.numerics[model.process_index(channel)?]));
        model.channels().into_iter().filter_map(term).sum::<f64>() / model.total_hadrons().max(f64::MIN_POSITIVE)
    }

    /// What the user should know if the steps are too coarse, or a formula is too rough.
    pub fn warnings(&self, model: &Model) -> Vec<Warning> {
        let steps = self.step_warning(model).map(|text| Warning::new(Kind::CoarseSteps, text));
        Warning::distinct(self.numerics.iter().flat_map(|numerics| numerics.warnings.clone()).chain(steps))
    }

    fn step_warning(&self, model: &Model) -> Option<String> {
        let needed = self.numerics.iter().map(|numerics| numerics.needed_steps).max()?;
        let bias = self.step_bias(model);
        let size = if bias < 0.3 { format!("up to {:.2} %", 100.0 * bias) } else { "30 % or more".to_owned() };
        match self.settings.steps {
            // The estimate is on the safe side by at least this factor, for spectra that mix channels.
            Some(steps)
                if self.by_yield(model, |numerics| numerics.step_bias / tolerance(&numerics.tables.relaxation))
                    > 2.0 =>
            {
                Some(format!(
                    "{steps} steps are too coarse here and may bias bins by {size}; the hardest channel needs {needed}, which it gets if the steps are left on auto"
                ))
            }
            None if needed > Self::MOST_STEPS => Some(format!(
                "the usual accuracy is out of reach: the hardest channel needs {needed} steps and gets {}, which may bias bins by {size}; `solve` has no such limit",
                Self::MOST_STEPS
            )),
            _ => None,
        }
    }

    /// The weight by which a channel gets particles. `hadrons` are its own and those of the channels that mirror it.
    fn weight(&self, model: &Model, channel: Channel, hadrons: f64) -> f64 {
        let techniques = self.settings.techniques;
        let of_source: f64 = model.source(channel).hadrons.iter().sum();
        let fraction =
            if of_source > 0.0 { model.hadrons(channel) / of_source } else { model.species[channel.species].fraction };
        // A fit may come to need a channel that starts out empty.
        let reserve = if techniques.smooth { 1e-3 } else { 0.0 };
        if techniques.allocation && model.is_instant() {
            // A variance falls almost as 1/n², so the best shares go as the 2/3 power of a channel's weight. For
            // their yield, the other sources have a far larger variance than gg, whose free end is stratified.
            return (fraction + reserve).powf(2.0 / 3.0) * if channel.source > 0 { 1.5 } else { 1.0 };
        }
        // The variance of a count is its mean, so the best shares are the yields. But under friction the rare, heavy
        // species fill the hardest bins, at a few GeV.
        let favours_rare = techniques.allocation && techniques.splitting && model.process(channel).has_varying_noise();
        reserve * model.total_hadrons() + hadrons * if favours_rare { fraction.max(1e-4).powf(-0.25) } else { 1.0 }
    }

    /// The fraction of the particles that each channel gets. It is 0 for one that is empty or takes another's.
    fn fractions(&self, model: &Model) -> Vec<f64> {
        let channels = model.channels();
        let mut served: Vec<Option<f64>> = vec![None; channels.len()];
        for (index, &channel) in channels.iter().enumerate() {
            if let Some(leader) = model.leader(channel) {
                let server = if self.settings.techniques.mirror { leader } else { index };
                *served[server].get_or_insert(0.0) += model.hadrons(channel);
            }
        }
        let weight = |(&channel, served): (&Channel, Option<f64>)| {
            served.map_or(0.0, |hadrons| self.weight(model, channel, hadrons) + 1e-200)
        };
        let weights: Vec<f64> = channels.iter().zip(served).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    /// Divides particles between the channels, and between about so many replicas.
    pub fn share_out(&mut self, model: &Model, particles: u64, replicas: u64) -> Result<()> {
        let fractions = self.fractions(model);
        self.layout = Layout::new(&fractions, particles, replicas, self.settings.techniques == Techniques::PLAIN)?;
        Ok(())
    }

    /// The largest number of steps that any channel takes, sub-steps aside.
    pub fn steps(&self) -> usize {
        self.numerics.iter().map(|numerics| numerics.schedule.nominal_steps).max().unwrap_or(0)
    }

    pub fn key(&self, channel: Channel, replica: u64) -> Key {
        Key { seed: self.settings.seed, purpose: self.purpose, channel, replica, block: 0 }
    }

    /// The process with the given index, ready to run.
    pub fn dynamics(&self, index: usize) -> Dynamics {
        self.dynamics_with(index, self.numerics[index].tables.clone())
    }

    /// A process's steps with other tables, as a fit has them.
    pub(super) fn dynamics_with(&self, index: usize, tables: Arc<Tables>) -> Dynamics {
        let Numerics { schedule, strides, .. } = &self.numerics[index];
        Dynamics::new(tables, schedule.clone(), self.settings.scheme, self.vector).with_strides(strides.clone())
    }

    /// Every process, ready to give particles with their h.
    pub fn all_dynamics(&self) -> Vec<Dynamics> {
        let prepared = |index: usize| {
            let dynamics = self.dynamics(index);
            dynamics.prepare();
            dynamics
        };
        (0..self.numerics.len()).into_par_iter().with_max_len(1).map(prepared).collect()
    }
}
