//! A point, and the linear model of the residuals there.

use nalgebra::DVector;

use super::jacobian::{Cholesky, Jacobian};
use super::residuals::Parameter;

/// Each parameter is taken as known to this many times its scale, which keeps flat directions finite.
const PRIOR_WIDTH: f64 = 300.0;

#[derive(Debug, Clone)]
pub struct Linearised {
    pub parameters: Vec<Parameter>,
    pub point: Vec<f64>,
    pub residuals: DVector<f64>,
    pub(super) jacobian: Jacobian,
    /// For each parameter, whether it may move: it is not held, and χ² does not press it against a bound.
    pub(super) movable: Vec<bool>,
}

impl Linearised {
    pub(super) fn new(
        parameters: Vec<Parameter>,
        point: Vec<f64>,
        residuals: DVector<f64>,
        jacobian: Jacobian,
        held: &[usize],
    ) -> Self {
        let gradient = jacobian.transposed_times(&residuals);
        let is_movable = |i: usize| !held.contains(&i) && !parameters[i].is_blocked(point[i], -gradient[i]);
        let movable = (0..point.len()).map(is_movable).collect();
        Self { parameters, point, residuals, jacobian, movable }
    }

    pub fn chi2(&self) -> f64 {
        self.residuals.norm_squared()
    }

    pub fn scale(&self, index: usize) -> f64 {
        self.parameters[index].scale(self.point[index])
    }

    /// Jᵀ r, which is half the gradient of χ².
    pub(super) fn gradient(&self) -> DVector<f64> {
        self.jacobian.transposed_times(&self.residuals)
    }

    /// The residuals that the linear model expects after a step.
    pub(super) fn expected(&self, step: &DVector<f64>) -> DVector<f64> {
        &self.residuals + self.jacobian.times(step)
    }

    /// The step that leads to another point.
    pub(super) fn step_to(&self, point: &[f64]) -> DVector<f64> {
        DVector::from_fn(point.len(), |index, _| point[index] - self.point[index])
    }

    /// The point after a step, brought within the bounds.
    pub(super) fn after(&self, step: &DVector<f64>) -> Vec<f64> {
        (0..step.len()).map(|index| self.parameters[index].clamp(self.point[index] + step[index])).collect()
    }

    /// Factors JᵀJ + P, where P has each parameter's prior 1/σ² on its diagonal. An infinite prior holds its parameter.
    pub(super) fn with_priors(&self, prior: impl Fn(usize) -> f64) -> Cholesky<'_> {
        let entry = |index: usize| prior(index) + (PRIOR_WIDTH * self.scale(index)).powi(-2);
        self.jacobian.factor(&(0..self.point.len()).map(entry).collect::<Vec<_>>())
    }

    /// Factors JᵀJ + λ/scale² for the parameters that are `moving`, with Levenberg's damping λ.
    pub(super) fn damped(&self, damping: f64, moving: &[bool]) -> Cholesky<'_> {
        self.with_priors(|index| if moving[index] { damping / self.scale(index).powi(2) } else { f64::INFINITY })
    }

    /// The fall of χ² that a damped step in the movable parameters promises.
    pub(super) fn promise(&self, damping: f64) -> f64 {
        let gradient = self.gradient();
        gradient.dot(&self.damped(damping, &self.movable).solve(&gradient))
    }

    /// The error of each parameter, if no bound held any.
    pub fn free_errors(&self) -> Vec<f64> {
        self.with_priors(|_| 0.0).errors()
    }
}
