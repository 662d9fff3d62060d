//! Sobol's quasi-random points, with a random digital shift for each replica.
//!
//! A shifted point is uniform, so any number of them gives an unbiased mean. So do all the strata together.

use std::sync::LazyLock;

use rand::Rng;

use super::stream::{Draw, Key};
use crate::vector::double::widely;
use crate::vector::{BLOCK, Column};

/// The inner coefficients of each primitive polynomial and its first direction numbers, after S. Joe and
/// F. Y. Kuo, SIAM J. Sci. Comput. 30 (2008) 2635. The first dimension, van der Corput's, has none.
const POLYNOMIALS: [(u32, &[u32]); 9] = [
    (0, &[1]),
    (1, &[1, 3]),
    (1, &[1, 3, 1]),
    (2, &[1, 1, 1]),
    (1, &[1, 1, 3, 3]),
    (4, &[1, 3, 5, 13]),
    (2, &[1, 1, 5, 5, 17]),
    (4, &[1, 1, 5, 5, 5]),
    (7, &[1, 1, 7, 11, 19]),
];
const DIMENSIONS: usize = POLYNOMIALS.len() + 1;

struct Dimension {
    directions: [u32; 32],
    first_points: Column<u32>,
}

fn point(directions: &[u32; 32], index: u64) -> u32 {
    directions.iter().enumerate().filter(|(bit, _)| index >> bit & 1 == 1).fold(0, |x, (_, direction)| x ^ direction)
}

fn dimension(number: usize) -> Dimension {
    let mut directions: [u32; 32] = std::array::from_fn(|bit| 1 << (31 - bit));
    if let Some((coefficients, first)) = number.checked_sub(1).map(|index| POLYNOMIALS[index]) {
        let degree = first.len();
        for bit in 0..32 {
            directions[bit] = if bit < degree {
                first[bit] << (31 - bit)
            } else {
                let oldest = directions[bit - degree];
                let inner = (1..degree).filter(|back| coefficients >> (degree - 1 - back) & 1 == 1);
                inner.fold(oldest ^ oldest >> degree, |x, back| x ^ directions[bit - back])
            };
        }
    }
    let mut first_points = Column::default();
    (0..BLOCK).for_each(|index| first_points[index] = point(&directions, index as u64));
    Dimension { directions, first_points }
}

/// The points of one block, dimension after dimension.
pub struct Points {
    shifts: rand_xoshiro::Xoshiro256PlusPlus,
    first: u64,
    dimension: usize,
}

impl Points {
    pub fn new(key: Key) -> Self {
        Self { shifts: Key { block: 0, ..key }.scalar(Draw::Shift), first: key.block * BLOCK as u64, dimension: 0 }
    }

    /// The dimension that comes before Sobol's. Of a replica's `count` points, each has one of as many equal strata,
    /// and its random bits place it there. Sobol's own are that even only if the count is a power of two.
    pub fn stratify(&self, count: u64, bits: &mut [u32]) {
        let width = u64::MAX / count.max(1);
        widely(
            #[inline(always)]
            || {
                for (index, bits) in (self.first..).zip(bits) {
                    *bits = (index.wrapping_mul(width).wrapping_add(u64::from(*bits) * (width >> 32)) >> 32) as u32;
                }
            },
        );
    }

    pub fn next_dimension(&mut self, out: &mut [u32]) {
        static TABLE: LazyLock<Vec<Dimension>> = LazyLock::new(|| (0..DIMENSIONS).map(dimension).collect());
        let Dimension { directions, first_points } = &TABLE[self.dimension];
        let shift = point(directions, self.first) ^ self.shifts.next_u32();
        widely(
            #[inline(always)]
            || out.iter_mut().zip(first_points.iter()).for_each(|(out, point)| *out = point ^ shift),
        );
        self.dimension += 1;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn any_count_of_points_has_one_in_each_stratum() {
        for (count, block, jitter) in [(3, 0, 1 << 31), (1500, 1, 1 << 20), (1500, 1, u32::MAX - (1 << 20))] {
            let points = Points { shifts: rand::SeedableRng::seed_from_u64(1), first: block * 1024, dimension: 0 };
            let mut bits = vec![jitter; (count - points.first) as usize];
            points.stratify(count, &mut bits);
            assert!((points.first..).zip(bits).all(|(index, bits)| (u64::from(bits) * count) >> 32 == index));
        }
    }

    #[test]
    fn points_stratify_each_dimension_and_the_first_plane() {
        for number in 0..DIMENSIONS {
            let strata: HashSet<u32> = (0..4096).map(|i| point(&dimension(number).directions, i) >> 20).collect();
            assert_eq!(strata.len(), 4096);
        }
        let (x, y) = (dimension(0).first_points, dimension(1).first_points);
        let squares: HashSet<_> = x.iter().zip(y.iter()).map(|(x, y)| (x >> 27, y >> 27)).collect();
        assert_eq!(squares.len(), 1024);
    }
}
