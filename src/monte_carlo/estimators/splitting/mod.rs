//! Splitting toward high h at finite D_T, by the RESTART rule.
//!
//! At each check a particle that has risen past a threshold gets copies, which go their own way and are dropped
//! once they fall back below it. A particle at level l weighs 3^(−l). The originals are never disturbed, so the
//! bulk is as it would be without splitting, and the estimate is unbiased wherever the thresholds lie.
//!
//! The same walkers and the same weighted start also find the paths of a rare selection; see [`Conditioned`].

mod backward;
mod chances;
mod conditioned;
mod endings;
mod ladder;
mod replica;
mod selected;
mod start;
mod walker;

pub use self::conditioned::Conditioned;
use self::endings::Endings;
use self::ladder::{Ladder, MEMORY};
use self::start::{Stratum, WeightedStart};
use self::walker::{Walker, advance, check, follow, level, originals, weight};
use super::counter::Counts;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Key, Purpose};
use crate::physics::kinematics::transverse_rapidity;
use crate::vector::{BLOCK, Vector};

/// No threshold lies above this pT, in GeV.
const HIGHEST_PT: f64 = 50.0;
/// So many particles place the thresholds.
const PILOT_PARTICLES: usize = 4 * BLOCK;

#[derive(Debug)]
pub struct Splitting {
    /// The step before which each check is made, and its thresholds in h.
    checks: Vec<(usize, Vec<f32>)>,
    /// From the first check on, every particle runs so many times.
    repeats: usize,
    endings: Endings,
    /// With it, the first check is at the start.
    tail: Option<WeightedStart>,
}

/// The quantiles of h at which the levels begin, as far as the particles show them.
fn thresholds(copies: &mut [Walker], particles: usize, fractions: &[f64], highest: f32) -> Vec<f32> {
    const FEWEST_ABOVE: usize = 8;
    copies.sort_unstable_by(|a, b| b.h.total_cmp(&a.h));
    let tail = |sum: &mut f64, copy: &Walker| {
        *sum += weight(copy.level) / particles as f64;
        Some(*sum)
    };
    let tails: Vec<f64> = copies.iter().scan(0.0, tail).collect();
    let rank = |&fraction: &f64| tails.partition_point(|&tail| tail < fraction);
    let known = fractions.iter().map(rank).take_while(|&rank| rank >= FEWEST_ABOVE).filter_map(|rank| copies.get(rank));
    known.map(|copy| copy.h).take_while(|&h| h < highest).collect()
}

/// The strata of a start's tail, one for each level.
fn tail_strata(fractions: &[f64]) -> impl Iterator<Item = Stratum> {
    let stratum =
        |(floor, &fraction): (u8, &f64)| Stratum { above: [0.0, fraction], bits: [0, u32::MAX], floors: floor..=floor };
    (1..).zip(fractions).map(stratum)
}

/// The copies that start in the tail beside a block of `len` particles, each at the level of its h.
fn tail_copies(
    tail: &WeightedStart,
    vector: Vector,
    key: Key,
    len: usize,
    thresholds: &[f32],
    spare: &mut Block,
) -> Vec<Walker> {
    let placed = |copy: Walker| Walker { level: level(copy.h, thresholds).max(copy.floor), ..copy };
    tail.draw(vector, key, len as f64, spare).into_iter().map(placed).collect()
}

impl Splitting {
    /// Places the thresholds by a trial run with random numbers of its own. Where H hardly moves, copies would
    /// not part, and there is no splitting.
    pub fn new(dynamics: &Dynamics, key: Key) -> Option<Self> {
        let diffusivity =
            dynamics.process().transport.transverse_diffusivity * dynamics.tables.relaxation.survey.typical[0];
        let ladder = Ladder::of(dynamics);
        let (steps, fractions) = (ladder.check_steps(dynamics, diffusivity), ladder.fractions());
        let first = *steps.first()?;
        let mut tail = dynamics.process().has_varying_noise().then(|| WeightedStart::new(dynamics));
        if let Some(tail) = &mut tail {
            tail.set_strata(tail_strata(&fractions));
        }
        // At large D_T the way from the first check is short, and its repeats cost about half as much as the way to it.
        let repeats = if tail.is_some() { 1 } else { (diffusivity / (2.0 * MEMORY)).clamp(1.0, 256.0) as usize };

        let (key, mut block) = (Key { purpose: Purpose::Pilot, replica: 0, ..key }, Block::new());
        let start: Vec<f32> =
            tail.iter().flat_map(|tail| fractions.iter().map(|&fraction| tail.above(fraction))).collect();
        let mut copies = Vec::new();
        let copied = repeats.min(8);
        let particles = PILOT_PARTICLES / copied * copied;
        for (key, len) in Block::split(key, (particles / copied) as u64) {
            dynamics.start(&mut block, key, len, Sampling::Independent);
            dynamics.advance(&mut block, 0..first);
            copies.extend(originals(&block, &start).repeat(copied));
            copies
                .extend(tail.iter().flat_map(|tail| tail_copies(tail, dynamics.vector, key, len, &start, &mut block)));
        }
        let highest = transverse_rapidity(HIGHEST_PT, dynamics.process().setting.mass) as f32;
        let (mut checks, mut born) = (Vec::new(), Vec::new());
        block.reset(key, 0, Sampling::Copies);
        for (index, &step) in steps.iter().enumerate() {
            let thresholds = match tail {
                Some(_) if index == 0 => start.clone(),
                Some(_) => thresholds(&mut copies, particles, &fractions, f32::INFINITY),
                None => thresholds(&mut copies, particles, &fractions, highest),
            };
            check(&mut copies, &thresholds, &mut born);
            copies.append(&mut born);
            advance(dynamics, &mut copies, &mut block, step..steps.get(index + 1).copied().unwrap_or(step));
            checks.push((step, thresholds));
        }
        if let Some(tail) = &mut tail {
            // A level may start far above the highest pT, if it ends below.
            let levels = usize::from(level(highest, &checks[checks.len() - 1].1));
            tail.set_strata(tail_strata(&fractions[..levels]));
            for (_, thresholds) in &mut checks {
                thresholds.truncate(levels);
            }
        }
        let (last, thresholds) = checks.last()?;
        Some(Self { endings: Endings::new(dynamics, ladder.endings, *last, thresholds), checks, repeats, tail })
    }

    /// The weight of a particle that ends at this h.
    pub fn weight_at(&self, h: f64) -> f64 {
        let level = level(h as f32, &self.checks[self.checks.len() - 1].1);
        weight(level) / (self.repeats * self.endings.at_level(level)) as f64
    }

    /// Copies stay near each other, and so reach a bin together.
    pub fn brood(&self) -> f64 {
        3.0 * ((self.repeats * self.endings.at_level(0)) as f64).sqrt()
    }

    /// Takes a block from its start to δ = 1, and counts it and its copies.
    pub fn run(&self, dynamics: &Dynamics, key: Key, block: &mut Block, spare: &mut Block, counts: &mut Counts) {
        spare.reset(key, 0, Sampling::Copies);
        dynamics.advance(block, 0..self.checks[0].0);
        let start: &[f32] = if self.tail.is_some() { &self.checks[0].1 } else { &[] };
        let (mut originals, mut born) = (originals(block, start), Vec::new());
        let mut copies = originals.repeat(self.repeats - 1);
        copies
            .extend(self.tail.iter().flat_map(|tail| tail_copies(tail, dynamics.vector, key, block.len, start, spare)));
        for (index, (step, thresholds)) in self.checks.iter().enumerate() {
            check(&mut originals, thresholds, &mut born);
            check(&mut copies, thresholds, &mut born);
            copies.append(&mut born);
            let steps = *step..self.checks.get(index + 1).map_or(*step, |next| next.0);
            follow(dynamics, &mut originals, block, steps.clone());
            advance(dynamics, &mut copies, spare, steps);
        }
        copies.append(&mut originals);
        self.endings.run(dynamics, &copies, (self.repeats as f64).recip(), [block, spare], counts);
    }
}
