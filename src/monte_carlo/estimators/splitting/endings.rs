//! After the last check every walker runs its last stretch several times. That stretch is short, and yet parts the copies into
//! different narrow bins.

use super::check::Check;
use super::walker::{Walker, load, weight};
use crate::monte_carlo::estimators::counter::Counts;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::motion::strides::Strides;
use crate::monte_carlo::sampling::block::Block;
use crate::vector::BLOCK;

/// A walker in the bulk has so many endings. In the tail their number may be halved, down to one.
const MOST: usize = 8;
const HALVINGS: usize = MOST.ilog2() as usize;

#[derive(Debug)]
pub struct Endings {
    /// The step with which the last stretch begins.
    first_step: usize,
    /// For each level, how often the number of its endings is halved.
    halvings: Vec<usize>,
}

impl Endings {
    /// Copies part by their transverse noise. So a level gets fewer endings where that is weaker than at the first threshold
    /// of the `last` check.
    pub fn new(dynamics: &Dynamics, last: &Check) -> Self {
        let shape = |&h: &f32| dynamics.process().shapes.at(h.into(), 0.0)[0];
        let first = last.thresholds.first().map_or(0.0, shape);
        let in_tail = |h| ((first / shape(h)).sqrt().log2().round() as usize).min(HALVINGS);
        let halvings = (0..=last.forks).map(|_| 0).chain(last.thresholds.iter().map(in_tail));
        Self { first_step: last.step, halvings: halvings.collect() }
    }

    pub fn at_level(&self, level: u8) -> usize {
        MOST >> self.halvings[usize::from(level)]
    }

    /// Runs and counts the endings of some walkers. At the level 0 a walker stands for so many `particles`.
    pub fn run(
        &self,
        dynamics: &Dynamics,
        walkers: &[Walker],
        particles: f64,
        blocks: [&mut Block; 2],
        counts: &mut Counts,
    ) {
        // Walkers with the same endings and the same stride share their blocks, which then need no sorting.
        let ([block, spare], mut kinds) = (blocks, vec![Vec::new(); (HALVINGS + 1) * Strides::COUNT]);
        for walker in walkers {
            let stride = dynamics.strides.as_ref().map_or(0, |strides| strides.index_at(walker.h, walker.y));
            kinds[self.halvings[usize::from(walker.level)] * Strides::COUNT + stride].push(*walker);
        }
        let by_level: Vec<f64> = (0..self.halvings.len() as u8)
            .map(|level| particles * weight(level) / self.at_level(level) as f64)
            .collect();
        for walkers in kinds.iter().flat_map(|kind| kind.chunks(BLOCK)) {
            let endings = self.at_level(walkers[0].level);
            let at_once = (BLOCK / walkers.len()).min(endings);
            let weights =
                walkers.iter().map(|own| by_level[usize::from(own.level)]).collect::<Vec<_>>().repeat(at_once);
            load(walkers, block);
            for done in (0..endings).step_by(at_once) {
                spare.repeat_places(block, at_once.min(endings - done));
                dynamics.advance(spare, self.first_step..dynamics.schedule.steps());
                counts.add(dynamics.vector, [&spare.h, &spare.y], spare.len, |lane| weights[lane]);
            }
        }
    }
}
