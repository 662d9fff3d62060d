//! The covariance at a minimum, as far as bounds leave the parameters room, and whether it holds.
//!
//! A bound narrows a parameter's error σ in two ways. It cannot exceed the distance to the farther bound. And where the
//! data would take the parameter p errors beyond the bound that it lies on, it shrinks by 1 − p/3. Each is a prior on
//! the diagonal of JᵀJ, so the others' errors follow, and all are continuous as a bound moves.

use nalgebra::{DMatrix, DVector};

use super::minimiser::Linearised;
use super::objective::Objective;
use super::problem::Variable;
use crate::Result;

/// A parameter that is pressed against its bound by so many errors is held there.
const HELD: f64 = 3.0;
/// Without a nearer bound, a parameter reaches this many times its scale.
const FARTHEST: f64 = 10.0;
/// One that is known to this part of its value is constrained, however narrow its bounds are.
const KNOWN: f64 = 0.2;
/// An error of this many scales is no more than rounding away from infinite.
const DEGENERATE: f64 = 100.0;
/// χ² is far from a parabola if √Δχ² at one error from the minimum is off by this much.
const BENT: f64 = 0.4;

/// What the data and the bounds say of one parameter.
struct Room {
    /// From the data, and the other parameters' bounds.
    error: f64,
    /// p
    pressure: f64,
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
    variables: Vec<Variable>,
    best: &'a Linearised,
    /// Infinite for a parameter that is held.
    priors: Vec<f64>,
}

impl<'a> Errors<'a> {
    pub fn new(variables: &[Variable], best: &'a Linearised) -> Self {
        let mut errors = Self { variables: variables.to_vec(), best, priors: vec![0.0; variables.len()] };
        // Each prior depends on the others.
        for _ in 0..40 {
            let before = errors.priors.clone();
            for index in 0..variables.len() {
                errors.priors[index] = errors.room(index).prior();
            }
            if before.iter().zip(&errors.priors).all(|(old, new)| old == new || (old / new - 1.0).abs() < 1e-6) {
                break;
            }
        }
        errors
    }

    pub fn is_at_bound(&self, index: usize) -> bool {
        self.best.is_blocked(&self.variables, index, 0.0)
    }

    /// Of all parameters, with zeros for those whose prior is infinite.
    fn covariance_with(&self, priors: &[f64]) -> DMatrix<f64> {
        let moving: Vec<usize> = (0..priors.len()).filter(|&index| priors[index].is_finite()).collect();
        let inner = self.best.covariance_with(&self.variables, &moving, priors);
        let row = |index: usize| moving.binary_search(&index).ok();
        let entry = |i, j| row(i).zip(row(j)).map_or(0.0, |(a, b)| inner[(a.min(b), a.max(b))]);
        DMatrix::from_fn(priors.len(), priors.len(), entry)
    }

    pub fn covariance(&self) -> DMatrix<f64> {
        self.covariance_with(&self.priors)
    }

    fn with_prior(&self, index: usize, prior: f64) -> Vec<f64> {
        let mut priors = self.priors.clone();
        priors[index] = prior;
        priors
    }

    fn room(&self, index: usize) -> Room {
        let (variable, value) = (&self.variables[index], self.best.point[index]);
        let covariance = self.covariance_with(&self.with_prior(index, 0.0));
        // Other bounds take up their own parameters' slopes.
        let slopes = self.best.jacobian.tr_mul(&self.best.residuals);
        let acting = (0..slopes.len()).filter(|&other| other == index || !self.is_at_bound(other));
        let step: f64 = acting.map(|other| -covariance[(index, other)] * slopes[other]).sum();
        let (error, bounds) = (covariance[(index, index)].sqrt(), variable.free.bounds);
        Room {
            error,
            pressure: if self.best.is_blocked(&self.variables, index, step) { step.abs() / error } else { 0.0 },
            reach: (value - bounds.low).max(bounds.high - value).min(FARTHEST * variable.scale(value)),
        }
    }

    /// Whether χ² rises by 1 within its reach. One that another parameter can wholly make up for is not constrained,
    /// although that one's bounds limit it.
    pub fn is_constrained(&self, index: usize) -> bool {
        let (room, value) = (self.room(index), self.best.point[index]);
        let is_degenerate = self.best.free_errors(&self.variables)[index]
            > DEGENERATE * self.variables[index].scale(value)
            && room.error > KNOWN * value.abs();
        !is_degenerate && room.rise(room.reach.max(KNOWN * value.abs())) >= 1.0
    }

    /// Whether the data keep it on its bound by more than an error, so that it has only a limit.
    pub fn is_pressed(&self, index: usize) -> bool {
        self.room(index).pressure > 1.0
    }

    /// The scatter of the parameters between seeds: each replica's residuals r would move them by C Jᵀ r.
    pub fn monte_carlo(&self, replicas: &[DVector<f64>]) -> Option<DVector<f64>> {
        let (count, response) = (replicas.len() as f64, self.covariance() * self.best.jacobian.transpose());
        let shifts = replicas.iter().map(|residuals| &response * (residuals - &self.best.residuals));
        let sum =
            shifts.map(|shift| shift.map(|x| x * x)).reduce(|sum, square| sum + square).filter(|_| count > 1.0)?;
        Some(sum.map(|sum| (sum / (count * (count - 1.0))).sqrt()))
    }

    /// Whether χ² rises as the covariance says, one error to either side. The other parameters follow their
    /// correlations, and then take one linear step, so a valley may bend.
    pub fn is_parabolic(&self, objective: &mut Objective, index: usize) -> Result<bool> {
        let (best, others) = (self.best, self.covariance_with(&self.with_prior(index, f64::INFINITY)));
        let priors = DVector::from_fn(best.point.len(), |i, _| if others[(i, i)] > 0.0 { self.priors[i] } else { 0.0 });
        let profiled = |residuals: &DVector<f64>, shift: &DVector<f64>| {
            let slopes = best.jacobian.tr_mul(residuals) + priors.component_mul(shift);
            residuals.norm_squared() + priors.component_mul(shift).dot(shift) - slopes.dot(&(&others * &slopes))
        };
        let (origin, covariance) = (DVector::from_column_slice(&best.point), self.covariance());
        let (floor, error) = (profiled(&best.residuals, &(0.0 * &origin)), covariance[(index, index)].sqrt());
        for side in [-error, error] {
            let length = self.variables[index].clamp(origin[index] + side) - origin[index];
            let along = &origin + covariance.column(index) * (length / error / error);
            let point: Vec<f64> = along.iter().zip(&self.variables).map(|(&x, variable)| variable.clamp(x)).collect();
            if length.abs() < 0.3 * error || !objective.is_possible(&point) {
                continue;
            }
            let shift = DVector::from_column_slice(&point) - &origin;
            let height = |residuals: &DVector<f64>| (profiled(residuals, &shift) - floor).max(0.0).sqrt();
            let expected = height(&(&best.residuals + &best.jacobian * &shift));
            match objective.residuals(&point) {
                Ok(residuals) if (height(&residuals) - expected).abs() > BENT * length.abs() / error => {
                    return Ok(false);
                }
                Err(error) if error.is_cancelled() => return Err(error),
                _ => {}
            }
        }
        Ok(true)
    }
}
