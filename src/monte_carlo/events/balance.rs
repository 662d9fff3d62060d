//! Poisson numbers of particles and antiparticles, given that charge, baryon number and strangeness all add up to 0.
//!
//! Up to three abundant species, the pivots, balance the others. The others are drawn freely, which fixes the pivots'
//! net numbers. The draw is kept in proportion to the probability of those, and so follows the exact conditional law.

use nalgebra::{Matrix3, Vector3};
use rand::distr::weighted::WeightedIndex;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::Distribution;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::counts::{Counts, divide, poisson};
use crate::physics::Model;

/// Charge, baryon number and strangeness.
type Charges = Vector3<f64>;

/// A table of probabilities spans this many standard deviations, and `SPARE` more entries.
const REACH: f64 = 9.0;
const SPARE: f64 = 30.0;

/// A species whose net number follows from the others'.
struct Pivot {
    species: usize,
    mean: f64,
    /// P(net = d) / P(net = 0) = I_d(mean) / I_0(mean), for d from 0 on.
    odds: Vec<f64>,
}

impl Pivot {
    fn new(species: usize, mean: f64) -> Self {
        // The ratios r_d = I_d / I_(d−1) obey 1/r_d = 2d/mean + r_(d+1), which is stable downward.
        let mut odds = vec![0.0; (REACH * mean.sqrt() + SPARE) as usize];
        for net in (1..odds.len() - 1).rev() {
            odds[net] = (2.0 * net as f64 / mean + odds[net + 1]).recip();
        }
        odds[0] = 1.0;
        for net in 1..odds.len() {
            odds[net] *= odds[net - 1];
        }
        Self { species, mean, odds }
    }

    /// Its counts, given their difference d. The smaller one, k, has the weight (mean/2)^2k / (k! (k + d)!).
    fn draw(&self, net: f64, random: &mut impl Rng) -> Counts {
        let difference = net.abs();
        let mode = (difference.hypot(self.mean) - difference) / 2.0;
        let reach = REACH * mode.sqrt() + SPARE;
        let least = (mode - reach).max(0.0) as u64;
        let next = |weight: &mut f64, k: u64| {
            let (present, k) = (*weight, (k + 1) as f64);
            *weight *= (self.mean / 2.0).powi(2) / (k * (k + difference));
            Some(present)
        };
        let weights = WeightedIndex::new((least..=(mode + reach) as u64).scan(1.0, next));
        let smaller = least + weights.expect("the weights are finite, and the first is 1").sample(random) as u64;
        if net < 0.0 { [smaller, smaller + difference as u64] } else { [smaller + difference as u64, smaller] }
    }
}

pub struct Balance {
    /// By species: its mean number from each source, and the charges of its particle.
    means: Vec<Vec<f64>>,
    charges: Vec<Charges>,
    pivots: Vec<Pivot>,
    /// This matrix turns the charges that the pivots are to have into their net numbers.
    inverse: Matrix3<f64>,
}

impl Balance {
    /// No source of the model may be `net`.
    pub fn new(model: &Model) -> Self {
        let charges: Vec<Charges> = model.species.iter().map(|own| own.conserved().map(f64::from).into()).collect();
        let mut by_yield: Vec<usize> = (0..charges.len()).filter(|&species| model.hadrons_of(species) > 0.0).collect();
        by_yield.sort_by(|&a, &b| model.hadrons_of(b).total_cmp(&model.hadrons_of(a)));
        // A species is a pivot if its charges are independent of those of the earlier pivots.
        let mut pivots = Vec::new();
        let [mut basis, mut inverse] = [Matrix3::<f64>::zeros(); 2];
        for species in by_yield {
            if (charges[species] - basis * inverse * charges[species]).norm() > 1e-6 {
                basis.set_column(pivots.len(), &charges[species]);
                inverse = pseudo_inverse(&basis, pivots.len() + 1);
                pivots.push(Pivot::new(species, model.hadrons_of(species)));
            }
        }
        let of_sources = |species: usize| model.sources.iter().map(|source| source.hadrons[species]).collect();
        Self { means: (0..charges.len()).map(of_sources).collect(), charges, pivots, inverse }
    }

    /// Independent counts of the species that are no pivots, and the sum of their charges.
    fn draw_others(&self, random: &mut impl Rng) -> (Vec<Counts>, Charges) {
        let (mut counts, mut sum) = (vec![[0; 2]; self.means.len()], Charges::zeros());
        for (species, counts) in counts.iter_mut().enumerate() {
            if self.pivots.iter().all(|pivot| pivot.species != species) {
                *counts = [(); 2].map(|()| poisson(self.means[species].iter().sum::<f64>() / 2.0, random));
                sum += (counts[0] as f64 - counts[1] as f64) * self.charges[species];
            }
        }
        (counts, sum)
    }

    /// The probability that the pivots cancel these charges, over the probability that they have none.
    fn odds(&self, charges: Charges) -> f64 {
        let of_pivot = |(pivot, net): (&Pivot, &f64)| match pivot.odds.get(net.abs().round() as usize) {
            Some(&odds) if (net - net.round()).abs() < 1e-6 => odds,
            _ => 0.0,
        };
        self.pivots.iter().zip(&(self.inverse * charges)).map(of_pivot).product()
    }

    /// The counts of each channel.
    pub fn draw(&self, random: &mut impl Rng) -> Vec<Counts> {
        let (mut counts, charges) = loop {
            let (counts, charges) = self.draw_others(random);
            if random.random::<f64>() < self.odds(charges) {
                break (counts, charges);
            }
        };
        for (pivot, net) in self.pivots.iter().zip(&(self.inverse * -charges)) {
            counts[pivot.species] = pivot.draw(net.round(), random);
        }
        let by_source: Vec<[Vec<u64>; 2]> =
            counts.iter().zip(&self.means).map(|(both, means)| both.map(|all| divide(all, means, random))).collect();
        let of_source = |source: usize| by_source.iter().map(move |[plus, minus]| [plus[source], minus[source]]);
        (0..self.means[0].len()).flat_map(of_source).collect()
    }

    /// For each species, the part of its yield that the balance takes away. With charges q it keeps the part
    /// P(sum = q) / P(sum = 0), where the sum is that of independent draws. The result is good to a few per cent of itself.
    pub fn suppression(&self) -> Vec<f64> {
        const DRAWS: usize = 20_000;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let sums: Vec<Charges> = (0..DRAWS).map(|_| self.draw_others(&mut random).1).collect();
        let probability = |q: Charges| sums.iter().map(|sum| self.odds(sum + q) + self.odds(sum - q)).sum::<f64>();
        let of_none = probability(Charges::zeros());
        let of_species = |(&q, means): (&Charges, &Vec<f64>)| {
            if means.iter().any(|&mean| mean > 0.0) { 1.0 - probability(q) / of_none } else { 0.0 }
        };
        self.charges.iter().zip(&self.means).map(of_species).collect()
    }
}

/// (BᵀB)⁻¹Bᵀ, for a matrix B whose first `rank` columns are independent and whose others are 0.
fn pseudo_inverse(basis: &Matrix3<f64>, rank: usize) -> Matrix3<f64> {
    let mut gram = basis.transpose() * basis;
    (rank..3).for_each(|unused| gram[(unused, unused)] = 1.0);
    gram.try_inverse().expect("the columns are independent") * basis.transpose()
}
