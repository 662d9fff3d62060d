//! A weighted start. Under friction a fast hadron has started faster still, and splitting on its way would come too
//! late. So each level starts with the copies that a particle would have got in climbing to it, each drawn anew.

use rand::RngExt;

use super::walker::{FACTOR, Walker, level, load};
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::monte_carlo::sampling::transverse::InitialTail;
use crate::vector::BLOCK;

#[derive(Debug)]
pub struct Tail {
    start: InitialTail,
    /// The fraction of the particles that starts above each threshold.
    fractions: Vec<f64>,
}

impl Tail {
    pub fn new(dynamics: &Dynamics, fractions: Vec<f64>) -> Self {
        Self { start: InitialTail::new(&dynamics.tables.relaxation, &dynamics.tables.initial_y().nodes), fractions }
    }

    pub fn thresholds(&self) -> Vec<f32> {
        self.fractions.iter().map(|&fraction| self.start.above(fraction) as f32).collect()
    }

    /// Those that go with a block of `len` particles, for the levels that have `thresholds`.
    pub fn copies(
        &self,
        dynamics: &Dynamics,
        key: Key,
        len: usize,
        thresholds: &[f32],
        spare: &mut Block,
    ) -> Vec<Walker> {
        let (mut random, mut copies) = (key.scalar(Draw::Tail), Vec::new());
        for (floor, fraction) in (1..=thresholds.len() as u8).zip(&self.fractions) {
            // A comb with one random offset has the right number of teeth on average, and covers the tail evenly.
            let expected = len as f64 * fraction * ((FACTOR - 1) * FACTOR.pow(u32::from(floor) - 1)) as f64;
            let offset = 1.0 - random.random::<f64>();
            for place in (0..u32::MAX).map(|i| (f64::from(i) + offset) / expected).take_while(|&place| place <= 1.0) {
                let h = self.start.above(place * fraction) as f32;
                copies.push(Walker { h, y: 0.0, level: level(h, thresholds).max(floor), floor });
            }
        }
        let mut generator = key.vector(Draw::Tail);
        for copies in copies.chunks_mut(BLOCK) {
            load(copies, spare);
            let Block { h, y, bits, lanes, .. } = spare;
            dynamics.vector.random_bits(&mut generator, &mut bits[..*lanes]);
            self.start.y.draw(dynamics.vector, &mut bits[..*lanes], h, &mut y[..*lanes]);
            copies.iter_mut().zip(y.iter()).for_each(|(copy, &y)| copy.y = y);
        }
        copies
    }
}
