//! The stiffness of a process with any equilibrium, as a small trial run measures it.
//!
//! Nothing tells in advance where particles go if the equilibrium has several wells, or lies far from the start. So a
//! few thousand are followed, and the drift's table is read where they are.

use std::sync::Arc;

use super::drift::Drift;
use super::dynamics::Dynamics;
use super::local_rates::LocalRates;
use super::stiffness::{Stiffness, front};
use super::tables::Tables;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::schedule::Schedule;
use crate::monte_carlo::sampling::stream::{Key, Purpose};
use crate::physics::Channel;
use crate::vector::{BLOCK, Scheme, Vector};

const PARTICLES: u64 = 2 * BLOCK as u64;
/// At each time so many particles may meet a larger rate than the one that counts. They are 0.2 % of all.
const OUTLIERS: usize = 4;
const TIMES: [f64; 10] = [0.0, 1.0 / 256.0, 1.0 / 64.0, 1.0 / 16.0, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0];
/// The trial starts with the first number of steps, and is repeated with more until they are stable.
const FEWEST_STEPS: usize = 32;
const MOST_STEPS: usize = 1 << 14;

/// The largest value of all but the outliers.
fn nearly_largest(rates: &[LocalRates], value: impl Fn(&LocalRates) -> f64) -> f64 {
    let mut values: Vec<f64> = rates.iter().map(value).collect();
    *values.select_nth_unstable_by(OUTLIERS, |a, b| b.total_cmp(a)).1
}

/// The rates at the particles, at each of some times.
fn trial(dynamics: &Dynamics, times: &[f64], spacing: f64) -> Vec<Vec<LocalRates>> {
    // The plan must not depend on the seed.
    let key =
        Key { seed: 0, purpose: Purpose::Pilot, channel: Channel { source: 0, species: 0 }, replica: 0, block: 0 };
    let mut rates: Vec<Vec<LocalRates>> = times.iter().map(|_| Vec::new()).collect();
    let mut block = Block::new();
    for (key, len) in Block::split(key, PARTICLES) {
        dynamics.start(&mut block, key, len, Sampling::Independent);
        let mut done = 0;
        for (&time, rates) in times.iter().zip(&mut rates) {
            let until = dynamics.schedule.steps_until(time);
            dynamics.advance(&mut block, std::mem::replace(&mut done, until)..until);
            let places = block.h.iter().zip(&block.y[..len]);
            rates.extend(places.map(|(&h, &y)| LocalRates::new(&dynamics.tables, [h.into(), y.into()], spacing)));
        }
    }
    rates
}

pub fn stiffness(tables: &Arc<Tables>, vector: Vector) -> Stiffness {
    let relaxation = &tables.relaxation;
    // A plane's cells meet with small steps, which differences over less than two of them would take for features.
    let spacing =
        if relaxation.is_instant() { relaxation.smooth_length() / 2.0 } else { 2.0 * Drift::cells(relaxation).width };
    let dynamics = |schedule: Schedule| {
        let schedule = if relaxation.process.has_varying_noise() { schedule.in_stages() } else { schedule };
        Dynamics::new(tables.clone(), schedule, Scheme::Heun, vector)
    };
    let at_start = trial(&dynamics(Schedule::new(1, 0.0, 0.0)), &[0.0], spacing).remove(0);
    let at_start = Stiffness {
        initial: at_start.iter().map(|own| own.rate.max(own.speed / Drift::LONGEST)).fold(0.0, f64::max),
        heun_factor: if relaxation.process.has_varying_noise() { 0.7 } else { 1.05 },
        ..Stiffness::default()
    };
    let mut steps = FEWEST_STEPS;
    loop {
        let (mut found, mut unstable) = (at_start, 0.0_f64);
        let rates = trial(&dynamics(Schedule::new(steps, found.initial, 0.0)), &TIMES, spacing);
        for (time, rates) in TIMES.into_iter().zip(&rates) {
            // A schedule's early steps are shorter by 2√δ. An early error in a well is also forgotten.
            let shortness = |own: &LocalRates| (2.0 * time.max(own.rate.recip().min(1.0 / 256.0)).sqrt()).min(1.0);
            let weight = |own: &LocalRates| if own.is_repelled { shortness(own) } else { (2.0 * time).min(1.0) };
            found.settled = found.settled.max(nearly_largest(rates, |own| weight(own) * own.rate));
            found.front = found.front.max(nearly_largest(rates, |own| front(own.curvature, own.slope)));
            let speed = nearly_largest(rates, |own| (2.0 * time.sqrt()).min(1.0) * own.speed);
            found.fewest_steps = found.fewest_steps.max(speed / Drift::LONGEST);
            unstable = unstable.max(found.settled).max(found.fewest_steps);
        }
        if 2.0 * unstable <= steps as f64 || steps == MOST_STEPS {
            return found;
        }
        steps = ((4.0 * unstable) as usize).min(8 * steps).min(MOST_STEPS);
    }
}
