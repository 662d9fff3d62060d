//! The points at which the true χ² is evaluated: draws from a mixture, picked by an emulator.
//!
//! A draw with the density g is picked with the probability a = min(1, (p / c g)^γ), where p is the emulated posterior.
//! Its true weight is then divided by a. This is the rejection control of J. S. Liu, R. Chen and W. H. Wong, J. Am. Stat.
//! Assoc. 93 (1998) 1022. An exponent γ below 1 and a least probability keep looking where the emulator expects nothing.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::emulator::{Emulator, Lesson};
use super::mixture::{Density, Mixture};
use super::modes::Mode;
use super::space::Space;

/// This part of the draws comes from the prior, so that every point can be reached.
const FROM_PRIOR: f64 = 0.05;
/// The mixture is adapted in so many steps, each with so many draws.
const STEPS: usize = 6;
const DRAWS: usize = 8000;
/// c is such that this part of the emulated posterior is always picked, unless too few draws would then be picked.
const ALWAYS_PICKED: f64 = 0.05;
const LOWEST_RATE: f64 = 2e-3;
/// The least probability of a pick, relative to the mean one.
const CURIOSITY: f64 = 0.05;

/// A draw within the bounds.
struct Draw {
    x: Vec<f64>,
    point: Vec<f64>,
    density: Density,
    /// The logarithm of the weight that it would have with χ² = 0, and with the emulated χ².
    ln_base: f64,
    ln_emulated: f64,
    /// Whether it lies beyond the lessons of its emulator.
    is_unknown: bool,
}

/// A point that is worth an evaluation.
pub struct Pick {
    pub x: Vec<f64>,
    pub point: Vec<f64>,
    pub mode: usize,
    /// The logarithm of its weight is this, less χ²/2.
    pub ln_base: f64,
}

/// The rule by which draws are picked.
#[derive(Clone, Copy)]
pub struct Sieve {
    exponent: f64,
    ln_threshold: f64,
    least: f64,
}

impl Sieve {
    fn chance(self, draw: &Draw) -> f64 {
        (self.exponent * (draw.ln_emulated - self.ln_threshold)).exp().max(self.least).min(1.0)
    }
}

pub struct Proposal<'a> {
    space: &'a Space,
    mixture: Mixture,
    /// One for each mode.
    emulators: Vec<Emulator>,
}

/// The emulated weights of some draws, raised to the largest power up to 1 that leaves so many effective ones.
fn tempered(draws: &[Draw], effective: f64) -> Vec<f64> {
    let largest = draws.iter().map(|draw| draw.ln_emulated).fold(f64::NEG_INFINITY, f64::max);
    let weights =
        |power: f64| draws.iter().map(|draw| (power * (draw.ln_emulated - largest)).exp()).collect::<Vec<f64>>();
    let is_even = |w: &Vec<f64>| w.iter().sum::<f64>().powi(2) >= effective * w.iter().map(|w| w * w).sum::<f64>();
    (0..60).map(|step| weights(0.8_f64.powi(step))).find(is_even).unwrap_or_else(|| weights(0.0))
}

impl<'a> Proposal<'a> {
    pub fn new(space: &'a Space, modes: &[Mode], random: &mut Xoshiro256PlusPlus) -> Self {
        let mut proposal = Self {
            space,
            mixture: Mixture::new(modes, random),
            emulators: modes.iter().map(Emulator::linear).collect(),
        };
        proposal.adapt(random);
        proposal
    }

    /// So many draws, each of which is `None` if it lies outside the bounds.
    fn draws(&self, count: usize, random: &mut Xoshiro256PlusPlus) -> Vec<Option<Draw>> {
        let space = self.space;
        let mut place = || {
            if random.random::<f64>() >= FROM_PRIOR {
                return self.mixture.draw(random);
            }
            space.coordinates(
                &(0..space.dimension()).map(|index| space.quantile(index, random.random())).collect::<Vec<_>>(),
            )
        };
        let judged = |x: Vec<f64>| {
            let (point, density) = (space.point(&x)?, self.mixture.at(&x));
            let terms = [density.logarithm + (1.0 - FROM_PRIOR).ln(), space.ln_prior(&point) + FROM_PRIOR.ln()];
            let ln_drawn = terms[0].max(terms[1]) + (-(terms[0] - terms[1]).abs()).exp().ln_1p();
            let ln_base = space.ln_measure(&point) - ln_drawn;
            let (chi2, is_unknown) = self.emulators[density.mode].chi2(&x);
            // An emulator that overflows expects nothing.
            Some(Draw { x, point, density, ln_base, ln_emulated: (ln_base - chi2 / 2.0).max(f64::MIN), is_unknown })
        };
        (0..count).map(|_| place()).collect::<Vec<_>>().into_par_iter().map(judged).collect()
    }

    fn adapt(&mut self, random: &mut Xoshiro256PlusPlus) {
        for _ in 0..STEPS {
            let draws: Vec<Draw> = self.draws(DRAWS, random).into_iter().flatten().collect();
            let weights = tempered(&draws, 100.0 + 20.0 * self.space.dimension() as f64);
            let points = draws.iter().zip(weights).filter(|(_, weight)| *weight > 1e-9);
            self.mixture.adapt(&points.map(|(draw, weight)| (&draw.x[..], &draw.density, weight)).collect::<Vec<_>>());
        }
    }

    /// Fits each mode's emulator to the lessons around it, and the mixture to the emulators.
    pub fn learn(&mut self, lessons: &[Lesson], random: &mut Xoshiro256PlusPlus) {
        let modes: Vec<usize> = lessons.iter().map(|lesson| self.mixture.at(&lesson.x).mode).collect();
        self.emulators.par_iter_mut().enumerate().for_each(|(mode, emulator)| {
            let own: Vec<&Lesson> =
                lessons.iter().zip(&modes).filter(|(_, own)| **own == mode).map(|pair| pair.0).collect();
            if let Some(fitted) = Emulator::fitted(&own) {
                *emulator = fitted;
            }
        });
        self.adapt(random);
    }

    /// The part of the emulated posterior that lies beyond the lessons.
    pub fn unknown_part(&self, random: &mut Xoshiro256PlusPlus) -> f64 {
        let draws: Vec<Draw> = self.draws(DRAWS, random).into_iter().flatten().collect();
        let weights = tempered(&draws, 0.0);
        let unknown = draws.iter().zip(&weights).filter(|(draw, _)| draw.is_unknown);
        unknown.map(|(_, weight)| weight).sum::<f64>() / weights.iter().sum::<f64>()
    }

    /// The rule with the exponent γ, from trial draws.
    pub fn sieve(&self, exponent: f64, random: &mut Xoshiro256PlusPlus) -> Sieve {
        let mut draws: Vec<Draw> = self.draws(DRAWS, random).into_iter().flatten().collect();
        draws.sort_by(|a, b| b.ln_emulated.total_cmp(&a.ln_emulated));
        let weights = tempered(&draws, 0.0);
        let mut rest = ALWAYS_PICKED * weights.iter().sum::<f64>();
        let is_last = |weight: &f64| {
            rest -= weight;
            rest < 0.0
        };
        let rank = weights.iter().position(is_last).unwrap_or(0).max((LOWEST_RATE * DRAWS as f64) as usize);
        let ln_threshold = draws.get(rank).or(draws.last()).map_or(0.0, |draw| draw.ln_emulated);
        let sieve = Sieve { exponent, ln_threshold, least: 0.0 };
        let rate = draws.iter().map(|draw| sieve.chance(draw)).sum::<f64>() / DRAWS as f64;
        Sieve { least: CURIOSITY * rate.max(LOWEST_RATE), ..sieve }
    }

    /// So many picks, and the number of draws that it took.
    pub fn picks(&self, sieve: Sieve, count: usize, random: &mut Xoshiro256PlusPlus) -> (Vec<Pick>, u64) {
        const BATCH: usize = 1000;
        let (mut picks, mut draws) = (Vec::new(), 0);
        while picks.len() < count {
            for draw in self.draws(BATCH, random) {
                if picks.len() == count {
                    break;
                }
                draws += 1;
                let Some((chance, draw)) = draw.map(|draw| (sieve.chance(&draw), draw)) else { continue };
                if random.random::<f64>() < chance {
                    picks.push(Pick {
                        x: draw.x,
                        point: draw.point,
                        mode: draw.density.mode,
                        ln_base: draw.ln_base - chance.ln(),
                    });
                }
            }
        }
        (picks, draws)
    }
}
