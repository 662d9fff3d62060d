//! What a run will do: its steps, and how its particles divide between channels and replicas.
//!
//! A plan depends on the model and the settings alone, never on the bins or the threads.

use rayon::prelude::*;

use super::estimators::Techniques;
use super::estimators::response::Response;
use super::layout::Layout;
use super::motion::drift::Drift;
use super::motion::dynamics::Dynamics;
use super::motion::stiffness::Stiffness;
use super::sampling::schedule::Schedule;
use super::sampling::stream::{Key, Purpose};
use crate::Result;
use crate::physics::{Cache, Channel, Equilibrium, Model, Process, Survey, Transport};
use crate::vector::Scheme;
use crate::vector::Vector;
use crate::warning::{Kind, Warning};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// In all, over every channel. `None` leaves it to the plan, as for `steps`.
    pub particles: Option<u64>,
    pub steps: Option<usize>,
    /// The relative error that is aimed at, if one is. The step bias is then kept below it too.
    pub precision: Option<f64>,
    pub scheme: Scheme,
    pub seed: u64,
    pub techniques: Techniques,
}

/// The discrete choices for one process. A fit holds them fixed, so that nothing jumps.
#[derive(Debug, Clone)]
pub struct Numerics {
    pub survey: Survey,
    /// What the user should know of the shapes.
    warning: Option<String>,
    pub schedule: Schedule,
    /// The spacing of the conditional estimator's lattice.
    pub spacing: f64,
    pub needed_steps: usize,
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
    pub layout: Layout,
}

/// The step bias that the default steps stay below.
fn step_tolerance(transport: Transport) -> f64 {
    if transport.is_instant() { 3e-4 } else { 2e-3 }
}

impl Plan {
    pub const MOST_STEPS: usize = 1 << 20;
    /// The error of 64 replicas is itself known to 9 %, and a pull has the width 1.016.
    pub const FEWEST_REPLICAS: u64 = 64;
    /// A replica holds at most this many particles, or costs this many steps, so that a long run has many to
    /// divide between shards and checkpoints.
    const REPLICA_PARTICLES: f64 = 262_144.0;
    const REPLICA_COST: f64 = 1e9;
    /// By default a run has 10⁷ particles, or as many as this cost buys: a few seconds.
    const DEFAULT_COST: f64 = 1.5e10;

    pub fn new(model: &Model, settings: Settings, cache: &Cache) -> Result<Self> {
        let processes = model.processes();
        let numerics = |(process, equilibrium): (&Process, Equilibrium)| {
            let survey = Survey::new(process, &equilibrium)?;
            let (stiffness, scheme) = (Stiffness::new(process, &equilibrium, &survey), settings.scheme);
            let needed_steps =
                stiffness.steps_for(scheme, step_tolerance(process.transport).min(settings.precision.unwrap_or(1.0)));
            let steps = settings.steps.unwrap_or(needed_steps.min(Self::MOST_STEPS));
            let (schedule, spacing) =
                (Schedule::new(steps, stiffness.initial, stiffness.settled), Response::spacing(&equilibrium));
            let schedule = if process.varies() && scheme == Scheme::Heun { schedule.in_stages() } else { schedule };
            let cell =
                if process.transport.is_instant() { 0.0 } else { Drift::cells(process, &equilibrium, &survey).0 };
            let warning = survey.warning(process, "the particles", cell).or_else(|| {
                (cell > equilibrium.fireball.rapidity_width / 2.0).then(|| {
                    "so cold or fast a source is narrower than the particles' table of the drift at finite D_T, so bins \
                     may be off by more than their errors; the instant limit has no such table"
                        .to_owned()
                })
            });
            Ok(Numerics { survey, warning, schedule, spacing, needed_steps, step_bias: stiffness.bias(scheme, steps) })
        };
        let numerics = processes
            .par_iter()
            .zip(cache.equilibria(&processes))
            .map(numerics)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<_>>()?;
        let (purpose, vector) = (Purpose::Spectra, Vector::chosen()?);
        let mut plan = Self { settings, purpose, vector, numerics, layout: Layout::default() };
        let particles = settings.particles.unwrap_or_else(|| plan.affordable(model, 1e7, 1.0));
        plan.share_out(model, particles, plan.replicas_for(model, particles))?;
        Ok(plan)
    }

    /// The mean cost of a particle, in steps of the instant limit. At finite D_T that includes its copies.
    pub fn cost(&self, model: &Model) -> f64 {
        let cost = |(channel, fraction): (Channel, f64)| {
            let steps = self.numerics[model.process_index(channel)].schedule.steps() as f64;
            let process = model.process(channel);
            let weight = if process.varies() && self.settings.techniques.splitting { 30.0 } else { 9.0 };
            fraction * if process.transport.is_instant() { steps + 10.0 } else { weight * steps + 200.0 }
        };
        self.fractions(model).into_iter().map(cost).sum()
    }

    /// A round number of particles: `most`, or fewer where they would cost more than `effort` default runs may.
    pub fn affordable(&self, model: &Model, most: f64, effort: f64) -> u64 {
        let particles = (effort * Self::DEFAULT_COST / self.cost(model)).max(2e4).min(most);
        let unit = 10.0_f64.powf(particles.log10().floor() - 1.0);
        ((particles / unit).round() * unit) as u64
    }

    /// The most particles that a replica should hold.
    pub fn replica_size(&self, model: &Model) -> u64 {
        (Self::REPLICA_COST / self.cost(model)).clamp(16_384.0, Self::REPLICA_PARTICLES) as u64
    }

    pub fn replicas_for(&self, model: &Model, particles: u64) -> u64 {
        particles.div_ceil(self.replica_size(model)).max(Self::FEWEST_REPLICAS)
    }

    /// The channels' step biases, weighted by their yields.
    pub fn step_bias(&self, model: &Model) -> f64 {
        self.by_yield(model, |numerics, _| numerics.step_bias)
    }

    fn by_yield(&self, model: &Model, value: impl Fn(&Numerics, Transport) -> f64) -> f64 {
        let channels = model.channels();
        let term =
            |&c: &Channel| model.hadrons(c) * value(&self.numerics[model.process_index(c)], model.process(c).transport);
        channels.iter().map(term).sum::<f64>() / model.total_hadrons().max(f64::MIN_POSITIVE)
    }

    /// What the user should know if the steps are too coarse, or the shapes too hard.
    pub fn warnings(&self, model: &Model) -> Vec<Warning> {
        let shapes = self.numerics.iter().filter_map(|numerics| numerics.warning.clone());
        let steps = self.step_warning(model).map(|text| Warning::new(Kind::CoarseSteps, text));
        shapes.map(|text| Warning::new(Kind::RoughShape, text)).chain(steps).collect()
    }

    fn step_warning(&self, model: &Model) -> Option<String> {
        let needed = self.numerics.iter().map(|numerics| numerics.needed_steps).max()?;
        let bias = self.step_bias(model);
        let size = if bias < 0.3 { format!("up to {:.2} %", 100.0 * bias) } else { "30 % or more".to_owned() };
        match self.settings.steps {
            // The estimate is on the safe side by at least this factor, for spectra that mix channels.
            Some(steps)
                if self.by_yield(model, |numerics, transport| numerics.step_bias / step_tolerance(transport)) > 2.0 =>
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

    /// The channels that need particles, and the fraction of them that each gets.
    fn fractions(&self, model: &Model) -> Vec<(Channel, f64)> {
        let techniques = self.settings.techniques;
        let mirrors = techniques.mirror && model.is_mirrored();
        let own = model.channels().into_iter().filter(|channel| !(mirrors && channel.source == 2));
        let weight = |channel: Channel| {
            let fragment = channel.source > 0;
            let image = if mirrors && fragment { model.hadrons(Channel { source: 2, ..channel }) } else { 0.0 };
            let hadrons = model.hadrons(channel) + image;
            // The variance of a count is its mean, so there the best shares are the yields. A fit may come to need a
            // channel that starts out empty.
            if !(techniques.allocation && model.is_instant()) {
                let reserve = if techniques.smooth { 1e-3 * model.total_hadrons() } else { 0.0 };
                // Under friction the rare, heavy species fill the hardest bins, at a few GeV.
                let favours_rare = techniques.allocation && techniques.splitting && model.process(channel).varies();
                let rarity = model.species[channel.species].fraction.max(1e-4).powf(-0.25);
                return reserve + hadrons * if favours_rare { rarity } else { 1.0 };
            }
            // A variance falls almost as 1/n², so the best shares go as the 2/3 power of a channel's weight. For its
            // yield, fragmentation has the larger variance by far, as its noise is not stratified by the free end.
            let fraction =
                if hadrons > 0.0 || techniques.smooth { model.species[channel.species].fraction } else { 0.0 };
            (fraction + if techniques.smooth { 1e-3 } else { 0.0 }).powf(2.0 / 3.0) * if fragment { 1.5 } else { 1.0 }
        };
        let weights: Vec<(Channel, f64)> = own.map(|channel| (channel, weight(channel) + f64::MIN_POSITIVE)).collect();
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        weights.into_iter().map(|(channel, weight)| (channel, weight / total)).collect()
    }

    /// Divides particles between the channels, and between about so many replicas.
    pub fn share_out(&mut self, model: &Model, particles: u64, replicas: u64) -> Result<()> {
        let fractions: Vec<f64> = self.fractions(model).into_iter().map(|(_, fraction)| fraction).collect();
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
    pub fn dynamics(&self, index: usize, process: &Process, equilibrium: Equilibrium) -> Dynamics {
        let Numerics { survey, schedule, .. } = self.numerics[index].clone();
        Dynamics::new(process.clone(), equilibrium, survey, schedule, self.settings.scheme, self.vector)
    }

    /// Every process, ready to give particles with their h.
    pub fn all_dynamics(&self, model: &Model, cache: &Cache) -> Vec<Dynamics> {
        let processes = model.processes();
        let prepared = |(index, equilibrium)| {
            let dynamics = self.dynamics(index, &processes[index], equilibrium);
            dynamics.prepare();
            dynamics
        };
        cache.equilibria(&processes).into_par_iter().enumerate().with_max_len(1).map(prepared).collect()
    }
}
