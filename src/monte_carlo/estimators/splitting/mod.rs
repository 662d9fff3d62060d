//! Splitting toward high h at finite D_T, by the RESTART rule.
//!
//! At each check a particle that has risen past a threshold gets copies, which go their own way and are dropped
//! once they fall back below it. A particle at level l weighs 3^(−l). The originals are never disturbed, so the
//! estimate is unbiased wherever the thresholds lie.
//!
//! A fork is a late moment from which every walker in the [`Focus`] is one level higher. Its copies share most of their way,
//! and yet end in different bins.
//!
//! The same walkers and the same weighted start also find the paths of a rare selection; see [`Conditioned`].

mod backward;
mod chances;
mod check;
mod conditioned;
mod endings;
mod focus;
mod ladder;
mod replica;
mod selected;
mod start;
mod walker;

use self::check::Check;
pub use self::conditioned::Conditioned;
use self::endings::Endings;
pub use self::focus::Focus;
use self::ladder::{CheckTime, Ladder};
use self::start::{Stratum, WeightedStart};
use self::walker::{Walker, advance, follow, level, multiplicity, originals, weight};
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
    checks: Vec<Check>,
    pub focus: Focus,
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
        let ladder = Ladder::of(dynamics);
        let (times, fractions) = (ladder.check_times(dynamics), ladder.fractions());
        let first = times.first()?.step;
        let mut tail = dynamics.process().has_varying_noise().then(|| WeightedStart::new(dynamics));
        if let Some(tail) = &mut tail {
            tail.set_strata(tail_strata(&fractions));
        }

        let (key, mut block) = (Key { purpose: Purpose::Pilot, replica: 0, ..key }, Block::new());
        let start: Vec<f32> =
            tail.iter().flat_map(|tail| fractions.iter().map(|&fraction| tail.above(fraction))).collect();
        let mut copies = Vec::new();
        let copied = ladder.repeats.min(8);
        let particles = PILOT_PARTICLES / copied * copied;
        for (key, len) in Block::split(key, (particles / copied) as u64) {
            dynamics.start(&mut block, key, len, Sampling::Independent);
            dynamics.advance(&mut block, 0..first);
            copies.extend(originals(&block, &start).repeat(copied));
            copies
                .extend(tail.iter().flat_map(|tail| tail_copies(tail, dynamics.vector, key, len, &start, &mut block)));
        }
        let highest = transverse_rapidity(HIGHEST_PT, dynamics.process().setting.mass) as f32;
        let (mut checks, mut born, focus) = (Vec::new(), Vec::new(), Focus::everywhere());
        block.reset(key, 0, Sampling::Copies);
        for (index, &CheckTime { step, forks }) in times.iter().enumerate() {
            let thresholds = match tail {
                Some(_) if index == 0 => start.clone(),
                Some(_) => thresholds(&mut copies, particles, &fractions, f32::INFINITY),
                None => thresholds(&mut copies, particles, &fractions, highest),
            };
            // The pilot takes no forks, which would show it nothing new of the tail.
            let mut check = Check::new(dynamics, step, thresholds);
            check.make(&focus, &mut copies, &mut born);
            copies.append(&mut born);
            advance(dynamics, &mut copies, &mut block, step..times.get(index + 1).map_or(step, |next| next.step));
            check.forks = forks;
            checks.push(check);
        }
        if let Some(tail) = &mut tail {
            // A level may start far above the highest pT, if it ends below.
            let levels = usize::from(level(highest, &checks.last()?.thresholds));
            tail.set_strata(tail_strata(&fractions[..levels]));
            for check in &mut checks {
                check.thresholds.truncate(levels);
            }
        }
        let endings = Endings::new(dynamics, checks.last()?);
        Some(Self { checks, focus, repeats: ladder.repeats, endings, tail })
    }

    /// The weight of a particle that ends at this place.
    pub fn weight_at(&self, h: f64, y: f64) -> f64 {
        let level = self.checks[self.checks.len() - 1].level_at(&self.focus, h as f32, y as f32);
        weight(level) / (self.repeats * self.endings.at_level(level)) as f64
    }

    /// Copies stay near each other, and so reach a bin together.
    pub fn brood(&self) -> f64 {
        let forks = self.checks[self.checks.len() - 1].forks;
        3.0 * (multiplicity(forks) * (self.repeats * self.endings.at_level(0)) as f64).sqrt()
    }

    /// Takes a block from its start to δ = 1, and counts it and its copies.
    pub fn run(&self, dynamics: &Dynamics, key: Key, block: &mut Block, spare: &mut Block, counts: &mut Counts) {
        spare.reset(key, 0, Sampling::Copies);
        dynamics.advance(block, 0..self.checks[0].step);
        let start: &[f32] = if self.tail.is_some() { &self.checks[0].thresholds } else { &[] };
        let (mut originals, mut born) = (originals(block, start), Vec::new());
        let mut copies = originals.repeat(self.repeats - 1);
        copies
            .extend(self.tail.iter().flat_map(|tail| tail_copies(tail, dynamics.vector, key, block.len, start, spare)));
        for (index, check) in self.checks.iter().enumerate() {
            check.make(&self.focus, &mut originals, &mut born);
            check.make(&self.focus, &mut copies, &mut born);
            copies.append(&mut born);
            let steps = check.step..self.checks.get(index + 1).map_or(check.step, |next| next.step);
            follow(dynamics, &mut originals, block, steps.clone());
            advance(dynamics, &mut copies, spare, steps);
        }
        copies.append(&mut originals);
        self.endings.run(dynamics, &copies, (self.repeats as f64).recip(), [block, spare], counts);
    }
}
