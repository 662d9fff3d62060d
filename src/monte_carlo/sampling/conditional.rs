//! Drawing one of h and y, given the other.

use super::quantile::{Quantile, cell_weights};
use crate::vector::{QuantileRows, Vector, logit};

#[derive(Debug)]
pub enum Conditional {
    /// The built-in densities change smoothly, so their quantiles can be interpolated between rows.
    Smooth(QuantileRows),
    /// Interpolated quantiles would fill the gap between two humps. So any other density is a mixture of two rows.
    Mixed(Mixture),
}

impl Conditional {
    /// Draws one value for each that is `given`. The random bits are overwritten.
    pub fn draw(&self, vector: Vector, bits: &mut [u32], given: &[f32], out: &mut [f32]) {
        match self {
            Self::Smooth(rows) => vector.conditional_quantiles(rows, bits, given, out),
            Self::Mixed(mixture) => {
                for ((out, &bits), &given) in out.iter_mut().zip(&*bits).zip(given) {
                    *out = mixture.draw(bits, given.into()) as f32;
                }
            }
        }
    }

    /// The relative error that the rows may leave in a bin.
    pub fn loss(&self) -> f64 {
        if let Self::Mixed(mixture) = self { mixture.loss } else { 0.0 }
    }
}

/// The distribution at one value of the given variable.
struct Row {
    given: f64,
    weight: f64,
    /// The distribution function after each cell.
    below: Vec<f64>,
    quantile: Quantile,
}

impl Row {
    fn new(given: f64, nodes: &[f64], density: &[f64]) -> Self {
        let mut below = cell_weights(nodes, density);
        (1..below.len()).for_each(|cell| below[cell] += below[cell - 1]);
        let weight = below[below.len() - 1];
        for sum in &mut below {
            *sum /= weight.max(f64::MIN_POSITIVE);
        }
        Self { given, weight, below, quantile: Quantile::new(nodes, density, 0.0) }
    }

    /// How far it lies from the mean of its neighbours, relative to the smaller tail. Only tails that reach 1 % of
    /// the whole density's peak count in full, and the row's own peak is the part `height` of that.
    fn distance(&self, [before, after]: [&Self; 2], height: f64) -> f64 {
        let around = before.below.iter().zip(&after.below).map(|(a, b)| a.midpoint(*b));
        let distance = |(&own, mean): (&f64, f64)| height * (own - mean).abs() / (height * own.min(1.0 - own) + 0.01);
        self.below.iter().zip(around).map(distance).fold(0.0, f64::max)
    }
}

/// Rows that are so close that a density is linear between them. A particle takes one of its two at random.
#[derive(Debug)]
pub struct Mixture {
    givens: Vec<f64>,
    quantiles: Vec<Quantile>,
    loss: f64,
}

impl Mixture {
    /// Rows are added until the one halfway between two lies this near to their mean. That leaves a quarter of it.
    const TOLERANCE: f64 = 4e-4;
    const MOST_ROWS: usize = 1024;
    /// Where rows are closer than this the distribution jumps, and only the few particles between them feel it.
    const CLOSEST: f64 = 1e-4;
    const USUAL_BIN: f64 = 0.25;

    /// `densities` gives, for some values of the given variable, the density at `nodes`: the edges and midpoints of
    /// cells. The first rows are at most `spacing` apart. `chance` bounds the share of particles that get to each.
    pub fn new(
        [low, high]: [f64; 2],
        spacing: f64,
        nodes: &[f64],
        densities: impl Fn(&[f64]) -> Vec<Vec<f64>>,
        chance: impl Fn(f64) -> f64,
    ) -> Self {
        let make = |givens: &[f64]| -> Vec<Row> {
            givens.iter().zip(densities(givens)).map(|(&given, density)| Row::new(given, nodes, &density)).collect()
        };
        let gaps = ((high - low) / spacing).ceil().clamp(8.0, 160.0) as u32;
        let mut rows =
            make(&(0..=gaps).map(|i| low + (high - low) * f64::from(i) / f64::from(gaps)).collect::<Vec<_>>());
        let heaviest = rows.iter().map(|row| row.weight).fold(f64::MIN_POSITIVE, f64::max);
        // Each gap that is still in doubt has its two rows, and the error that is expected of it.
        let mut doubtful: Vec<([usize; 2], f64)> = (1..rows.len()).map(|row| ([row - 1, row], 0.0)).collect();
        let mut loss = 0.0_f64;
        while !doubtful.is_empty() {
            doubtful.sort_by(|a, b| b.1.total_cmp(&a.1));
            let left_out = doubtful.split_off(doubtful.len().min(Self::MOST_ROWS - rows.len()));
            loss = left_out.iter().fold(loss, |loss, gap| loss.max(gap.1));
            let middles: Vec<f64> =
                doubtful.iter().map(|([a, b], _)| rows[*a].given.midpoint(rows[*b].given)).collect();
            for (([a, b], _), middle) in std::mem::take(&mut doubtful).into_iter().zip(make(&middles)) {
                let height = chance(middle.given) * (middle.weight / heaviest).min(1.0);
                let error = middle.distance([&rows[a], &rows[b]], height);
                let width = middle.given - rows[a].given;
                if error <= Self::TOLERANCE {
                    loss = loss.max(error / 4.0);
                } else if width < Self::CLOSEST {
                    loss = loss.max(error * width / Self::USUAL_BIN);
                } else {
                    doubtful.extend([([a, rows.len()], error / 4.0), ([rows.len(), b], error / 4.0)]);
                }
                rows.push(middle);
            }
        }
        rows.retain(|row| row.weight > 0.0);
        rows.sort_by(|a, b| a.given.total_cmp(&b.given));
        let (givens, quantiles) = rows.into_iter().map(|row| (row.given, row.quantile)).unzip();
        Self { givens, quantiles, loss }
    }

    fn draw(&self, bits: u32, given: f64) -> f64 {
        /// Multiplying by it scrambles the bits into a second uniform number.
        const GOLDEN: u32 = 0x9e37_79b1;
        let after = self.givens.partition_point(|&own| own < given).min(self.givens.len().saturating_sub(1));
        let before = after.saturating_sub(1);
        let choice = f64::from(bits.wrapping_mul(GOLDEN)) / 2.0_f64.powi(32);
        let (Some(low), Some(high)) = (self.givens.get(before), self.givens.get(after)) else { return 0.0 };
        self.quantiles[if given - low > choice * (high - low) { after } else { before }].at(logit(bits))
    }
}
