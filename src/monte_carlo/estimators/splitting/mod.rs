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
mod ending;
mod replica;
mod start;
mod walker;

pub use self::conditioned::Conditioned;
use self::start::{Stratum, WeightedStart};
use self::walker::{Walker, advance, check, follow, level, load, originals, weight};
use super::counter::Counts;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Key, Purpose};
use crate::physics::kinematics::transverse_rapidity;
use crate::vector::{BLOCK, Vector};

const MOST_LEVELS: usize = 18;
/// No threshold lies above this pT, in GeV.
const HIGHEST_PT: f64 = 50.0;
/// H forgets its past within this much D_T·δ, so splitting earlier would gain nothing.
const MEMORY: f64 = 1.25;
const CHECKS: f64 = 28.0;
/// After the last check every particle runs so many times more. That stretch is short, and yet parts them into
/// different narrow bins.
const ENDINGS: usize = 16;

#[derive(Debug)]
pub struct Splitting {
    /// The step before which each check is made, and its thresholds in h.
    checks: Vec<(usize, Vec<f32>)>,
    /// From the first check on, every particle runs so many times.
    repeats: usize,
    /// With it, the first check is at the start.
    tail: Option<WeightedStart>,
}

/// The fraction of the particles above each threshold. A level thins them by more than it multiplies, which bounds
/// the number of copies. A weighted start gets more of them, for the sake of narrow bins all along its tail.
fn fractions(dynamics: &Dynamics) -> Vec<f64> {
    let (first, thinning, levels) =
        if dynamics.process().has_varying_noise() { (6.0, 3.3, MOST_LEVELS) } else { (24.0, 3.6_f64, 13) };
    (0..levels).map(|level| 1.0 / first / thinning.powi(level as i32)).collect()
}

/// The steps before which checks are made: closely while H still remembers them at the end, and where the start
/// may be remembered too, twelve times before that.
fn check_steps(dynamics: &Dynamics, diffusivity: f64) -> Vec<usize> {
    let varies = dynamics.process().has_varying_noise();
    let interval = (MEMORY / CHECKS / diffusivity).min(if varies { 1.0 / CHECKS } else { f64::INFINITY });
    let early = (0..12)
        .map(|check| f64::from(check) / 12.0)
        .filter(|&time| varies && (time == 0.0 || time < 1.0 - (CHECKS + 1.0) * interval));
    let late = (1..=CHECKS as u32).rev().map(|check| 1.0 - f64::from(check) * interval).filter(|&time| time >= 0.0);
    // Where D_T varies, it may be far below its typical value, and the endings need longer to part.
    let late = late.filter(|&time| !varies || time <= 1.0 - (2.0 * interval).min(1.0 / CHECKS));
    let late = late.chain((0.05..=1.0).contains(&interval).then_some(0.95));
    let mut steps: Vec<usize> = early.chain(late).map(|time| dynamics.schedule.steps_until(time)).collect();
    steps.dedup();
    steps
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
    let mut copies = tail.draw(vector, key, len as f64, spare);
    copies.iter_mut().for_each(|copy| copy.level = level(copy.h, thresholds).max(copy.floor));
    copies
}

impl Splitting {
    /// Places the thresholds by a trial run with random numbers of its own. Where H hardly moves, copies would
    /// not part, and there is no splitting.
    pub fn new(dynamics: &Dynamics, key: Key) -> Option<Self> {
        let diffusivity =
            dynamics.process().transport.transverse_diffusivity * dynamics.tables.relaxation.survey.typical[0];
        let (steps, fractions) = (check_steps(dynamics, diffusivity), fractions(dynamics));
        let first = *steps.first()?;
        let mut tail = dynamics.process().has_varying_noise().then(|| WeightedStart::new(dynamics));
        tail.iter_mut().for_each(|tail| tail.set_strata(tail_strata(&fractions)));
        // At large D_T the way from the first check is short, and its repeats cost about half as much as the way to it.
        let repeats = if tail.is_some() { 1 } else { (diffusivity / (2.0 * MEMORY)).clamp(1.0, 256.0) as usize };

        let (key, mut block) = (Key { purpose: Purpose::Pilot, replica: 0, ..key }, Block::new());
        let start: Vec<f32> =
            tail.iter().flat_map(|tail| fractions.iter().map(|&fraction| tail.above(fraction))).collect();
        let mut copies = Vec::new();
        let copied = repeats.min(8);
        let particles = 8 * BLOCK / copied * copied;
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
        Some(Self { checks, repeats, tail })
    }

    /// Of a particle that ends at this h.
    pub fn weight_at(&self, h: f64) -> f64 {
        weight(level(h as f32, &self.checks[self.checks.len() - 1].1)) / (self.repeats * ENDINGS) as f64
    }

    /// Copies stay near each other, and so reach a bin together.
    pub fn brood(&self) -> f64 {
        3.0 * ((self.repeats * ENDINGS) as f64).sqrt()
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
        let share = ((self.repeats * ENDINGS) as f64).recip();
        for copies in copies.chunks(BLOCK) {
            let weights: Vec<f64> = copies.iter().map(|copy| share * weight(copy.level)).collect();
            load(copies, block);
            for _ in 0..ENDINGS {
                spare.copy_places(block);
                dynamics.advance(spare, self.checks[self.checks.len() - 1].0..dynamics.schedule.steps());
                counts.add(dynamics.vector, [&spare.h, &spare.y], spare.len, |lane| weights[lane]);
            }
        }
    }
}
