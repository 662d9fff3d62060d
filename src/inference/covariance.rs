//! The covariance at a minimum, as far as bounds leave the parameters room, and whether it holds.
//!
//! A bound narrows a parameter's error σ in two ways. It cannot exceed the distance to the farther bound. And where the
//! data would take the parameter p errors beyond the bound that it lies on, it shrinks by 1 − p/3. Each is a prior on
//! the diagonal of JᵀJ, so the others' errors follow, and all are continuous as a bound moves.

use nalgebra::DVector;

use super::jacobian::Cholesky;
use super::linearised::Linearised;
use super::residuals::{Residuals, if_possible};
use super::surface::Surface;
use crate::error::Result;

/// A parameter that is pressed against its bound by so many errors is held there.
const HELD: f64 = 3.0;
/// Without a nearer bound, a parameter reaches this many times its scale.
const FARTHEST: f64 = 10.0;
/// A parameter that is known to this part of its value is constrained, however narrow its bounds are.
const KNOWN: f64 = 0.2;
/// An error of this many scales is no more than rounding away from infinite.
const DEGENERATE: f64 = 100.0;
/// χ² is far from a parabola if √Δχ² at one error from the minimum is off by this much.
const BENT: f64 = 0.4;
/// A move by less than this part of an error is too short to show a bend.
const SHORT: f64 = 0.3;
/// The priors depend on each other, and are iterated at most so often.
const MOST_ROUNDS: usize = 40;

/// What the data and the bounds say of one parameter.
struct Room {
    /// The error from the data and from the other parameters' bounds.
    error: f64,
    /// By how many errors the data would take the parameter beyond the bound that it lies on.
    pressure: f64,
    /// How far the parameter can move.
    reach: f64,
}

impl Room {
    /// Δχ² at a distance from the minimum, away from any bound.
    fn rise(&self, distance: f64) -> f64 {
        distance / self.error * (distance / self.error + 2.0 * self.pressure)
    }

    /// 1/σ² of the prior. A slope that adds up to little between the bounds presses no harder than that.
    fn prior(&self) -> f64 {
        let pressure = self.pressure.min(self.rise(self.reach).sqrt());
        let narrowed = (self.error * (1.0 - pressure / HELD).max(0.0)).min(self.reach);
        (narrowed.powi(-2) - self.error.powi(-2)).max(0.0)
    }
}

pub struct Errors<'a> {
    best: &'a Linearised,
    gradient: DVector<f64>,
    /// Each parameter's prior from its bounds. It is infinite for a parameter that is held.
    priors: Vec<f64>,
    /// The errors without those priors, and with them.
    free: Vec<f64>,
    bounded: Vec<f64>,
}

impl<'a> Errors<'a> {
    pub fn new(best: &'a Linearised) -> Self {
        let priors = vec![0.0; best.point.len()];
        let mut errors = Self { best, gradient: best.gradient(), priors, free: best.free_errors(), bounded: vec![] };
        for _ in 0..MOST_ROUNDS {
            let before = errors.priors.clone();
            for index in 0..before.len() {
                errors.priors[index] = errors.room(index).prior();
            }
            if before.iter().zip(&errors.priors).all(|(old, new)| old == new || (old / new - 1.0).abs() < 1e-6) {
                break;
            }
        }
        errors.bounded = errors.factor().errors();
        errors
    }

    fn factor(&self) -> Cholesky<'a> {
        self.best.with_priors(|index| self.priors[index])
    }

    /// Factors the normal matrix with another prior for one parameter.
    fn factor_with(&self, index: usize, prior: f64) -> Cholesky<'a> {
        self.best.with_priors(|other| if other == index { prior } else { self.priors[other] })
    }

    /// The covariance, with zeros for the parameters that a bound holds.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        let factor = self.factor();
        let size = self.priors.len();
        let columns: Vec<DVector<f64>> = (0..size).map(|index| factor.column(index)).collect();
        // One triangle fills both, so that rounding leaves the matrix symmetric. Adding 0 turns −0 into 0.
        (0..size).map(|i| (0..size).map(|j| columns[i.max(j)][i.min(j)] + 0.0).collect()).collect()
    }

    pub fn is_at_bound(&self, index: usize) -> bool {
        self.best.parameters[index].is_blocked(self.best.point[index], 0.0)
    }

    fn room(&self, index: usize) -> Room {
        let parameter = &self.best.parameters[index];
        let value = self.best.point[index];
        let covariances = self.factor_with(index, 0.0).column(index);
        let error = covariances[index].sqrt();
        // Other bounds take up their own parameters' slopes.
        let acting = (0..self.priors.len()).filter(|&other| other == index || !self.is_at_bound(other));
        let step: f64 = acting.map(|other| -covariances[other] * self.gradient[other]).sum();
        Room {
            error,
            pressure: if parameter.is_blocked(value, step) { step.abs() / error } else { 0.0 },
            reach: parameter.room(value).min(FARTHEST * self.best.scale(index)),
        }
    }

    /// Whether χ² rises by 1 within the parameter's reach. A parameter that another can wholly make up for is not
    /// constrained, although the other's bounds limit it.
    pub fn is_constrained(&self, index: usize) -> bool {
        let room = self.room(index);
        let known = KNOWN * self.best.point[index].abs();
        let is_degenerate = self.free[index] > DEGENERATE * self.best.scale(index) && room.error > known;
        !is_degenerate && room.rise(room.reach.max(known)) >= 1.0
    }

    /// One standard deviation. A parameter has none if it is not constrained, or if the data press it against a bound by
    /// more than that.
    pub fn error(&self, index: usize) -> Option<f64> {
        let error = self.bounded[index];
        (error > 0.0 && self.is_constrained(index) && self.room(index).pressure <= 1.0).then_some(error)
    }

    /// The error of the parameters from the noise of a model that is a mean over replicas. Each replica's residuals r
    /// would move them by C Jᵀ r.
    pub fn noise(&self, replicas: &[DVector<f64>]) -> Option<DVector<f64>> {
        let factor = self.factor();
        let count = replicas.len() as f64;
        let shift = |residuals| factor.solve(&self.best.jacobian.transposed_times(&(residuals - &self.best.residuals)));
        let squares = replicas.iter().map(|residuals| shift(residuals).map(|x| x * x));
        let sum = squares.reduce(|sum, square| sum + square).filter(|_| count > 1.0)?;
        Some(sum.map(|sum| (sum / (count * (count - 1.0))).sqrt()))
    }

    /// The blocks in which a step could show a bend: those of the parameters that it moves far enough.
    fn blocks_moved_by(&self, step: &DVector<f64>) -> Vec<usize> {
        let moved = (0..step.len()).filter(|&index| step[index].abs() > SHORT * self.bounded[index]);
        let mut blocks: Vec<usize> = moved.flat_map(|index| self.best.parameters[index].blocks.clone()).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// Whether χ² rises as the covariance says, one error to either side. The other parameters follow their
    /// correlations, and then take one linear step, so a valley may bend.
    pub fn is_parabolic(&self, surface: &mut Surface<impl Residuals>, index: usize) -> Result<bool> {
        let best = self.best;
        let others = self.factor_with(index, f64::INFINITY);
        let acting_prior = |i: usize| if i != index && self.priors[i].is_finite() { self.priors[i] } else { 0.0 };
        let priors = DVector::from_fn(best.point.len(), |i, _| acting_prior(i));
        let profiled = |residuals: &DVector<f64>, step: &DVector<f64>| {
            let pulls = priors.component_mul(step);
            let gradient = best.jacobian.transposed_times(residuals) + &pulls;
            residuals.norm_squared() + pulls.dot(step) - gradient.dot(&others.solve(&gradient))
        };
        let floor = profiled(&best.residuals, &DVector::zeros(best.point.len()));
        let error = self.bounded[index];
        let direction = self.factor().column(index) / (error * error);
        for side in [-error, error] {
            let length = best.parameters[index].clamp(best.point[index] + side) - best.point[index];
            if length.abs() < SHORT * error {
                continue;
            }
            let point = best.after(&(length * &direction));
            let step = best.step_to(&point);
            let height = |residuals: &DVector<f64>| (profiled(residuals, &step) - floor).max(0.0).sqrt();
            let expected = best.expected(&step);
            let found = if_possible(surface.evaluate_blocks(&point, &self.blocks_moved_by(&step), expected.clone()))?;
            if found.is_some_and(|found| (height(&found) - height(&expected)).abs() > BENT * length.abs() / error) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
