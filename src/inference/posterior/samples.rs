//! Weighted samples, and what follows from them.

use nalgebra::{DMatrix, DVector};

use super::ellipse::moments;

#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub point: Vec<f64>,
    /// χ² is infinite where there is no model.
    pub chi2: f64,
    pub mode: usize,
    /// The logarithm of its weight is this, less χ²/2.
    pub(super) ln_base: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Samples {
    pub list: Vec<Sample>,
    /// The draws that they were picked from. The others have the weight 0.
    pub(super) draws: u64,
}

impl Samples {
    /// The weights, which add up to 1, and the logarithm of their sum before that.
    fn normalised(&self) -> (Vec<f64>, f64) {
        let logarithms = || self.list.iter().map(|sample| sample.ln_base - sample.chi2 / 2.0);
        let largest = logarithms().fold(f64::MIN, f64::max);
        let sum = logarithms().map(|ln| (ln - largest).exp()).sum::<f64>().max(f64::MIN_POSITIVE);
        (logarithms().map(|ln| (ln - largest).exp() / sum).collect(), largest + sum.ln())
    }

    pub fn weights(&self) -> Vec<f64> {
        self.normalised().0
    }

    /// (Σ w)² / Σ w²
    pub fn effective(&self) -> f64 {
        let squares: f64 = self.weights().iter().map(|weight| weight * weight).sum();
        if squares > 0.0 { squares.recip() } else { 0.0 }
    }

    /// The largest weight.
    pub fn heaviest(&self) -> f64 {
        self.weights().into_iter().fold(0.0, f64::max)
    }

    /// Whether there are so many effective samples, and none of them weighs too much.
    pub fn suffice(&self, effective: f64) -> bool {
        /// A sample may weigh as much as so many effective ones, or this part of the whole.
        const HEAVIEST: [f64; 2] = [6.0, 0.01];
        self.effective() >= effective && self.heaviest() <= (HEAVIEST[0] / effective).max(HEAVIEST[1])
    }

    /// The logarithm of the mean weight of a draw, and its error.
    pub fn ln_evidence(&self) -> [f64; 2] {
        let draws = self.draws as f64;
        [self.normalised().1 - draws.ln(), (self.effective().recip() - draws.recip()).max(0.0).sqrt()]
    }

    /// The mean and the covariance of some numbers that each sample has.
    pub fn moments(&self, numbers: &[impl AsRef<[f64]>]) -> (DVector<f64>, DMatrix<f64>) {
        let size = numbers.first().map_or(0, |own| own.as_ref().len());
        moments(numbers.iter().map(AsRef::as_ref).zip(self.weights()), size)
    }

    /// The indices of so many samples, taken at equal steps in their summed weights.
    pub fn resampled(&self, count: usize) -> Vec<usize> {
        let (mut indices, mut sum) = (Vec::new(), 0.0);
        for (index, weight) in self.weights().into_iter().enumerate() {
            sum += weight;
            indices.resize(indices.len().max((sum * count as f64 + 0.5) as usize), index);
        }
        indices
    }

    /// Some quantiles of one parameter.
    pub fn quantiles<const N: usize>(&self, index: usize, probabilities: [f64; N]) -> [f64; N] {
        let mut sorted: Vec<(f64, f64)> =
            self.list.iter().map(|sample| sample.point[index]).zip(self.weights()).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        probabilities.map(|mut rest| {
            let is_reached = |(_, weight): &&(f64, f64)| {
                rest -= weight;
                rest <= 0.0
            };
            sorted.iter().find(is_reached).or(sorted.last()).map_or(f64::NAN, |sample| sample.0)
        })
    }
}

/// Linear functions of some coordinates, one for each of many quantities.
pub struct Regression {
    /// The mean and the spread of the coordinates.
    centre: DVector<f64>,
    scales: DVector<f64>,
    /// For each quantity a column: the value at the centre, and the slopes by the scaled coordinates.
    coefficients: DMatrix<f64>,
    /// For each quantity, the variance that the function leaves.
    pub unexplained: Vec<f64>,
}

/// Fits the `values` at some `places`, of which there must be more than coordinates.
pub fn regress(places: &[Vec<f64>], values: &[Vec<f64>]) -> Option<Regression> {
    let (count, size) = (places.len(), places.first()?.len());
    let (centre, covariance) = moments(places.iter().map(|x| (&x[..], 1.0)), size);
    let scales = covariance.diagonal().map(|variance| variance.sqrt().max(f64::MIN_POSITIVE));
    let design = DMatrix::from_fn(count, size + 1, |row, column| {
        column.checked_sub(1).map_or(1.0, |k| (places[row][k] - centre[k]) / scales[k])
    });
    let targets = DMatrix::from_fn(count, values[0].len(), |row, column| values[row][column]);
    let mut normal = design.tr_mul(&design);
    (1..=size).for_each(|index| normal[(index, index)] += 1e-9);
    let coefficients = normal.cholesky()?.solve(&design.tr_mul(&targets));
    let degrees = count.checked_sub(size + 1).filter(|&degrees| degrees > 0)? as f64;
    let unexplained =
        (targets - design * &coefficients).column_iter().map(|column| column.norm_squared() / degrees).collect();
    Some(Regression { centre, scales, coefficients, unexplained })
}

impl Regression {
    pub fn value(&self, quantity: usize, x: &[f64]) -> f64 {
        let terms =
            (0..x.len()).map(|k| self.coefficients[(k + 1, quantity)] * (x[k] - self.centre[k]) / self.scales[k]);
        self.coefficients[(0, quantity)] + terms.sum::<f64>()
    }

    /// The standard deviation of each quantity, where the coordinates have this covariance.
    pub fn deviations(&self, covariance: &DMatrix<f64>) -> Vec<f64> {
        let deviation = |(column, unexplained): (nalgebra::DVectorView<f64>, &f64)| {
            let slopes = column.rows(1, self.scales.len()).component_div(&self.scales);
            ((covariance * &slopes).dot(&slopes).max(0.0) + unexplained).sqrt()
        };
        self.coefficients.column_iter().zip(&self.unexplained).map(deviation).collect()
    }
}
