//! After the last check every walker runs its last stretch many times. That stretch is short, and yet parts the copies into
//! different narrow bins.

use super::walker::{Walker, load, weight};
use crate::monte_carlo::estimators::counter::Counts;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::motion::strides::Strides;
use crate::monte_carlo::sampling::block::Block;
use crate::vector::BLOCK;

/// The number of endings is halved at most so often.
const HALVINGS: usize = 3;

#[derive(Debug)]
pub struct Endings {
    /// The endings of a walker in the bulk.
    most: usize,
    /// The step with which the last stretch begins.
    first_step: usize,
    /// For each level, how often the number of its endings is halved.
    halvings: Vec<usize>,
}

impl Endings {
    /// Copies part by their transverse noise. So a level gets fewer endings where that is weaker than at the first of the
    /// `thresholds`.
    pub fn new(dynamics: &Dynamics, most: usize, first_step: usize, thresholds: &[f32]) -> Self {
        let shape = |&h: &f32| dynamics.process().shapes.at(h.into(), 0.0)[0];
        let first = thresholds.first().map_or(0.0, shape);
        let halvings = thresholds.iter().map(|h| ((first / shape(h)).sqrt().log2().round() as usize).min(HALVINGS));
        Self { most, first_step, halvings: std::iter::once(0).chain(halvings).collect() }
    }

    pub fn at_level(&self, level: u8) -> usize {
        self.most >> self.halvings[usize::from(level)]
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
