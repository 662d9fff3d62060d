//! A particle or a copy on the ladder of thresholds.

use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::vector::BLOCK;

/// Each level multiplies the particles by this.
pub const FACTOR: usize = 3;
/// A particle climbs at most this many levels in one check, which bounds the size of a brood.
const LONGEST_CLIMB: u8 = 3;

#[derive(Debug, Clone, Copy)]
pub struct Walker {
    pub h: f32,
    pub y: f32,
    pub level: u8,
    /// It is dropped below this level.
    pub floor: u8,
}

pub fn weight(level: u8) -> f64 {
    (FACTOR.pow(u32::from(level)) as f64).recip()
}

/// Moves a particle to the level of its h, and returns whether it lives on.
#[inline]
pub fn check(particle: &mut Walker, thresholds: &[f32], born: &mut Vec<Walker>) -> bool {
    let in_the_bulk = (particle.level == 0) & thresholds.first().is_none_or(|&lowest| particle.h <= lowest);
    in_the_bulk || change_level(particle, thresholds, born)
}

fn change_level(particle: &mut Walker, thresholds: &[f32], born: &mut Vec<Walker>) -> bool {
    let old = particle.level;
    particle.level = level(particle.h, thresholds).min(old + LONGEST_CLIMB);
    for floor in old + 1..=particle.level {
        let brood = (FACTOR - 1) * FACTOR.pow(u32::from(floor - old - 1));
        born.extend(std::iter::repeat_n(Walker { floor, ..*particle }, brood));
    }
    particle.level >= particle.floor
}

pub fn check_all(copies: &mut Vec<Walker>, thresholds: &[f32], mut born: Vec<Walker>) {
    copies.retain_mut(|copy| check(copy, thresholds, &mut born));
    copies.append(&mut born);
}

pub fn originals(block: &Block) -> impl Iterator<Item = Walker> + Clone {
    block.h.iter().zip(block.y.iter()).take(block.len).map(|(&h, &y)| Walker { h, y, level: 0, floor: 0 })
}

pub fn load(copies: &[Walker], block: &mut Block) {
    block.resize(copies.len());
    copies.iter().enumerate().for_each(|(lane, copy)| (block.h[lane], block.y[lane]) = (copy.h, copy.y));
}

pub fn advance(dynamics: &Dynamics, copies: &mut [Walker], spare: &mut Block, steps: std::ops::Range<usize>) {
    for copies in copies.chunks_mut(BLOCK) {
        load(copies, spare);
        dynamics.advance(spare, steps.clone());
        copies.iter_mut().enumerate().for_each(|(lane, copy)| (copy.h, copy.y) = (spare.h[lane], spare.y[lane]));
    }
}

/// The level of an h.
pub fn level(h: f32, thresholds: &[f32]) -> u8 {
    thresholds.iter().filter(|&&threshold| h > threshold).count() as u8
}
