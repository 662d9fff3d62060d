//! A moment at which every walker is given its level.

use super::focus::Focus;
use super::walker::{BATCH, FACTOR, Walker, climb};
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::vector::double::widely;

/// A walker's level is the number of thresholds below its h, and that of the forks which it takes.
#[derive(Debug)]
pub struct Check {
    /// The step before which it is made.
    pub step: usize,
    pub thresholds: Vec<f32>,
    /// A walker in the focus has taken so many forks by now.
    pub forks: u8,
    /// The standard deviation σ of the noise in y that is still to come.
    spread: f32,
}

impl Check {
    /// Makes a check without forks.
    pub fn new(dynamics: &Dynamics, step: usize, thresholds: Vec<f32>) -> Self {
        let ([_, diffusivity], schedule) = (dynamics.typical_diffusivities(), &dynamics.schedule);
        let spread = (2.0 * diffusivity * schedule.span(step, schedule.steps())).sqrt() as f32;
        Self { step, thresholds, forks: 0, spread }
    }

    /// Adds the level of each place to `levels`. At the distance d from the focus, the chance of ending in it falls as
    /// e^(−d²/2σ²). A walker leaves out as many forks as match that fall, to the nearest whole one.
    #[inline(always)]
    fn add_levels<const N: usize>(&self, focus: &Focus, [h, y]: &[[f32; N]; 2], levels: &mut [u32; N]) {
        for &threshold in &self.thresholds {
            levels.iter_mut().zip(h).for_each(|(level, &h)| *level += u32::from(h > threshold));
        }
        let distances = focus.distances(h, y);
        for fork in 0..self.forks {
            let reach = self.spread * ((2.0 * f32::from(fork) + 1.0) * (FACTOR as f32).ln()).sqrt();
            levels.iter_mut().zip(&distances).for_each(|(level, &distance)| *level += u32::from(distance <= reach));
        }
    }

    pub fn level_at(&self, focus: &Focus, h: f32, y: f32) -> u8 {
        let mut levels = [0];
        self.add_levels(focus, &[[h], [y]], &mut levels);
        levels[0] as u8
    }

    /// Moves the walkers to their levels, and adds the copies of those that rise to `born`.
    pub fn make(&self, focus: &Focus, walkers: &mut Vec<Walker>, born: &mut Vec<Walker>) {
        climb(walkers, born, |batch, levels| {
            let mut places = [[0.0; BATCH]; 2];
            for (i, walker) in batch.iter().enumerate().take(BATCH) {
                (places[0][i], places[1][i]) = (walker.h, walker.y);
            }
            widely(
                #[inline(always)]
                || self.add_levels(focus, &places, levels),
            );
        });
    }
}
