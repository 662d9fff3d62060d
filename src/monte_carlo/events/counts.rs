//! The numbers of hadrons in an event.

use rand::Rng;
use rand_distr::{Binomial, Distribution, Poisson};

use crate::physics::Source;

/// How many particles, and how many antiparticles.
pub type Counts = [u64; 2];

/// A mean of 0, which the distribution refuses, gives 0.
pub fn poisson(mean: f64, random: &mut impl Rng) -> u64 {
    Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(random)) as u64
}

/// Divides hadrons at random between classes, in proportion to their means.
pub fn divide(mut left: u64, means: &[f64], random: &mut impl Rng) -> Vec<u64> {
    let draw = |class: usize| {
        let probability = means[class] / means[class..].iter().sum::<f64>();
        // The probability 0/0 is refused, and means no hadrons.
        let count = Binomial::new(left, probability).map_or(0, |binomial| binomial.sample(random));
        left -= count;
        count
    };
    (0..means.len()).map(draw).collect()
}

/// The hadrons of each species from one source. A Poisson total that divides at random between the species is
/// the same as a Poisson number of each.
pub fn independent(source: &Source, has_fixed_total: bool, random: &mut impl Rng) -> Vec<Counts> {
    let mean: f64 = source.hadrons.iter().sum();
    let total = if has_fixed_total { mean.round() as u64 } else { poisson(mean, random) };
    let by_species = divide(total, &source.hadrons, random);
    let signed = |count: u64| {
        let particles = if source.is_net { count } else { divide(count, &[1.0, 1.0], random)[0] };
        [particles, count - particles]
    };
    by_species.into_iter().map(signed).collect()
}
