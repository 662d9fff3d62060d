//! Posteriors with closed forms.

use std::f64::consts::TAU;
use std::sync::atomic::AtomicUsize;

use super::*;
use crate::error::Result;
use crate::inference::{Parameter, Residuals};

struct Toy(Vec<Prior>, fn(&[f64]) -> Vec<f64>);

impl Residuals for Toy {
    fn parameters(&self) -> Vec<Parameter> {
        self.0
            .iter()
            .map(|prior| Parameter { low: prior.low, high: prior.high, size: Some(1.0), blocks: vec![0] })
            .collect()
    }

    fn block_lengths(&self) -> Vec<usize> {
        vec![self.1(&vec![1.0; self.0.len()]).len()]
    }

    fn block(&self, _: usize, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.1(point))
    }
}

fn flat(low: f64, high: f64) -> Prior {
    Prior { low, high, gaussian: None }
}

fn sampled(toy: &Toy, seed: u64) -> Samples {
    let (memo, evaluations, start) = (Memo::default(), AtomicUsize::new(0), vec![1.0; toy.0.len()]);
    let (problem, space) = (
        Remembered { problem: toy, memo: &memo, version: 0, evaluations: &evaluations },
        Space::new(toy.0.clone(), &start),
    );
    let (modes, is_complete) = search(&problem, &space, start, 1, seed, &mut |_| Ok(())).unwrap();
    let mut sampler = Sampler::new(problem, &space, &modes, seed);
    sampler.run(1000.0, &mut |_| Ok(())).unwrap();
    assert!(is_complete && sampler.samples.suffice(1000.0));
    sampler.samples
}

#[track_caller]
fn assert_mean(samples: &Samples, f: impl Fn(&[f64]) -> f64, expected: f64) {
    let values: Vec<Vec<f64>> = samples.list.iter().map(|sample| vec![f(&sample.point)]).collect();
    let mean = samples.moments(&values).0[0];
    let variance: f64 =
        values.iter().zip(samples.weights()).map(|(value, weight)| (weight * (value[0] - mean)).powi(2)).sum();
    assert!((mean - expected).abs() < 4.0 * variance.sqrt(), "{mean} ± {} is not {expected}", variance.sqrt());
}

#[track_caller]
fn assert_evidence(samples: &Samples, expected: f64) {
    let [found, error] = samples.ln_evidence();
    assert!((found - expected.ln()).abs() < 4.0 * error && error < 0.04, "{found} ± {error} is not {}", expected.ln());
}

#[test]
fn a_curved_valley_beside_a_bound_and_a_gaussian_prior() {
    let priors = vec![
        flat(-8.0, 8.0),
        flat(-5.0, 45.0),
        flat(0.0, 10.0),
        Prior { gaussian: Some([2.0, 0.5]), ..flat(-1e12, 1e12) },
    ];
    let samples = sampled(
        &Toy(priors, |p| vec![p[0], (p[1] - p[0] * p[0]) / 0.3, p[2], (p[3] - 2.0) / 0.5, (p[3] - 3.0) / 0.5]),
        1,
    );
    assert_mean(&samples, |p| p[1], 1.0);
    assert_mean(&samples, |p| p[0] * p[0], 1.0);
    assert_mean(&samples, |p| p[2], (4.0 / TAU).sqrt());
    assert_mean(&samples, |p| p[3], 2.5);
    assert_evidence(&samples, 0.3 * TAU / 800.0 * TAU.sqrt() / 20.0 * (-1.0_f64).exp() / 2.0_f64.sqrt());
}

#[test]
fn two_minima_get_their_own_weights() {
    // The minimum at −1 is three times as narrow as that at 3.
    let samples = sampled(
        &Toy(vec![flat(-4.0, 6.0), flat(-5.0, 5.0)], |p| {
            vec![if p[0] < 0.0 { 30.0 * (p[0] + 1.0) } else { 10.0 * (p[0] - 3.0) }, p[1]]
        }),
        2,
    );
    assert_mean(&samples, |p| f64::from(p[0] < 0.0), 0.25);
    assert_evidence(&samples, TAU * (0.1 + 0.1 / 3.0) / 100.0);
}

#[test]
fn a_plateau_takes_the_weight_that_its_width_gives_it() {
    // χ² is 12 on the plateau, and has a narrow well at 1.
    let samples = sampled(&Toy(vec![flat(0.0, 1e6)], |p| vec![12.0_f64.sqrt() * (p[0] - 1.0).tanh()]), 3);
    assert_mean(&samples, |p| p[0], 5e5);
    let [found, error] = samples.ln_evidence();
    assert!((found + 6.0).abs() < 4.0 * error + 1e-3, "{found} ± {error}");
}

#[test]
#[ignore = "a long statistical study"]
fn the_error_of_the_evidence_is_its_scatter() {
    const SEEDS: u32 = 24;
    // One posterior has a long tail and the other long curved arms, which an emulator could hide.
    let tail = Toy(vec![flat(-8.0, 8.0), flat(0.01, 20.0)], |p| vec![p[0], 3.0 * p[1].ln() - p[0]]);
    let arms = Toy(vec![flat(-8.0, 8.0), flat(-5.0, 29.0)], |p| vec![p[0], (p[1] - p[0] * p[0]) / 0.3]);
    let cases = [(tail, TAU / 3.0 * (1.0_f64 / 9.0).exp() / (16.0 * 19.99)), (arms, 0.3 * TAU / (16.0 * 34.0))];
    let pull = |(seed, (toy, exact)): (u32, &(Toy, f64))| {
        let [found, error] = sampled(toy, seed.into()).ln_evidence();
        (found - exact.ln()) / error
    };
    let pulls: Vec<f64> = (0..SEEDS).zip(cases.iter().cycle()).map(pull).collect();
    let (mean, square) =
        (pulls.iter().sum::<f64>() / f64::from(SEEDS), pulls.iter().map(|p| p * p).sum::<f64>() / f64::from(SEEDS));
    assert!(
        mean.abs() < 3.5 / f64::from(SEEDS).sqrt() && (square.sqrt() - 1.0).abs() < 3.5 / f64::from(2 * SEEDS).sqrt(),
        "{pulls:?}"
    );
}
