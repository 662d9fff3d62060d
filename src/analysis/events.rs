//! A run's events, made in rounds between which it can be saved.

use std::ops::Range;

use rayon::prelude::*;

use super::effort::Effort;
use super::sample::united;
use crate::config::{Config, keys};
use crate::monte_carlo::events::{Event, Generator, Options};
use crate::monte_carlo::{Plan, Settings, Shard, Techniques};
use crate::physics::{Cache, Model};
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

/// What is known of the events that have been made.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct EventSums {
    pub events: u64,
    /// The energy of all their hadrons, before the cuts.
    pub energy: f64,
    /// Its particles are the hadrons that passed the cuts.
    pub effort: Effort,
    /// The warnings of the plans that made them.
    pub warnings: Vec<Warning>,
}

impl EventSums {
    /// Adds other events of the same run.
    pub fn join(&mut self, other: &Self) {
        self.events += other.events;
        self.energy += other.energy;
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

impl EventRun {
    pub fn new(config: &Config, shard: Shard) -> Result<Self> {
        let model = config.model()?;
        check(&model)?;
        let settings = Settings { particles: None, techniques: Techniques::PLAIN, ..config.settings() };
        let plan = Plan::new(&model, settings, &Cache::default())?;
        let options = Options {
            fixed_multiplicity: config.flag(keys::FIXED_MULTIPLICITY),
            eta: config.window(keys::EVENT_ETA),
            pt: config.window(keys::EVENT_PT),
            proper_time: config.optional(keys::PROPER_TIME),
        };
        let effort = Effort::new(&plan, &model, 0);
        Ok(Self {
            sums: EventSums { effort, warnings: plan.warnings(&model), ..EventSums::default() },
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
    pub fn round<T: Send>(&mut self, convert: impl Fn(Event) -> T + Sync) -> Vec<T> {
        let weight = (self.generator.plan.cost(&self.model) / USUAL_COST).max(1.0);
        let cost = self.model.total_hadrons().max(SMALLEST_EVENT) * weight;
        let count = rayon::current_num_threads() * (ROUND_PARTICLES / cost).max(1.0) as usize;
        let numbers: Vec<u64> = (self.numbers.start + self.sums.events..self.numbers.end).take(count).collect();
        let make = |number| {
            let event = self.generator.event(number);
            (event.energy, event.hadrons.len() as u64, convert(event))
        };
        let made: Vec<(f64, u64, T)> = numbers.into_par_iter().with_max_len(1).map(make).collect();
        let count = |(energy, particles, event)| {
            self.sums.events += 1;
            self.sums.energy += energy;
            self.sums.effort.particles += particles;
            event
        };
        made.into_iter().map(count).collect()
    }
}
