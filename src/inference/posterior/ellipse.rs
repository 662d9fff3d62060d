//! A mean and a covariance, as the map between a point and its standardised coordinates.

use nalgebra::{DMatrix, DVector};

#[derive(Debug, Clone)]
pub struct Ellipse {
    pub mean: DVector<f64>,
    /// L in the covariance L Lᵀ.
    lower: DMatrix<f64>,
}

/// The weighted mean and covariance of some points.
pub fn moments<'a>(
    points: impl Iterator<Item = (&'a [f64], f64)> + Clone,
    size: usize,
) -> (DVector<f64>, DMatrix<f64>) {
    let total: f64 = points.clone().map(|(_, weight)| weight).sum();
    let (mut mean, mut covariance) = (DVector::zeros(size), DMatrix::zeros(size, size));
    for (x, weight) in points.clone() {
        mean.iter_mut().zip(x).for_each(|(mean, x)| *mean += weight / total * x);
    }
    for (x, weight) in points {
        let offset = DVector::from_column_slice(x) - &mean;
        covariance.ger(weight / total, &offset, &offset, 1.0);
    }
    (mean, covariance)
}

impl Ellipse {
    /// There is none if the covariance is not positive.
    pub fn new(mean: DVector<f64>, mut covariance: DMatrix<f64>) -> Option<Self> {
        // Raising the diagonal a little keeps a nearly flat ellipse positive against rounding.
        covariance.set_diagonal(&(covariance.diagonal() * (1.0 + 1e-10)));
        let lower = covariance.cholesky()?.unpack();
        lower.iter().chain(&mean).all(|entry| entry.is_finite()).then_some(Self { mean, lower })
    }

    pub fn covariance(&self) -> DMatrix<f64> {
        &self.lower * self.lower.transpose()
    }

    /// ln det L
    pub fn ln_volume(&self) -> f64 {
        self.lower.diagonal().iter().map(|entry| entry.ln()).sum()
    }

    /// z = L⁻¹ (x − mean)
    pub fn standardised(&self, x: &[f64]) -> Vec<f64> {
        let mut z: Vec<f64> = x.iter().zip(&self.mean).map(|(x, mean)| x - mean).collect();
        for (index, column) in self.lower.as_slice().chunks(x.len()).enumerate() {
            let own = z[index] / column[index];
            z[index] = own;
            z[index + 1..].iter_mut().zip(&column[index + 1..]).for_each(|(later, entry)| *later -= entry * own);
        }
        z
    }

    /// |z|²
    pub fn distance_squared(&self, x: &[f64]) -> f64 {
        self.standardised(x).iter().map(|z| z * z).sum()
    }

    /// x = mean + L z
    pub fn point(&self, z: DVector<f64>) -> Vec<f64> {
        (&self.mean + &self.lower * z).data.into()
    }

    /// The slopes by z, from those by x.
    pub fn standardised_slopes(&self, jacobian: &DMatrix<f64>) -> DMatrix<f64> {
        jacobian * &self.lower
    }
}
