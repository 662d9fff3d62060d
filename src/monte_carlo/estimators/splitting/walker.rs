//! A particle or a copy on the ladder of thresholds.

use std::ops::Range;

use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::vector::BLOCK;

/// Each level multiplies the particles by this.
pub const FACTOR: usize = 3;
/// A particle climbs at most this many levels in one check, which bounds the size of a brood.
const LONGEST_CLIMB: u8 = 3;

/// A walker hands what it remembers on to its copies.
#[derive(Debug, Clone, Copy, Default)]
pub struct Walker<M = ()> {
    pub h: f32,
    pub y: f32,
    pub level: u8,
    /// The walker is dropped below this level.
    pub floor: u8,
    pub memory: M,
}

/// The walkers that one particle stands for at a level.
pub fn multiplicity(level: u8) -> f64 {
    (FACTOR as f64).powi(level.into())
}

pub fn weight(level: u8) -> f64 {
    multiplicity(level).recip()
}

/// The walkers whose levels are found together.
pub const BATCH: usize = 64;

/// Moves each walker to the level that `levels_of` gives it, drops those that fall below their floor, and adds the
/// copies of those that rise to `born`. Who does either cannot be foreseen, so the loop over all of them has no branch.
#[inline(always)]
pub fn climb<M: Copy + Default>(
    particles: &mut Vec<Walker<M>>,
    born: &mut Vec<Walker<M>>,
    levels_of: impl Fn(&[Walker<M>], &mut [u32; BATCH]),
) {
    let (mut kept, mut risen) = (0, [(Walker::default(), 0); BATCH]);
    for first in (0..particles.len()).step_by(BATCH) {
        let (mut levels, mut count) = ([0; BATCH], 0);
        levels_of(&particles[first..particles.len().min(first + BATCH)], &mut levels);
        for (index, level) in (first..particles.len()).zip(levels) {
            let old = particles[index].level;
            let particle = Walker { level: (level as u8).min(old + LONGEST_CLIMB), ..particles[index] };
            (particles[kept], risen[count]) = (particle, (particle, old));
            kept += usize::from(particle.level >= particle.floor);
            count += usize::from(particle.level > old);
        }
        for &(particle, old) in &risen[..count] {
            for floor in old + 1..=particle.level {
                let brood = (FACTOR - 1) * FACTOR.pow(u32::from(floor - old - 1));
                born.extend(std::iter::repeat_n(Walker { floor, ..particle }, brood));
            }
        }
    }
    particles.truncate(kept);
}

/// The particles of a block, each at its level.
pub fn originals(block: &Block, thresholds: &[f32]) -> Vec<Walker> {
    let original = |(&h, &y)| Walker { h, y, level: level(h, thresholds), floor: 0, memory: () };
    block.h.iter().zip(block.y.iter()).take(block.len).map(original).collect()
}

pub fn load<M>(copies: &[Walker<M>], block: &mut Block) {
    block.resize(copies.len());
    copies.iter().enumerate().for_each(|(lane, copy)| (block.h[lane], block.y[lane]) = (copy.h, copy.y));
}

pub fn advance(dynamics: &Dynamics, copies: &mut [Walker], spare: &mut Block, steps: Range<usize>) {
    for copies in copies.chunks_mut(BLOCK) {
        load(copies, spare);
        follow(dynamics, copies, spare, steps.clone());
    }
}

/// Advances particles that are in a block already.
pub fn follow(dynamics: &Dynamics, particles: &mut [Walker], block: &mut Block, steps: Range<usize>) {
    dynamics.advance(block, steps);
    let places = block.h.iter().zip(block.y.iter());
    particles.iter_mut().zip(places).for_each(|(particle, (&h, &y))| (particle.h, particle.y) = (h, y));
}

/// The level of an h.
pub fn level(h: f32, thresholds: &[f32]) -> u8 {
    thresholds.iter().filter(|&&threshold| h > threshold).count() as u8
}
