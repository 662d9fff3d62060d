//! Splitting toward high h at finite D_T, by the RESTART rule.
//!
//! At each check a particle that has risen past a threshold gets copies, which go their own way and are dropped
//! once they fall back below it. A particle at level l weighs 3^(−l). The originals are never disturbed, so the
//! bulk is as it would be without splitting, and the estimate is unbiased wherever the thresholds lie.

use super::counter::Counts;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Draw, Key, Purpose};
use crate::physics::kinematics::transverse_rapidity;
use crate::vector::BLOCK;

/// One particle in 24 lies above the first threshold, and 3.6 times fewer above each further one.
const FIRST_FRACTION: f64 = 1.0 / 24.0;
const THINNING: f64 = 3.6;
/// Each level multiplies by less than the thinning, so that the copies stay fewer than the originals.
const FACTOR: usize = 3;
const LEVELS: usize = 13;
/// A particle climbs at most this many levels in one check, which bounds the size of a brood.
const LONGEST_CLIMB: u8 = 3;
/// No threshold lies above this pT, in GeV.
const HIGHEST_PT: f64 = 50.0;
/// H forgets its past within this much D_T·δ, so splitting earlier would gain nothing.
const MEMORY: f64 = 1.25;
const CHECKS: f64 = 28.0;

#[derive(Debug, Clone, Copy)]
struct Walker {
    h: f32,
    y: f32,
    level: u8,
    /// It is dropped below this level.
    floor: u8,
}

#[derive(Debug, Clone)]
pub struct Splitting {
    /// The step before which each check is made, and its thresholds in h.
    checks: Vec<(usize, Vec<f32>)>,
    /// At large D_T the last stretch is short, and every particle runs it this many times.
    repeats: usize,
}

fn weight(level: u8) -> f64 {
    (FACTOR.pow(u32::from(level)) as f64).recip()
}

/// Moves a particle to the level of its h, and returns whether it lives on.
#[inline]
fn check(particle: &mut Walker, thresholds: &[f32], born: &mut Vec<Walker>) -> bool {
    let in_the_bulk = (particle.level == 0) & thresholds.first().is_none_or(|&lowest| particle.h <= lowest);
    in_the_bulk || change_level(particle, thresholds, born)
}

fn change_level(particle: &mut Walker, thresholds: &[f32], born: &mut Vec<Walker>) -> bool {
    let old = particle.level;
    let reached = thresholds.iter().filter(|&&threshold| particle.h > threshold).count();
    particle.level = (reached as u8).min(old + LONGEST_CLIMB);
    for floor in old + 1..=particle.level {
        let brood = (FACTOR - 1) * FACTOR.pow(u32::from(floor - old - 1));
        born.extend(std::iter::repeat_n(Walker { floor, ..*particle }, brood));
    }
    particle.level >= particle.floor
}

fn check_all(copies: &mut Vec<Walker>, thresholds: &[f32], mut born: Vec<Walker>) {
    copies.retain_mut(|copy| check(copy, thresholds, &mut born));
    copies.append(&mut born);
}

fn originals(block: &Block) -> impl Iterator<Item = Walker> + Clone {
    block.h.iter().zip(block.y.iter()).take(block.len).map(|(&h, &y)| Walker { h, y, level: 0, floor: 0 })
}

fn load(copies: &[Walker], block: &mut Block) {
    block.resize(copies.len());
    copies.iter().enumerate().for_each(|(lane, copy)| (block.h[lane], block.y[lane]) = (copy.h, copy.y));
}

fn advance(dynamics: &Dynamics, copies: &mut [Walker], spare: &mut Block, steps: std::ops::Range<usize>) {
    for copies in copies.chunks_mut(BLOCK) {
        load(copies, spare);
        dynamics.advance(spare, steps.clone());
        copies.iter_mut().enumerate().for_each(|(lane, copy)| (copy.h, copy.y) = (spare.h[lane], spare.y[lane]));
    }
}

/// The quantiles of h at which the levels begin, as far as the particles show them.
fn thresholds(copies: &mut [Walker], particles: usize, highest: f32) -> Vec<f32> {
    const FEWEST_ABOVE: usize = 8;
    copies.sort_by(|a, b| b.h.total_cmp(&a.h));
    let tail = |sum: &mut f64, copy: &Walker| {
        *sum += weight(copy.level) / particles as f64;
        Some(*sum)
    };
    let tails: Vec<f64> = copies.iter().scan(0.0, tail).collect();
    let rank = |level: usize| tails.partition_point(|&tail| tail < FIRST_FRACTION / THINNING.powi(level as i32));
    let known = (0..LEVELS).map(rank).take_while(|&rank| rank >= FEWEST_ABOVE).filter_map(|rank| copies.get(rank));
    known.map(|copy| copy.h).take_while(|&h| h < highest).collect()
}

impl Splitting {
    /// Places the thresholds by a trial run with random numbers of its own. Where H hardly moves, copies would
    /// not part, and there is no splitting.
    pub fn new(dynamics: &Dynamics, key: Key) -> Option<Self> {
        let (schedule, diffusivity) = (&dynamics.schedule, dynamics.process.transport.transverse_diffusivity);
        let interval = MEMORY / CHECKS / diffusivity;
        let times =
            (1..=CHECKS as u32).rev().map(|check| 1.0 - f64::from(check) * interval).filter(|&time| time >= 0.0);
        let mut steps: Vec<usize> = times.map(|time| schedule.steps_until(time)).collect();
        steps.dedup();
        let first = *steps.first()?;

        let (key, mut block) = (Key { purpose: Purpose::Pilot, replica: 0, ..key }, Block::new());
        let repeats = Self::repeats(diffusivity);
        let mut copies = Vec::new();
        for (key, len) in Block::split(key, (8 * BLOCK / repeats.min(8)) as u64) {
            dynamics.start(&mut block, key, len, Sampling::Independent);
            dynamics.advance(&mut block, 0..first);
            (0..repeats.min(8)).for_each(|_| copies.extend(originals(&block)));
        }
        let (particles, highest) = (copies.len(), transverse_rapidity(HIGHEST_PT, dynamics.process.mass) as f32);
        let mut checks = Vec::new();
        for (index, &step) in steps.iter().enumerate() {
            let thresholds = thresholds(&mut copies, particles, highest);
            check_all(&mut copies, &thresholds, Vec::new());
            advance(dynamics, &mut copies, &mut block, step..steps.get(index + 1).copied().unwrap_or(step));
            checks.push((step, thresholds));
        }
        Some(Self { checks, repeats })
    }

    /// The repeats cost about half as much as the way to them.
    pub fn repeats(transverse_diffusivity: f64) -> usize {
        (transverse_diffusivity / (2.0 * MEMORY)).clamp(1.0, 256.0) as usize
    }

    /// Takes a block from its start to δ = 1, and counts it and its copies.
    pub fn run(&self, dynamics: &Dynamics, key: Key, block: &mut Block, spare: &mut Block, counts: &mut Counts) {
        spare.reset(key, 0, Sampling::Independent);
        spare.generator = key.vector(Draw::Copies);
        dynamics.advance(block, 0..self.checks[0].0);
        let mut copies: Vec<Walker> = std::iter::repeat_n(originals(block), self.repeats - 1).flatten().collect();
        let mut levels = [0; BLOCK];
        for (index, (step, thresholds)) in self.checks.iter().enumerate() {
            let mut born = Vec::new();
            for (original, level) in originals(block).zip(&mut levels) {
                let mut original = Walker { level: *level, ..original };
                check(&mut original, thresholds, &mut born);
                *level = original.level;
            }
            check_all(&mut copies, thresholds, born);
            let steps = *step..self.checks.get(index + 1).map_or(dynamics.schedule.steps(), |next| next.0);
            dynamics.advance(block, steps.clone());
            advance(dynamics, &mut copies, spare, steps);
        }
        let weights: [f64; LEVELS + 1] = std::array::from_fn(|level| weight(level as u8) / self.repeats as f64);
        counts.add(dynamics.vector, [&block.h, &block.y], block.len, |lane| weights[usize::from(levels[lane])]);
        for copies in copies.chunks(BLOCK) {
            load(copies, spare);
            counts
                .add(dynamics.vector, [&spare.h, &spare.y], spare.len, |lane| weights[usize::from(copies[lane].level)]);
        }
    }
}
