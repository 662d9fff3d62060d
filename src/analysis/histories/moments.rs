//! Weighted means and quantiles, gathered as paths go by.

use hdrhistogram::Histogram;

use crate::vector::double::widely;

/// Σ w, Σ w x and Σ w x².
type Sums = [f64; 3];

fn sums(values: &[f32], weights: &[f64]) -> Sums {
    const LANES: usize = 8;
    let ((chunks, rest), (weight_chunks, other_weights)) = (values[..weights.len()].as_chunks(), weights.as_chunks());
    let mut sums = [[0.0; LANES]; 3];
    widely(
        #[inline(always)]
        || {
            let mut add = |lane: usize, x: f32, weight: f64| {
                let weighted = weight * f64::from(x);
                sums[0][lane] += weight;
                sums[1][lane] += weighted;
                sums[2][lane] += weighted * f64::from(x);
            };
            for (values, weights) in chunks.iter().zip(weight_chunks) {
                let (values, weights): (&[f32; LANES], &[f64; LANES]) = (values, weights);
                (0..LANES).for_each(|lane| add(lane, values[lane], weights[lane]));
            }
            rest.iter().zip(other_weights).for_each(|(&x, &weight)| add(0, x, weight));
        },
    );
    sums.map(|lanes| lanes.iter().sum())
}

/// The weights of some paths.
pub struct Weights<'a> {
    pub values: &'a [f64],
    /// Their squares, unless every weight is 1.
    squares: Option<Vec<f64>>,
}

impl<'a> Weights<'a> {
    pub fn new(values: &'a [f64]) -> Self {
        let are_equal = values.iter().all(|&weight| weight == 1.0);
        Self { values, squares: (!are_equal).then(|| values.iter().map(|weight| weight * weight).collect()) }
    }

    pub fn differ(&self) -> bool {
        self.squares.is_some()
    }
}

/// The mean and the standard deviation of independent, weighted numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    sums: Sums,
    /// The sums with w² in place of w, from which the error follows.
    squared: Sums,
}

impl Moments {
    /// There may be more values than weights.
    pub fn of(values: &[f32], weights: &Weights) -> Self {
        let plain = sums(values, weights.values);
        Self { sums: plain, squared: weights.squares.as_ref().map_or(plain, |squares| sums(values, squares)) }
    }

    pub fn join(&mut self, other: &Self) {
        let pairs = self.sums.iter_mut().zip(other.sums).chain(self.squared.iter_mut().zip(other.squared));
        pairs.for_each(|(sum, other)| *sum += other);
    }

    /// Σ w and Σ w².
    pub fn weights(self) -> [f64; 2] {
        [self.sums[0], self.squared[0]]
    }

    /// (Σ w)² / Σ w²: the number of equally weighted values that would be as good.
    pub fn effective(self) -> f64 {
        self.sums[0].powi(2) / self.squared[0].max(f64::MIN_POSITIVE)
    }

    pub fn mean(self) -> f64 {
        self.sums[1] / self.sums[0]
    }

    /// Σ (x − mean)² with the weights of some sums, times the correction for a mean that is itself estimated.
    fn scatter(self, [zeroth, first, second]: Sums) -> f64 {
        let (mean, count) = (self.mean(), self.effective());
        (second - 2.0 * mean * first + mean * mean * zeroth).max(0.0) * count / (count - 1.0).max(1.0)
    }

    pub fn deviation(self) -> f64 {
        (self.scatter(self.sums) / self.sums[0]).sqrt()
    }

    /// The error of the mean.
    pub fn error(self) -> f64 {
        self.scatter(self.squared).sqrt() / self.sums[0]
    }
}

/// The quantiles of a positive quantity with a long tail, to three digits at any size.
#[derive(Debug, Clone)]
pub struct Quantiles(Histogram<u64>);

impl Default for Quantiles {
    fn default() -> Self {
        Self(Histogram::new(3).expect("three digits are within hdrhistogram's five"))
    }
}

impl Quantiles {
    /// The histogram takes whole numbers. These are the value and the weight that its 1 stands for.
    const UNIT: f64 = 1e-6;
    const WEIGHT_UNIT: f64 = 1.0 / 65_536.0;

    /// Leaves out the values that are infinite.
    pub fn add(&mut self, values: &[f32], weights: &[f64]) {
        for (&x, weight) in values.iter().zip(weights).filter(|(x, _)| x.is_finite()) {
            // It grows to take any value, and so cannot fail.
            _ = self.0.record_n((f64::from(x).min(1e9) / Self::UNIT) as u64, (weight / Self::WEIGHT_UNIT + 0.5) as u64);
        }
    }

    pub fn weight(&self) -> f64 {
        self.0.len() as f64 * Self::WEIGHT_UNIT
    }

    pub fn at(&self, quantile: f64) -> Option<f64> {
        (!self.0.is_empty()).then(|| self.0.median_equivalent(self.0.value_at_quantile(quantile)) as f64 * Self::UNIT)
    }
}
