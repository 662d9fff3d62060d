//! The statistical tests. Each is made twice: raw, and with the tolerance for step bias and grid error.

use serde::Serialize;
use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::erf::erfc;
use statrs::function::gamma::{gamma_lr, gamma_ur};

/// A count is taken as Gaussian from this many particles on.
pub const GAUSSIAN_COUNT: f64 = 50.0;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Test {
    pub name: String,
    /// Without the tolerance. It is uniform for a right solution, unless the test is `conservative`.
    pub raw_p_value: f64,
    /// With the tolerance. This one enters the verdict.
    pub p_value: f64,
    pub conservative: bool,
    /// The time at which it tests the solution.
    pub delta: f64,
}

impl Test {
    /// From the p-values without and with the tolerance.
    pub fn new(name: String, delta: f64, [raw_p_value, p_value]: [f64; 2]) -> Self {
        Self { name, raw_p_value, p_value, conservative: false, delta }
    }
}

fn chi2_tail(chi2: f64, degrees: usize) -> f64 {
    match chi2 {
        _ if degrees == 0 || chi2 <= 0.0 => 1.0,
        _ if chi2.is_finite() => gamma_ur(degrees as f64 / 2.0, chi2 / 2.0),
        _ => 0.0,
    }
}

/// The χ² that a right solution exceeds with this probability.
pub fn critical_chi2(probability: f64, degrees: usize) -> f64 {
    ChiSquared::new(degrees as f64).map_or(f64::NAN, |chi2| chi2.inverse_cdf(1.0 - probability.max(1e-15)))
}

/// The p-values of one number against its expectation, without and with the tolerance.
pub fn z_test(difference: f64, error: f64, tolerance: f64) -> [f64; 2] {
    let p_value =
        |error: f64| if difference == 0.0 { 1.0 } else { erfc(difference.abs() / error / std::f64::consts::SQRT_2) };
    [p_value(error), p_value(error.hypot(tolerance))]
}

/// The two-sided p-value of a Poisson count whose mean lies within `margin` of `expected`.
pub fn poisson(count: f64, expected: f64, margin: f64) -> f64 {
    let (least, most) = (expected - margin, expected + margin);
    if most <= 0.0 || !most.is_finite() {
        // A solver may leave a trace below zero, which is harmless while it is less than one particle.
        return f64::from(count == 0.0 && (-1.0..=0.0).contains(&most));
    }
    if (count - expected).abs() > 40.0 * most.sqrt() + 1000.0 + most - expected {
        return 0.0;
    }
    let at_least = if count > 0.0 { gamma_lr(count, most) } else { 1.0 };
    let at_most = if least > 0.0 { gamma_ur(count + 1.0, least) } else { 1.0 };
    (2.0 * at_least.min(at_most)).clamp(0.0, 1.0)
}

/// Counts in bins that may overlap, repeat or hold few particles, all in units of particles.
pub struct Counts<F> {
    pub observed: Vec<f64>,
    pub expected: Vec<f64>,
    /// The errors of the expected counts, apart from the tolerance.
    pub errors: Vec<f64>,
    pub covariance: F,
}

pub struct Chi2 {
    pub value: f64,
    pub degrees: usize,
    /// The mean χ² of a right solution. The tolerance makes it less than the degrees of freedom.
    pub mean: f64,
    /// What χ² would gain if every expected count were off by its own size: all one way; the first half one way and
    /// the second the other; each against its neighbours; and the largest alone.
    pub sensitivities: [f64; 4],
}

impl Chi2 {
    /// The relative deviations of each kind that would exceed the χ² of this probability half the time.
    pub fn detectable(&self, probability: f64) -> [f64; 4] {
        // A median lies about 1 below its mean.
        let needed = critical_chi2(probability, self.degrees) - self.mean + (self.mean / self.degrees as f64).min(1.0);
        self.sensitivities.map(|sensitivity| (needed / sensitivity).sqrt())
    }
}

impl<F: Fn(usize, usize) -> f64> Counts<F> {
    /// By a Cholesky factorisation that leaves out each bin which adds too few particles of its own to the bins
    /// before it. That covers sparse bins, repeated bins and sums of other bins alike.
    pub fn chi2(&self, tolerance: f64) -> Chi2 {
        let dot = |a: &[f64], b: &[f64]| -> f64 { a.iter().zip(b).map(|(a, b)| a * b).sum() };
        let mut factor: Vec<(usize, Vec<f64>)> = Vec::new();
        let (mut residuals, mut deviations, mut mean) = (Vec::new(), [const { Vec::new() }; 4], 0.0);
        let (half, mut before) = (self.expected.iter().sum::<f64>() / 2.0, 0.0);
        let largest = (0..self.expected.len()).max_by(|&a, &b| self.expected[a].total_cmp(&self.expected[b]));
        for (bin, (observed, &expected)) in self.observed.iter().zip(&self.expected).enumerate() {
            let mut row = Vec::with_capacity(factor.len() + 1);
            for (other, other_row) in &factor {
                row.push(((self.covariance)(bin, *other) - dot(&row, other_row)) / other_row[row.len()]);
            }
            let allowed = (tolerance * expected).powi(2) + self.errors[bin].powi(2);
            let variance = (self.covariance)(bin, bin) + allowed;
            let own = variance - dot(&row, &row);
            if own >= GAUSSIAN_COUNT.max(1e-9 * variance) {
                residuals.push((observed - expected - dot(&row, &residuals)) / own.sqrt());
                let signs = [
                    1.0,
                    (half - before - expected / 2.0).signum(),
                    if bin % 2 == 0 { 1.0 } else { -1.0 },
                    f64::from(Some(bin) == largest),
                ];
                for (deviations, sign) in deviations.iter_mut().zip(signs) {
                    deviations.push((sign * expected - dot(&row, deviations)) / own.sqrt());
                }
                mean += 1.0 - allowed / own;
                row.push(own.sqrt());
                factor.push((bin, row));
            }
            before += expected;
        }
        Chi2 {
            value: dot(&residuals, &residuals),
            degrees: factor.len(),
            mean,
            sensitivities: deviations.map(|d| dot(&d, &d)),
        }
    }

    /// The p-values without and with the tolerance. There are none if no bin has enough particles.
    pub fn test(&self, tolerance: f64) -> Option<([f64; 2], Chi2)> {
        let (raw, allowing) = (self.chi2(0.0), self.chi2(tolerance));
        let p_values = [&raw, &allowing].map(|chi2| chi2_tail(chi2.value, chi2.degrees));
        (raw.degrees > 0).then_some((p_values, allowing))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_bin_and_a_sum_of_bins_count_once() {
        // Bins A, B, A again, and A + B.
        let members = [[1.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
        let covariance =
            |a: usize, b: usize| 400.0 * members[a][0] * members[b][0] + 900.0 * members[a][1] * members[b][1];
        let counts = Counts {
            observed: vec![420.0, 840.0, 420.0, 1260.0],
            expected: vec![400.0, 900.0, 400.0, 1300.0],
            errors: vec![0.0; 4],
            covariance,
        };
        let Chi2 { value, degrees, .. } = counts.chi2(0.0);
        assert_eq!(degrees, 2);
        assert!((value - 5.0).abs() < 1e-12);
    }

    #[test]
    fn poisson_tails_are_exact() {
        assert!((poisson(0.0, 3.0, 0.0) - 2.0 * (-3.0_f64).exp()).abs() < 1e-12);
        assert!((poisson(1.0, 0.01, 0.0) + 2.0 * (-0.01_f64).exp_m1()).abs() < 1e-12);
        assert_eq!(
            [[0.0, 0.0], [1.0, 0.0], [0.0, -1e-9], [0.0, -2.0]].map(|[n, mean]| poisson(n, mean, 0.0)),
            [1.0, 0.0, 1.0, 0.0]
        );
        assert!(poisson(1.0005e9, 1e9, 0.0) < 1e-20 && poisson(1.0005e9, 1e9, 5e5) > 0.9);
    }
}
