//! What a run will do: its steps, and how its particles divide between channels and replicas.
//!
//! A plan depends on the model and the settings alone, never on the bins or the threads.

use std::ops::Range;

use super::dynamics::Dynamics;
use super::response::Response;
use super::schedule::{Schedule, Stiffness};
use super::stream::{Key, Purpose};
use super::vector::Vector;
use super::Scheme;
use crate::physics::{Channel, Equilibrium, Fireballs, Model, Origin, Process, Source};
use crate::{Error, Result};

/// The ways to a smaller error. They can be switched one by one, so that a benchmark can show what each gains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(clippy::struct_excessive_bools)]
pub struct Techniques {
    /// In the instant limit, give every bin its probability given Y.
    pub conditional: bool,
    /// Take gq from the particles of qg, and count those of gg at ±y.
    pub mirror: bool,
    /// Share particles out by the channels' variances, not by their yields.
    pub allocation: bool,
    pub quasi_random: bool,
    pub antithetic: bool,
    /// At finite D_T, split particles that rise in h.
    pub splitting: bool,
    /// At finite D_T, blur the bins' edges so that counts are smooth in the parameters.
    pub smooth: bool,
}

impl Techniques {
    pub const PLAIN: Self = Self::all(false);
    pub const BEST: Self = Self::all(true);
    /// For finite differences. Splitting would make the spectrum jump.
    pub const SMOOTH: Self = Self { splitting: false, smooth: true, ..Self::BEST };

    const fn all(on: bool) -> Self {
        Self { conditional: on, mirror: on, allocation: on, quasi_random: on, antithetic: on, splitting: on, smooth: false }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// In all, over every channel. `None` leaves it to the plan, as for `steps`.
    pub particles: Option<u64>,
    pub steps: Option<usize>,
    pub scheme: Scheme,
    pub seed: u64,
    pub techniques: Techniques,
}

/// The discrete choices for one process. A fit holds them fixed, so that nothing jumps.
#[derive(Debug, Clone, PartialEq)]
pub struct Numerics {
    pub schedule: Schedule,
    /// The spacing of the conditional estimator's lattice.
    pub spacing: f64,
    /// An estimate, on the safe side, of the relative step bias in any bin above 1 % of the channel's peak.
    pub step_bias: f64,
}

#[derive(Debug, Clone)]
pub struct Plan {
    pub settings: Settings,
    pub purpose: Purpose,
    pub vector: Vector,
    /// By process.
    pub numerics: Vec<Numerics>,
    /// The channels that have particles of their own, and how many.
    pub shares: Vec<(Channel, u64)>,
    /// The independent repetitions from whose scatter the errors come.
    pub replicas: u64,
}

impl Plan {
    pub fn new(model: &Model, settings: Settings, fireballs: &Fireballs) -> Result<Self> {
        let processes = model.processes();
        let numerics = |(process, equilibrium): (&Process, Equilibrium)| {
            let stiffness = Stiffness::new(process, &equilibrium);
            let steps = settings.steps.unwrap_or(128);
            Numerics { schedule: Schedule::new(steps, stiffness), spacing: Response::spacing(&equilibrium), step_bias: 0.0 }
        };
        let numerics = processes.iter().zip(fireballs.equilibria(&processes)).map(numerics).collect();
        let mut plan = Self { settings, purpose: Purpose::Spectra, vector: Vector::chosen()?, numerics, shares: vec![], replicas: 0 };
        let particles = settings.particles.unwrap_or(10_000_000);
        plan.share_out(model, particles, 64.max(particles >> 18))?;
        Ok(plan)
    }

    /// The channels that need particles, and the fraction of them that each gets.
    fn fractions(&self, model: &Model) -> Vec<(Channel, f64)> {
        let techniques = self.settings.techniques;
        let own = model.channels().into_iter().filter(|channel| !(techniques.mirror && channel.source == Source::Gq));
        let weight = |channel: Channel| {
            let (hadrons, fragment) = (model.hadrons(channel), channel.source.origin() == Origin::Fragmentation);
            if !techniques.allocation {
                return if techniques.mirror && fragment { 2.0 * hadrons } else { hadrons };
            }
            let env = |name: &str, d: f64| std::env::var(name).map_or(d, |v| v.parse().unwrap());
            model.species[channel.species].fraction.powf(env("POW", 0.7)) * if fragment { env("FRAG", 1.0) } else { 1.0 }
        };
        let weights: Vec<(Channel, f64)> = own.map(|channel| (channel, weight(channel) + f64::MIN_POSITIVE)).collect();
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        weights.into_iter().map(|(channel, weight)| (channel, weight / total)).collect()
    }

    /// Divides particles between the channels, and between about so many replicas.
    pub fn share_out(&mut self, model: &Model, particles: u64, replicas: u64) -> Result<()> {
        let fractions = self.fractions(model);
        let channels = fractions.len() as u64;
        if particles < 2 * channels {
            let cause = format!("{particles} particles are too few to give {channels} channels an error each");
            return Err(Error::new(cause, format!("give --particles {} or more", 2 * channels)));
        }
        self.replicas = replicas.min(particles / (4 * channels)).max(2);
        // Every channel has a particle in every replica. Rounding the running sum keeps the total exact.
        let free = particles - self.replicas * channels;
        let (mut fraction_so_far, mut given) = (0.0, 0);
        let share = |(index, &(channel, fraction)): (u64, &(Channel, f64))| {
            fraction_so_far += fraction;
            let until = if index == channels { free } else { ((fraction_so_far * free as f64).round() as u64).min(free) };
            (channel, self.replicas + until - std::mem::replace(&mut given, until))
        };
        self.shares = (1..).zip(&fractions).map(share).collect();
        Ok(())
    }

    /// How many of a channel's particles belong to a range of replicas.
    pub fn part(&self, particles: u64, replicas: &Range<u64>) -> u64 {
        let until = |replica: u64| (u128::from(particles) * u128::from(replica) / u128::from(self.replicas)) as u64;
        until(replicas.end) - until(replicas.start)
    }

    /// The particles of all channels in a range of replicas.
    pub fn particles_in(&self, replicas: &Range<u64>) -> u64 {
        self.shares.iter().map(|&(_, particles)| self.part(particles, replicas)).sum()
    }

    pub fn particles(&self) -> u64 {
        self.particles_in(&(0..self.replicas))
    }

    /// The largest number of steps that any channel takes, sub-steps aside.
    pub fn steps(&self) -> usize {
        self.numerics.iter().map(|numerics| numerics.schedule.nominal_steps).max().unwrap_or(0)
    }

    pub fn key(&self, channel: Channel, replica: u64) -> Key {
        Key { seed: self.settings.seed, purpose: self.purpose, channel, replica, block: 0 }
    }

    /// The process with the given index, ready to run.
    pub fn dynamics(&self, index: usize, process: &Process, equilibrium: Equilibrium) -> Dynamics {
        Dynamics::new(*process, equilibrium, self.numerics[index].schedule.clone(), self.settings.scheme, self.vector)
    }
}
