//! A run's events, made in rounds between which it can be saved.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::sample::united;
use super::trigger;
use crate::config::{Config, keys};
use crate::monte_carlo::events::{Event, Generator, Options};
use crate::monte_carlo::{Plan, Settings, Shard, Techniques};
use crate::physics::{Cache, Model};
use crate::progress::Monitor;
use crate::warning::Warning;
use crate::{Error, Result};

/// An event is held in memory whole, so it may have only this many hadrons.
const LARGEST_EVENT: f64 = 1e6;
/// The particles that a thread makes in one round.
const ROUND_PARTICLES: f64 = 1e5;
/// An event costs at least as much as this many hadrons.
const SMALLEST_EVENT: f64 = 100.0;
/// A particle that costs more steps than this counts as several.
const USUAL_COST: f64 = 1e4;
/// With a larger part of the events drawn again, the spectra would be biased.
const MOST_REDRAWN: f64 = 0.1;

/// What was counted in some events. Those of an older release's shards are not among them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Census {
    pub events: u64,
    /// Their hadrons with more energy than a nucleon of the beams.
    pub beyond_beam: u64,
    /// The draws that left too little for the remnants.
    pub redrawn: u64,
    /// μ, the mean number of hadrons in the trigger's window of an ordinary event.
    pub trigger_mean: Option<f64>,
}

impl Census {
    fn add(&mut self, other: Self) {
        self.events += other.events;
        self.beyond_beam += other.beyond_beam;
        self.redrawn += other.redrawn;
        self.trigger_mean = self.trigger_mean.or(other.trigger_mean);
    }

    /// Whether too many events were drawn again. Until the end, a run gets the benefit of three standard deviations.
    fn is_biased(&self, is_complete: bool) -> bool {
        /// Fewer say nothing of their rate.
        const FEWEST: u64 = 3;
        let allowed = MOST_REDRAWN * (self.events + self.redrawn) as f64;
        let doubt = if is_complete { 0.0 } else { 3.0 * allowed.sqrt() };
        self.redrawn >= FEWEST && self.redrawn as f64 > allowed + doubt
    }
}

/// What is known of the events that have been made.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct EventSums {
    pub events: u64,
    /// The energy of all their hadrons, before the cuts.
    pub energy: f64,
    /// Its particles are the hadrons that passed the cuts.
    pub effort: Effort,
    pub census: Census,
    /// The warnings of the plans that made them.
    pub warnings: Vec<Warning>,
}

impl EventSums {
    /// Adds other events of the same run.
    pub fn join(&mut self, other: &Self) {
        self.events += other.events;
        self.energy += other.energy;
        self.census.add(other.census);
        self.effort = self.effort.join(other.effort);
        self.warnings = united(&self.warnings, &other.warnings);
    }
}

pub struct EventRun {
    pub model: Model,
    generator: Generator,
    /// The numbers of this shard's events.
    numbers: Range<u64>,
    pub sums: EventSums,
}

fn check(model: &Model) -> Result<()> {
    if let Some(species) = model.species.iter().find(|species| species.pdg == 0) {
        let remedy = format!("set species.{}.pdg", species.name);
        return Err(Error::new(format!("events need a PDG code for the {}", species.name), remedy));
    }
    if model.total_hadrons() > LARGEST_EVENT {
        let cause = format!("an event of {:.1e} hadrons would not fit in memory", model.total_hadrons());
        let remedy = format!("keep the multiplicities' sum below {LARGEST_EVENT:e}, and ask for more events");
        return Err(Error::new(cause, remedy));
    }
    Ok(())
}

/// Refuses the combinations that cannot be exact.
fn check_combination(config: &Config, model: &Model) -> Result<()> {
    let conserve = config.flag(keys::CONSERVE).then_some(keys::CONSERVE.name);
    let fixed = config.flag(keys::FIXED_MULTIPLICITY).then_some(keys::FIXED_MULTIPLICITY.name);
    let chosen: Vec<&str> = [conserve, fixed, config.trigger().map(|_| "a trigger")].into_iter().flatten().collect();
    if let [first, second, ..] = chosen[..] {
        let cause = format!("{first} and {second} cannot be exact together");
        return Err(Error::new(cause, "give one of the two: each needs hadrons that are otherwise independent"));
    }
    let net = model.sources.iter().find(|source| source.is_net && source.hadrons.iter().any(|&mean| mean > 0.0));
    match conserve.zip(net) {
        Some((key, source)) => Err(Error::new(
            format!("{key} leaves all the nuclei's baryons in the remnants, and the source `{}` is net", source.name),
            format!("drop {key}, or that source"),
        )),
        None => Ok(()),
    }
}

fn too_much_energy() -> Error {
    Error::new(
        format!(
            "more than {} % of the events leave too little energy for the remnants, and drawing those again would bias \
             the spectra",
            100.0 * MOST_REDRAWN
        ),
        format!("drop {}, or lower the sources' multiplicities or flow rapidities", keys::CONSERVE.name),
    )
}

impl EventRun {
    pub fn new(config: &Config, shard: Shard, monitor: &Monitor) -> Result<Self> {
        let model = config.model()?;
        check(&model).and(check_combination(config, &model))?;
        let settings = Settings { particles: None, techniques: Techniques::EVENTS, ..config.settings() };
        let plan = Plan::new(&model, settings, &Cache::default())?;
        let tabulated =
            config.trigger().map(|window| trigger::tabulate(config, model.clone(), window, monitor)).transpose()?;
        let (trigger, of_trigger) = tabulated.unzip();
        let census = Census { trigger_mean: trigger.as_ref().map(|trigger| trigger.mean), ..Census::default() };
        let warnings = united(&plan.warnings(&model), &of_trigger.unwrap_or_default());
        let options = Options {
            fixed_multiplicity: config.flag(keys::FIXED_MULTIPLICITY),
            eta: config.window(keys::EVENT_ETA),
            pt: config.window(keys::EVENT_PT),
            proper_time: config.optional(keys::PROPER_TIME),
            conserved: config.flag(keys::CONSERVE).then(|| config.beams(&model)).transpose()?,
            trigger,
        };
        let effort = Effort::new(&plan, &model, 0);
        Ok(Self {
            sums: EventSums { effort, census, warnings, ..EventSums::default() },
            generator: Generator::new(&model, plan, options),
            numbers: shard.of(config.count(keys::EVENTS).unwrap_or_default()),
            model,
        })
    }

    /// Goes on after the events of a checkpoint, which another release may have made with other steps.
    pub fn restore(&mut self, earlier: &EventSums) {
        let planned = self.sums.effort;
        self.sums.join(earlier);
        if planned.step_bias > earlier.effort.step_bias {
            self.sums.effort = Effort { particles: earlier.effort.particles, ..planned };
        }
    }

    /// The fraction of its events that is made.
    pub fn progress(&self) -> f64 {
        self.sums.events as f64 / (self.numbers.end - self.numbers.start) as f64
    }

    pub fn is_complete(&self) -> bool {
        self.numbers.start + self.sums.events >= self.numbers.end
    }

    /// Makes the next events. The thread that made one also converts it.
    pub fn round<T: Send>(&mut self, convert: impl Fn(Event) -> T + Sync) -> Result<Vec<T>> {
        let weight = (self.generator.plan.cost(&self.model) / USUAL_COST).max(1.0);
        let cost = self.model.total_hadrons().max(SMALLEST_EVENT) * weight;
        let count = rayon::current_num_threads() * (ROUND_PARTICLES / cost).max(1.0) as usize;
        let numbers: Vec<u64> = (self.numbers.start + self.sums.events..self.numbers.end).take(count).collect();
        let make = |number| {
            let event = self.generator.event(number)?;
            let census =
                Census { events: 1, beyond_beam: event.beyond_beam, redrawn: event.redrawn, trigger_mean: None };
            Some((event.energy, event.hadrons.len() as u64, census, convert(event)))
        };
        let made: Option<Vec<_>> = numbers.into_par_iter().with_max_len(1).map(make).collect();
        let count = |(energy, particles, census, event): (f64, u64, Census, T)| {
            self.sums.events += 1;
            self.sums.energy += energy;
            self.sums.effort.particles += particles;
            self.sums.census.add(census);
            event
        };
        let events = made.ok_or_else(too_much_energy)?.into_iter().map(count).collect();
        if self.sums.census.is_biased(self.is_complete()) { Err(too_much_energy()) } else { Ok(events) }
    }
}
