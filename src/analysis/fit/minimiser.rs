//! Least squares within bounds: Levenberg–Marquardt on the parameters that no bound holds, started afresh whenever
//! that set changes.

use std::cell::RefCell;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::objective::{Objective, scale};
use crate::Result;
use crate::config::Free;

/// A fit has converged when a Gauss–Newton step promises χ² less than this: it is within 0.04 σ of the minimum.
const CONVERGED: f64 = 1.5e-3;
/// The same when no step gains anything, because the noise of the derivatives is all that is left. That noise is
/// multiplied by the residuals, so this grows with χ² per point.
const CONVERGED_IN_NOISE: f64 = 0.1;
/// Each parameter is taken as known to this many times its scale, which keeps flat directions finite.
const PRIOR_WIDTH: f64 = 300.0;

/// A point, and the linear model of the residuals there.
#[derive(Debug, Clone)]
pub struct Linearised {
    pub point: Vec<f64>,
    pub residuals: DVector<f64>,
    pub jacobian: DMatrix<f64>,
}

impl Linearised {
    fn new(objective: &mut Objective, point: Vec<f64>, held: Option<usize>) -> Result<Self> {
        let residuals = objective.residuals(&point)?;
        let new = Self { jacobian: objective.jacobian(&point, &residuals, held)?, point, residuals };
        let movable = new.movable(&objective.parameters, held);
        let variances = new.covariance(&objective.parameters, &movable).diagonal();
        movable.iter().zip(&variances).for_each(|(&index, variance)| objective.errors[index] = variance.sqrt());
        Ok(new)
    }

    pub fn chi2(&self) -> f64 {
        self.residuals.norm_squared()
    }

    /// (JᵀJ)⁻¹ of the chosen parameters.
    pub fn covariance(&self, parameters: &[Free], chosen: &[usize]) -> DMatrix<f64> {
        let scales = DVector::from_iterator(chosen.len(), chosen.iter().map(|&i| scale(&parameters[i], self.point[i])));
        let (scales, size) = (DMatrix::from_diagonal(&scales), chosen.len());
        let scaled = self.jacobian.select_columns(chosen) * &scales;
        let normal = scaled.tr_mul(&scaled);
        // The second term keeps the matrix positive against rounding.
        let ridge = DMatrix::from_diagonal(&normal.diagonal().map(|entry| PRIOR_WIDTH.powi(-2) + 1e-13 * entry));
        let unknown = || DMatrix::identity(size, size) * PRIOR_WIDTH.powi(2);
        &scales * (normal + ridge).cholesky().map_or_else(unknown, |factor| factor.inverse()) * &scales
    }

    /// The Gauss–Newton step in the chosen parameters, and the fall of χ² that it promises.
    fn step(&self, parameters: &[Free], chosen: &[usize]) -> (DVector<f64>, f64) {
        let descent = -self.jacobian.select_columns(chosen).tr_mul(&self.residuals);
        let step = self.covariance(parameters, chosen) * &descent;
        let promise = step.dot(&descent);
        (step, promise)
    }

    /// Where residuals are large, Gauss–Newton overshoots and zigzags. This is the lowest point of the parabola
    /// through χ² here, its slope here and χ² at `end`, if that lies well short of `end` and is better.
    fn shortened(&self, objective: &mut Objective, end: &[f64]) -> Option<Vec<f64>> {
        let step = DVector::from_column_slice(end) - DVector::from_column_slice(&self.point);
        let (slope, chi2) =
            (2.0 * self.residuals.dot(&(&self.jacobian * &step)), objective.residuals(end).ok()?.norm_squared());
        let share = Some(-slope / (2.0 * (chi2 - self.chi2() - slope))).filter(|share| (0.1..0.85).contains(share))?;
        let point: Vec<f64> = self.point.iter().zip(&step).map(|(value, step)| value + share * step).collect();
        (objective.residuals(&point).ok()?.norm_squared() < chi2).then_some(point)
    }

    /// Whether a move of this sign would take a parameter through a bound that it lies on.
    fn is_blocked(&self, parameters: &[Free], index: usize, direction: f64) -> bool {
        let (bounds, value) = (parameters[index].bounds, self.point[index]);
        (value <= bounds.low && direction <= 0.0) || (value >= bounds.high && direction >= 0.0)
    }

    /// The parameters that χ² does not press against a bound.
    fn movable(&self, parameters: &[Free], held: Option<usize>) -> Vec<usize> {
        let gradient = self.jacobian.tr_mul(&self.residuals);
        (0..parameters.len()).filter(|&i| Some(i) != held && !self.is_blocked(parameters, i, -gradient[i])).collect()
    }
}

/// One run of the optimiser. It ends, by giving no Jacobian, at the minimum, out of iterations, or when the best
/// point is not the one that it asked for.
struct Descent<'a> {
    state: RefCell<State<'a>>,
    chosen: Vec<usize>,
    /// The start, and the unit of each chosen parameter.
    origin: Vec<f64>,
    units: Vec<f64>,
    offsets: DVector<f64>,
}

struct State<'a> {
    objective: &'a mut Objective,
    best: Linearised,
    held: Option<usize>,
    iterations_left: usize,
}

impl Descent<'_> {
    /// The point within the bounds, and whether it had to be brought there. The optimiser sizes its first step by
    /// the length of the start, so the offsets begin at 1.
    fn point(&self, parameters: &[Free]) -> (Vec<f64>, bool) {
        let (mut point, mut outside) = (self.origin.clone(), false);
        for ((&index, unit), offset) in self.chosen.iter().zip(&self.units).zip(&self.offsets) {
            let (bounds, value) = (parameters[index].bounds, self.origin[index] + unit * (offset - 1.0));
            point[index] = value.clamp(bounds.low, bounds.high);
            outside |= point[index] != value;
        }
        (point, outside)
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Descent<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, offsets: &DVector<f64>) {
        self.offsets.copy_from(offsets);
    }

    fn params(&self) -> DVector<f64> {
        self.offsets.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let State { objective, best, .. } = &mut *self.state.borrow_mut();
        // Where the model does not exist the step is refused like any other bad one.
        let residuals = objective.residuals(&self.point(&objective.parameters).0).ok().filter(|r| r.norm().is_finite());
        Some(residuals.unwrap_or_else(|| 10.0 * &best.residuals))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let State { objective, best, held, iterations_left } = &mut *self.state.borrow_mut();
        let (point, outside) = self.point(&objective.parameters);
        if point != best.point {
            let shortened = if outside { None } else { best.shortened(objective, &point) };
            let elsewhere = outside || shortened.is_some();
            *best = Linearised::new(objective, shortened.unwrap_or(point), *held).ok()?;
            *iterations_left -= 1;
            if elsewhere || *iterations_left == 0 || best.step(&objective.parameters, &self.chosen).1 < CONVERGED {
                return None;
            }
        }
        Some(best.jacobian.select_columns(&self.chosen) * DMatrix::from_diagonal(&self.units.clone().into()))
    }
}

/// The best point that was found, and why it is not the minimum if it is not.
pub struct Minimum {
    pub best: Linearised,
    pub failure: Option<String>,
}

fn descend(state: State<'_>, mut chosen: Vec<usize>) -> State<'_> {
    let (parameters, best) = (&state.objective.parameters, &state.best);
    // A parameter may be drawn through its bound by the others, although its own gradient points inward.
    let (step, _) = best.step(parameters, &chosen);
    let unblocked = chosen.iter().zip(&step).filter(|(index, step)| !best.is_blocked(parameters, **index, **step));
    let unblocked: Vec<usize> = unblocked.map(|(&index, _)| index).collect();
    if best.step(parameters, &unblocked).1 >= CONVERGED {
        chosen = unblocked;
    }
    let units = chosen.iter().map(|&index| scale(&parameters[index], best.point[index])).collect();
    let (origin, offsets) = (best.point.clone(), DVector::repeat(chosen.len(), 1.0));
    let chi2 = best.chi2();
    let descent = Descent { state: RefCell::new(state), chosen, origin, units, offsets };
    let optimiser = LevenbergMarquardt::new()
        .with_scale_diag(false)
        .with_stepbound(0.3)
        .with_xtol(1e-6)
        .with_ftol(CONVERGED / 4.0 / chi2.max(1.0));
    optimiser.minimize(descent).0.state.into_inner()
}

/// With the engine's steps or meshes as they are.
fn settle(objective: &mut Objective, start: Vec<f64>, held: Option<usize>, iterations: usize) -> Result<Minimum> {
    let best = Linearised::new(objective, start, held)?;
    let (mut state, mut stalled) = (State { objective, best, held, iterations_left: iterations }, false);
    loop {
        let movable = state.best.movable(&state.objective.parameters, held);
        let (_, promise) = state.best.step(&state.objective.parameters, &movable);
        let misfit = (state.best.chi2() / state.best.residuals.len() as f64).max(1.0);
        let converged = promise < if stalled { CONVERGED_IN_NOISE * misfit } else { CONVERGED };
        let failure = if converged {
            None
        } else if stalled {
            Some(format!(
                "no step lowers χ², though its slope promises {promise:.2}: the model is too noisy or too curved here; \
                 give more --particles, try --engine grid, or start elsewhere"
            ))
        } else if state.iterations_left == 0 {
            Some(format!(
                "after {iterations} iterations χ² could still fall by {promise:.3}; raise fit.iterations, or go on from the saved config.toml"
            ))
        } else {
            let before = state.best.chi2();
            state = descend(state, movable);
            // The optimiser takes a cancelled evaluation for a bad step.
            state.objective.monitor.working()?;
            stalled = state.iterations_left > 0 && before - state.best.chi2() < CONVERGED / 4.0;
            continue;
        };
        return Ok(Minimum { best: state.best, failure });
    }
}

/// χ² has side minima in which a source has no hadrons, or diffuses so fast that it forgets its start. Their mark is
/// a parameter that the data have lost hold of. This gives its section's doubtful parameters their typical sizes.
fn second_start(parameters: &[Free], best: &Linearised) -> Option<Vec<f64>> {
    let section = |index: usize| parameters[index].key.split('.').next();
    let all: Vec<usize> = (0..parameters.len()).collect();
    let variances = best.covariance(parameters, &all).diagonal();
    let relative_error = |index: usize| variances[index].sqrt() / scale(&parameters[index], best.point[index]);
    let loose: Vec<_> = all.iter().copied().filter(|&index| relative_error(index) > 1.0).map(section).collect();
    let value = |index: usize| {
        let (Free { bounds, size, .. }, value) = (&parameters[index], best.point[index]);
        let is_doubtful = loose.contains(&section(index)) && relative_error(index) > 0.05 && value >= 0.0;
        if is_doubtful { size.clamp(bounds.low, bounds.high) } else { value }
    };
    Some(all.into_iter().map(value).collect()).filter(|start| *start != best.point)
}

/// Settles again for as long as the minimum lies where the engine needs other steps or meshes.
fn polish(objective: &mut Objective, mut minimum: Minimum, held: Option<usize>, iterations: usize) -> Result<Minimum> {
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        if minimum.failure.is_some() || !objective.refine(&minimum.best.point)? {
            break;
        }
        minimum = settle(objective, minimum.best.point, held, iterations)?;
    }
    Ok(minimum)
}

/// Over all parameters but the one that is `held` at its starting value.
pub fn minimise(objective: &mut Objective, start: Vec<f64>, held: usize, iterations: usize) -> Result<Minimum> {
    objective.refine(&start)?;
    let minimum = settle(objective, start, Some(held), iterations)?;
    polish(objective, minimum, Some(held), iterations)
}

/// Over all parameters, from a second start too if the first may have led to a side minimum.
pub fn best_minimum(objective: &mut Objective, start: Vec<f64>, iterations: usize) -> Result<Minimum> {
    let first = settle(objective, start, None, iterations)?;
    let second = second_start(&objective.parameters, &first.best);
    let second = second.and_then(|start| settle(objective, start, None, iterations).ok());
    let better = second.filter(|second| second.best.chi2() < first.best.chi2() - CONVERGED_IN_NOISE).unwrap_or(first);
    polish(objective, better, None, iterations)
}
