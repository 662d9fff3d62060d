//! Inference on functions whose minima and errors are known in closed form.

use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::{DMatrix, DVector};

use super::minimiser::Minimum;
use super::{Errors, Failure, Minima, Parameter, Residuals, Search, Surface, minimise, profile};
use crate::error::{Error, Result};

/// A converged fit lies within so many errors of the minimum.
const WITHIN: f64 = 0.04;
const ITERATIONS: usize = 100;

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

fn between(low: f64, high: f64) -> Parameter {
    Parameter { low, high, size: Some(1.0), blocks: vec![0] }
}

fn unbounded() -> Parameter {
    between(-1e12, 1e12)
}

fn in_any_unit() -> Parameter {
    Parameter { size: None, ..unbounded() }
}

/// One block of residuals, which fails the test if it is evaluated outside its bounds.
struct Function<F>(Vec<Parameter>, F);

impl<F: Fn(&[f64]) -> Vec<f64> + Sync> Residuals for Function<F> {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.clone()
    }

    fn block_lengths(&self) -> Vec<usize> {
        vec![self.1(&vec![0.0; self.0.len()]).len()]
    }

    fn block(&self, _: usize, point: &[f64]) -> Result<Vec<f64>> {
        assert!(self.0.iter().zip(point).all(|(parameter, &value)| parameter.clamp(value) == value), "{point:?}");
        Ok(self.1(point))
    }
}

fn search<R: Residuals>(surface: &mut Surface<R>, start: &[f64], starts: usize) -> Minima {
    let search = Search {
        start: start.to_vec(),
        starts,
        seed: 1,
        iterations: ITERATIONS,
        prepare: |_, start| Ok(start),
        second_start: |_, _| None,
    };
    search.run(surface).unwrap()
}

fn converged(parameters: Vec<Parameter>, start: &[f64], f: impl Fn(&[f64]) -> Vec<f64> + Sync) -> Minimum {
    let minimum = search(&mut Surface::new(&mut Function(parameters, f)), start, 1).best().clone();
    assert_eq!(minimum.failure, None, "from {start:?}");
    minimum
}

/// The straight line 2 + 3t at t = 0 to 3, with errors of 0.1. Its covariance is [[7, −3], [−3, 2]] / 1000.
fn line(x: &[f64]) -> Vec<f64> {
    (0..4).map(f64::from).map(|t| (x[0] + x[1] * t - 2.0 - 3.0 * t) / 0.1).collect()
}

/// Rosenbrock's valley, with errors of 0.01 and 0.02 at its minimum (1, 1).
fn rosenbrock(x: &[f64]) -> Vec<f64> {
    vec![1000.0 * (x[1] - x[0] * x[0]), 100.0 * (1.0 - x[0])]
}

/// χ² is 0 at 1, and about 0.49 near 2.
fn two_valleys(x: &[f64]) -> Vec<f64> {
    vec![20.0 * (x[0] - 1.0) * (x[0] - 2.0), 0.7 * (x[0] - 1.0)]
}

#[test]
fn a_linear_fit_has_the_exact_minimum_and_covariance() {
    let best = converged(vec![unbounded(); 2], &[0.0, 0.0], line).best;
    assert!(best.chi2() < WITHIN * WITHIN);
    let covariance = Errors::new(&best).covariance().concat();
    for (entry, expected) in covariance.into_iter().zip([7e-3, -3e-3, -3e-3, 2e-3]) {
        assert_near(entry, expected, 1e-8);
    }
}

#[test]
fn rosenbrocks_valley_is_followed_to_its_end() {
    for start in [[-1.2, 1.0], [0.0, 0.0], [3.0, -4.0]] {
        let best = converged(vec![unbounded(); 2], &start, rosenbrock).best;
        assert_near(best.point[0], 1.0, WITHIN * 0.01);
        assert_near(Errors::new(&best).error(0).unwrap(), 0.01, 1e-4);
    }
}

#[test]
fn a_minimum_beyond_a_bound_is_held_on_it() {
    for start in [[0.0, 0.0], [9.0, 2.0], [2.0, -7.0]] {
        let best = converged(vec![unbounded(), between(-10.0, 2.0)], &start, line).best;
        let errors = Errors::new(&best);
        assert_eq!(best.point[1], 2.0);
        assert_near(best.point[0], 3.5, WITHIN * 0.05);
        assert!(errors.is_at_bound(1) && errors.is_constrained(1) && errors.error(1).is_none());
        assert_near(errors.error(0).unwrap(), 0.05, 1e-6);
    }
}

#[test]
fn a_start_on_a_bound_leaves_it() {
    let best = converged(vec![between(0.0, 5.0); 2], &[5.0, 0.0], line).best;
    assert!(best.chi2() < WITHIN * WITHIN);
}

#[test]
fn flat_directions_are_not_constrained_and_spare_the_other_errors() {
    let parameters = vec![unbounded(), unbounded(), unbounded(), in_any_unit()];
    let best = converged(parameters, &[0.0, 1.0, 1.0, 0.0], |x| line(&[x[0], x[1] + x[2]])).best;
    let errors = Errors::new(&best);
    assert_near(best.point[1] + best.point[2], 3.0, WITHIN * 2e-3_f64.sqrt());
    assert_eq!([0, 1, 2, 3].map(|index| errors.is_constrained(index)), [true, false, false, false]);
    assert_near(errors.error(0).unwrap(), 7e-3_f64.sqrt(), 1e-5);
}

#[test]
fn a_parameters_unit_does_not_matter() {
    // The data measure exp(k) = 0.9 ± 0.05, and saturate far from there.
    let (value, error) = (0.9_f64.ln(), 0.05 / 0.9);
    for unit in [1e-12, 1e-6, 1e-2, 1.0, 1e4, 1e9] {
        for start in [0.0, 1e-9, -1e-3, 0.5] {
            let f = |x: &[f64]| vec![5.0 * (((x[0] / unit).exp() - 0.9) / 0.25).tanh()];
            let best = converged(vec![in_any_unit()], &[0.3 * start * unit], f).best;
            assert_near(best.point[0] / unit, value, WITHIN * error);
            assert_near(Errors::new(&best).error(0).unwrap() / unit, error, 0.01 * error);
        }
    }
}

#[test]
fn a_size_is_measured_once_the_parameter_has_an_effect() {
    for unit in [1e-6, 1e4] {
        let best = converged(vec![in_any_unit(); 2], &[0.0, 0.0], |x| line(&[x[0], x[0] * x[1] / unit])).best;
        assert!(best.chi2() < WITHIN * WITHIN && Errors::new(&best).is_constrained(1));
    }
}

#[test]
fn a_step_to_where_there_is_no_model_is_shortened() {
    let best = converged(vec![unbounded()], &[0.2], |x| vec![10.0 * (x[0] / 0.001).ln()]).best;
    assert_near(best.point[0], 0.001, 1e-4 * WITHIN);
}

#[test]
fn a_descent_that_fails_says_why_and_keeps_its_lowest_point() {
    let mut valley = Function(vec![unbounded(); 2], rosenbrock);
    let minimum = minimise(&mut Surface::new(&mut valley), vec![-1.2, 1.0], &[], 2).unwrap();
    assert!(matches!(minimum.failure, Some(Failure::OutOfIterations { iterations: 2, .. })));
    assert!(minimum.best.chi2() < DVector::from(rosenbrock(&[-1.2, 1.0])).norm_squared());

    let mut cliff = Function(vec![unbounded()], |x: &[f64]| vec![if x[0] < 1.0 { 1e3 } else { 10.0 * x[0] }]);
    let minimum = minimise(&mut Surface::new(&mut cliff), vec![2.0], &[], ITERATIONS).unwrap();
    assert!(matches!(minimum.failure, Some(Failure::Stalled { .. })));
    assert_near(minimum.best.point[0], 1.0, 1e-3);
}

#[test]
fn a_bend_within_one_error_is_noticed() {
    for (curvature, expected) in [(0.1, true), (2.0, false)] {
        let mut function = Function(vec![unbounded()], |x: &[f64]| vec![(curvature * x[0]).exp_m1() / curvature]);
        let mut surface = Surface::new(&mut function);
        let minima = search(&mut surface, &[0.3], 1);
        assert_eq!(Errors::new(&minima.best().best).is_parabolic(&mut surface, 0).unwrap(), expected);
    }
}

#[test]
fn several_starts_find_both_minima() {
    let minima = search(&mut Surface::new(&mut Function(vec![unbounded()], two_valleys)), &[2.1], 8);
    let [lower, higher] = &minima.found[..] else { panic!("{minima:?}") };
    assert_near(lower.minimum.best.point[0], 1.0, WITHIN / 20.0);
    assert_near(higher.chi2(), 0.49, 0.01);
    assert_eq!(lower.starts + higher.starts, 8);
}

#[test]
fn the_profile_of_a_linear_fit_gives_its_error() {
    let mut function = Function(vec![unbounded(); 2], line);
    let mut surface = Surface::new(&mut function);
    let mut minima = search(&mut surface, &[0.0, 0.0], 1);
    let profile = profile(&mut surface, &mut minima, 1).unwrap();
    let error = 2e-3_f64.sqrt();
    assert_near(profile.low.unwrap(), 3.0 - error, 0.01 * error);
    assert_near(profile.high.unwrap(), 3.0 + error, 0.01 * error);
}

/// A rough model with the residual 1.5 x − 1, which stands in for an accurate one with the residual x.
struct Surrogate {
    refined_at: Option<f64>,
}

impl Residuals for Surrogate {
    fn parameters(&self) -> Vec<Parameter> {
        vec![unbounded()]
    }

    fn block_lengths(&self) -> Vec<usize> {
        vec![2]
    }

    fn block(&self, _: usize, x: &[f64]) -> Result<Vec<f64>> {
        // The correction that makes the rough model exact at one point is applied at all others too.
        let correction = self.refined_at.map_or(0.0, |at| 1.0 - 0.5 * at);
        Ok(vec![1.5 * x[0] - 1.0 + correction, 5.0])
    }

    fn refine(&mut self, x: &[f64]) -> Result<bool> {
        let is_far = self.refined_at.is_none_or(|at| (x[0] - at).abs() > 2.0);
        self.refined_at = if is_far { Some(x[0]) } else { self.refined_at };
        Ok(is_far)
    }
}

#[test]
fn a_rough_model_does_not_lead_away_from_a_start_at_the_minimum() {
    let minima = search(&mut Surface::new(&mut Surrogate { refined_at: None }), &[0.0], 1);
    assert_eq!(minima.best().best.point, [0.0]);
    assert_eq!(minima.start_chi2, 25.0);
}

/// Straight lines with one shared slope, which is parameter 0, and an intercept each.
struct Lines {
    count: usize,
    blocks_evaluated: AtomicUsize,
    cancels_after: usize,
}

impl Lines {
    fn new(count: usize) -> Self {
        Self { count, blocks_evaluated: AtomicUsize::new(0), cancels_after: usize::MAX }
    }
}

impl Residuals for Lines {
    fn parameters(&self) -> Vec<Parameter> {
        let own = (0..self.count).map(|block| vec![block]);
        let blocks = std::iter::once((0..self.count).collect()).chain(own);
        blocks.map(|blocks| Parameter { blocks, ..unbounded() }).collect()
    }

    fn block_lengths(&self) -> Vec<usize> {
        vec![4; self.count]
    }

    fn block(&self, block: usize, x: &[f64]) -> Result<Vec<f64>> {
        if self.blocks_evaluated.fetch_add(1, Ordering::Relaxed) == self.cancels_after {
            return Err(Error::cancelled("start it again"));
        }
        Ok(line(&[x[block + 1], x[0]]))
    }
}

#[test]
fn the_sparse_covariance_is_the_inverse_of_the_dense_normal_matrix() {
    let minima = search(&mut Surface::new(&mut Lines::new(5)), &[1.0; 6], 1);
    let slope =
        |row: usize, column: usize| if column == 0 { (row % 4) as f64 } else { f64::from(column == row / 4 + 1) };
    let jacobian = DMatrix::from_fn(20, 6, slope) / 0.1;
    let covariance = DMatrix::from_vec(6, 6, Errors::new(&minima.best().best).covariance().concat());
    assert!((covariance * jacobian.tr_mul(&jacobian) - DMatrix::identity(6, 6)).norm() < 1e-6);
}

#[test]
fn the_work_on_each_block_does_not_grow_with_their_number() {
    let [few, many] = [30, 300].map(|count| {
        let mut lines = Lines::new(count);
        let mut surface = Surface::new(&mut lines);
        let minima = search(&mut surface, &vec![1.0; count + 1], 1);
        let errors = Errors::new(&minima.best().best);
        assert_near(errors.error(0).unwrap(), (2e-3 / count as f64).sqrt(), 1e-6);
        assert!((0..=count).all(|index| errors.is_parabolic(&mut surface, index).unwrap()));
        lines.blocks_evaluated.into_inner() / count
    });
    assert!(many <= few, "{few} {many}");
}

#[test]
fn a_cancellation_is_never_taken_for_a_bad_step() {
    for cancels_after in 0..12 {
        let mut lines = Lines { cancels_after, ..Lines::new(1) };
        assert!(minimise(&mut Surface::new(&mut lines), vec![-9.0; 2], &[], ITERATIONS).unwrap_err().is_cancelled());
    }
}
