//! The priors, and the coordinates in which a posterior is sampled.

use statrs::distribution::{ContinuousCDF, Normal};

/// A range that reaches beyond so many times a parameter's scale is sampled in the logarithm.
const WIDE: f64 = 30.0;

/// Flat within bounds, times a Gaussian if there is one.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub low: f64,
    pub high: f64,
    /// The mean and the standard deviation. The residuals must have its term.
    pub gaussian: Option<[f64; 2]>,
}

impl Prior {
    /// The Gaussian's tails beyond the bounds, on the side where they keep their digits, and the sign of that side.
    fn tails(&self, [mean, sigma]: [f64; 2]) -> ([f64; 2], f64) {
        let sign = if self.low > mean { -1.0 } else { 1.0 };
        ([self.low, self.high].map(|end| Normal::standard().cdf(sign * (end - mean) / sigma)), sign)
    }

    /// The logarithm of its integral, if its density is exp(−z²/2) or 1.
    fn ln_norm(&self) -> f64 {
        let Some(gaussian) = self.gaussian else { return (self.high - self.low).ln() };
        let ([a, b], _) = self.tails(gaussian);
        ((b - a).abs() * gaussian[1] * std::f64::consts::TAU.sqrt()).ln()
    }

    fn quantile(&self, u: f64) -> f64 {
        let Some([mean, sigma]) = self.gaussian else { return self.low + u * (self.high - self.low) };
        let ([a, b], sign) = self.tails([mean, sigma]);
        (mean + sign * sigma * Normal::standard().inverse_cdf((a + u * (b - a)).clamp(0.0, 1.0)))
            .clamp(self.low, self.high)
    }

    /// Whether the bounds leave any of its Gaussian.
    pub fn is_proper(&self) -> bool {
        self.ln_norm().is_finite()
    }
}

/// A parameter θ has the coordinate x = θ, or x = asinh(θ / knee) if its range is wide.
#[derive(Debug, Clone)]
pub struct Space {
    pub priors: Vec<Prior>,
    knees: Vec<Option<f64>>,
    ln_norm: f64,
}

impl Space {
    /// `scales` are the parameters' orders of magnitude.
    pub fn new(priors: Vec<Prior>, scales: &[f64]) -> Self {
        let knee = |(prior, scale): (&Prior, &f64)| {
            (prior.gaussian.is_none() && prior.high.max(-prior.low) > WIDE * scale).then_some(scale / 3.0)
        };
        Self {
            knees: priors.iter().zip(scales).map(knee).collect(),
            ln_norm: priors.iter().map(Prior::ln_norm).sum(),
            priors,
        }
    }

    pub fn dimension(&self) -> usize {
        self.priors.len()
    }

    fn coordinate(&self, index: usize, value: f64) -> f64 {
        self.knees[index].map_or(value, |knee| (value / knee).asinh())
    }

    pub fn coordinates(&self, point: &[f64]) -> Vec<f64> {
        point.iter().enumerate().map(|(index, &value)| self.coordinate(index, value)).collect()
    }

    /// The parameters at some coordinates, if they are within the bounds.
    pub(super) fn point(&self, x: &[f64]) -> Option<Vec<f64>> {
        let value = |((&x, knee), prior): ((&f64, &Option<f64>), &Prior)| {
            Some(knee.map_or(x, |knee| knee * x.sinh())).filter(|value| (prior.low..=prior.high).contains(value))
        };
        x.iter().zip(&self.knees).zip(&self.priors).map(value).collect()
    }

    /// dθ/dx of one parameter.
    pub(super) fn slope(&self, index: usize, value: f64) -> f64 {
        self.knees[index].map_or(1.0, |knee| value.hypot(knee))
    }

    /// The standard deviation of a flat distribution over one coordinate's range, or over that of its Gaussian.
    pub(super) fn width(&self, index: usize) -> f64 {
        let Prior { low, high, gaussian } = self.priors[index];
        let flat = (self.coordinate(index, high) - self.coordinate(index, low)) / 12.0_f64.sqrt();
        gaussian.map_or(flat, |[_, sigma]| flat.min(10.0 * sigma))
    }

    /// The logarithm of what multiplies exp(−χ²/2) in the coordinates, where χ² has the terms of the Gaussians.
    pub(super) fn ln_measure(&self, point: &[f64]) -> f64 {
        let stretched = (0..point.len()).filter(|&index| self.knees[index].is_some());
        stretched.map(|index| self.slope(index, point[index]).ln()).sum::<f64>() - self.ln_norm
    }

    /// The logarithm of the prior's density in the coordinates.
    pub(super) fn ln_prior(&self, point: &[f64]) -> f64 {
        let term = |(prior, value): (&Prior, &f64)| {
            prior.gaussian.map_or(0.0, |[mean, sigma]| ((value - mean) / sigma).powi(2))
        };
        self.ln_measure(point) - self.priors.iter().zip(point).map(term).sum::<f64>() / 2.0
    }

    /// One parameter at a quantile of its prior.
    pub(super) fn quantile(&self, index: usize, u: f64) -> f64 {
        self.priors[index].quantile(u)
    }

    /// One parameter at the part `u` of its coordinate's range, so that every order of magnitude of a wide range has its
    /// share.
    pub(super) fn spread(&self, index: usize, u: f64) -> f64 {
        let Prior { low, high, .. } = self.priors[index];
        let Some(knee) = self.knees[index] else { return self.quantile(index, u) };
        let [from, to] = [low, high].map(|end| self.coordinate(index, end));
        (knee * (from + u * (to - from)).sinh()).clamp(low, high)
    }
}
