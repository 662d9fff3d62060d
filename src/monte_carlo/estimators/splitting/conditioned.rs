//! Weighted paths of the process, given that it ends in a rare selection.
//!
//! A walker's level follows its chance of ending there: it rises by one for each factor of 3. So the walkers keep their
//! number, and gather where the selected particles pass.

use super::chances::Chances;
use super::ladder::MEMORY;
use super::replica::Replica;
use super::start::{Stratum, WeightedStart};
use super::walker::{FACTOR, Walker};
use crate::Result;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::motion::paths::Paths;
use crate::monte_carlo::motion::watcher::Watch;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::stream::{Key, Purpose};
use crate::progress::Monitor;
use crate::spectrum::Selection;

/// The walkers of a replica.
const WALKERS: f64 = 4096.0;
/// A walker with the mean chance is at this level, so that few are carried along at the lowest.
const MEAN_LEVEL: f32 = 3.5;
const HIGHEST_LEVEL: f32 = 240.0;
/// From one check to the next, walkers take this part of the steps that remain.
const CHECKS: usize = 32;

/// What one replica has found.
pub struct Found {
    pub paths: Vec<Paths>,
    /// The number of starts.
    pub families: u64,
    /// Its work, in whole ways of one particle.
    pub cost: f64,
}

pub struct Conditioned<'a> {
    dynamics: &'a Dynamics,
    watch: &'a Watch,
    selection: Selection,
    chances: Chances,
    start: WeightedStart,
    /// The particles that a replica stands for.
    particles: f64,
    /// The step before which each check is made, and the chance that has the mean level there.
    checks: Vec<(usize, f64)>,
    /// The last step is taken so many times, since a narrow selection is easily missed.
    endings: usize,
    /// The selection's probability, as the trial run has it.
    pub guess: f64,
}

/// The level at each ln u, where the chance `mean` has the mean level.
fn levels(mean: f64) -> impl Fn(f32) -> u32 {
    let (ln_mean, per_level) = (mean.ln() as f32, (FACTOR as f32).ln().recip());
    move |ln_chance| ((ln_chance - ln_mean) * per_level + MEAN_LEVEL).clamp(0.0, HIGHEST_LEVEL) as u32
}

/// Cuts the start into strata, and finds the mean chance in each. The edges are even in the logits of both random numbers.
fn survey(start: &WeightedStart, dynamics: &Dynamics, chances: &Chances) -> Vec<(Stratum, f64)> {
    let fraction = |logit: f64| (1.0 + (-logit).exp()).recip();
    let inner_rows = (-256..=64).map(|step| fraction(f64::from(step) / 8.0));
    let above: Vec<f64> = [0.0].into_iter().chain(inner_rows).chain([1.0]).collect();
    let logits = (-56..=56).map(|step| 3.4 * (f64::from(step) / 22.0).sinh());
    let inner_columns = logits.map(|logit| (fraction(logit) * f64::from(u32::MAX)) as u32);
    let bits: Vec<u32> = [0].into_iter().chain(inner_columns).chain([u32::MAX]).collect();

    let corner =
        |&fraction: &f64| Walker::<()> { h: start.above(fraction.clamp(1e-16, 1.0 - 1e-9)), ..Walker::default() };
    let mut corners: Vec<Walker> = above.iter().flat_map(|row| std::iter::repeat_n(corner(row), bits.len())).collect();
    start.place(dynamics.vector, &mut corners, &bits.repeat(above.len()), &mut Block::new());
    let ln_chance = chances.at(0.0);
    let at_corners: Vec<f64> = corners.iter().map(|corner| f64::from(ln_chance(corner.h, corner.y)).exp()).collect();
    let stratum = |(row, column): (usize, usize)| {
        let corners = [0, 1, bits.len(), bits.len() + 1].map(|offset| at_corners[row * bits.len() + column + offset]);
        let bits = [bits[column] + u32::from(column > 0), bits[column + 1]];
        (Stratum { above: [above[row], above[row + 1]], bits, floors: 0..=0 }, corners.iter().sum::<f64>() / 4.0)
    };
    (0..above.len() - 1).flat_map(|row| (0..bits.len() - 1).map(move |column| (row, column))).map(stratum).collect()
}

/// Where H soon forgets its past, a selection in pT is decided late, and few walkers need to take the early steps. This is
/// the time from which there are more of them, and the factor.
fn boost(dynamics: &Dynamics, selection: &Selection) -> (f64, f64) {
    const LARGEST: f64 = 27.0;
    let [transverse, _] = dynamics.typical_diffusivities();
    let remembered =
        if transverse.is_finite() && selection.pt.is_some() { (2.0 * MEMORY / transverse).min(1.0) } else { 1.0 };
    (1.0 - remembered, remembered.recip().min(LARGEST))
}

impl<'a> Conditioned<'a> {
    /// There is none if no particle can get to the selection. `key` names the channel's random numbers.
    pub fn new(
        dynamics: &'a Dynamics,
        watch: &'a Watch,
        selection: Selection,
        key: Key,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let (chances, mut start) = (Chances::new(dynamics, &selection, monitor)?, WeightedStart::new(dynamics));
        let strata = survey(&start, dynamics, &chances);
        let guess: f64 = strata.iter().map(|(stratum, chance)| stratum.probability() * chance).sum();
        if guess.ln() < f64::from(Chances::LEAST) + 1.0 {
            return Ok(None);
        }
        let level = levels(guess);
        let with_level =
            |(stratum, chance): (Stratum, f64)| Stratum { floors: 0..=level(chance.ln() as f32) as u8, ..stratum };
        start.set_strata(strata.into_iter().map(with_level));
        let particles = WALKERS / boost(dynamics, &selection).1 / start.walkers();
        let mut conditioned =
            Self { dynamics, watch, selection, chances, start, particles, checks: Vec::new(), endings: 1, guess };
        conditioned.tune(Key { purpose: Purpose::Pilot, ..key }, monitor)?;
        Ok(Some(conditioned))
    }

    fn begin(&self, key: Key) -> Replica<'a> {
        Replica::new(self.dynamics, self.watch, self.selection, &self.start, self.particles, key)
    }

    /// A trial run measures the mean chance at each check, which a right chance would keep constant. It then finds the
    /// endings that give half of the walkers a selected path, unless they would cost more than twice the way there.
    fn tune(&mut self, key: Key, monitor: &Monitor) -> Result<()> {
        const ENOUGH_HITS: usize = 100;
        let (schedule, (boosted_from, boost)) = (&self.dynamics.schedule, boost(self.dynamics, &self.selection));
        let (mut replica, mut step) = (self.begin(key), 0);
        while step + schedule.stages < schedule.steps() {
            monitor.working()?;
            let until = step + ((schedule.steps() - step) / schedule.stages / CHECKS).max(1) * schedule.stages;
            replica.advance(step..until);
            let ln_chance = self.chances.at(schedule.times[until]);
            let mean = replica.mean(|h, y| f64::from(ln_chance(h, y)).exp());
            self.guess = if mean > 0.0 { mean } else { self.guess };
            let typical = self.guess / if schedule.times[until] >= boosted_from { boost } else { 1.0 };
            let level = levels(typical);
            replica.check(|h, y| level(ln_chance(h, y)));
            self.checks.push((until, typical));
            step = until;
        }
        let (most, mut endings, mut hits) = (2 * schedule.nominal_steps.max(100), 0, 0);
        while endings < most && hits < ENOUGH_HITS {
            monitor.working()?;
            (endings, hits) = (endings + 1, hits + replica.end());
        }
        self.endings = (endings * replica.walkers() / (2 * hits).max(1)).clamp(1, most);
        self.guess = if hits > 0 { replica.probability() } else { self.guess / most as f64 };
        Ok(())
    }

    /// The probability that the weight 1 stands for in one replica. It makes a path's weight about 1.
    pub fn unit(&self) -> f64 {
        self.guess / 100.0
    }

    pub fn replica(&self, key: Key, monitor: &Monitor) -> Result<Found> {
        let (schedule, mut replica, mut step) = (&self.dynamics.schedule, self.begin(key), 0);
        for &(until, typical) in &self.checks {
            monitor.working()?;
            replica.advance(step..until);
            let (ln_chance, level) = (self.chances.at(schedule.times[until]), levels(typical));
            replica.check(|h, y| level(ln_chance(h, y)));
            step = until;
        }
        for _ in 0..self.endings {
            monitor.working()?;
            replica.end();
        }
        let (families, cost) = (replica.families() as u64, replica.cost as f64 / schedule.steps() as f64);
        Ok(Found { paths: replica.paths(self.unit()), families, cost: cost.max(families as f64) })
    }
}
