//! Least squares within bounds: Levenberg–Marquardt on the parameters that no bound holds, started afresh whenever
//! that set changes.

use std::cell::RefCell;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::objective::Objective;
use super::problem::Variable;
use crate::Result;

/// A fit has converged when a Gauss–Newton step promises χ² less than this: it is within 0.04 σ of the minimum.
const CONVERGED: f64 = 1.5e-3;
/// The same when no step gains anything, because the noise of the derivatives is all that is left. That noise is
/// multiplied by the residuals, so this grows with χ² per point.
pub const CONVERGED_IN_NOISE: f64 = 0.1;
/// Each parameter is taken as known to this many times its scale, which keeps flat directions finite.
const PRIOR_WIDTH: f64 = 300.0;

/// A point, and the linear model of the residuals there.
#[derive(Debug, Clone)]
pub struct Linearised {
    pub point: Vec<f64>,
    pub residuals: DVector<f64>,
    pub jacobian: DMatrix<f64>,
    /// JᵀJ
    normal: DMatrix<f64>,
}

impl Linearised {
    fn new(objective: &mut Objective, point: Vec<f64>, held: &[usize]) -> Result<Self> {
        let residuals = objective.residuals(&point)?;
        let jacobian = objective.jacobian(&point, &residuals, held)?;
        let new = Self { normal: jacobian.tr_mul(&jacobian), jacobian, point, residuals };
        let movable = new.movable(&objective.problem.variables, held);
        let variances = new.covariance(&objective.problem.variables, &movable).diagonal();
        movable.iter().zip(&variances).for_each(|(&index, variance)| objective.errors[index] = variance.sqrt());
        Ok(new)
    }

    pub fn chi2(&self) -> f64 {
        self.residuals.norm_squared()
    }

    /// (JᵀJ + P)⁻¹ of the chosen parameters. P is diagonal, with an entry for each parameter or none at all.
    pub fn covariance_with(&self, parameters: &[Variable], chosen: &[usize], priors: &[f64]) -> DMatrix<f64> {
        let scales = DVector::from_iterator(chosen.len(), chosen.iter().map(|&i| parameters[i].scale(self.point[i])));
        let mut normal = self.normal.select_rows(chosen).select_columns(chosen);
        for (row, &index) in chosen.iter().enumerate() {
            // The factor keeps the matrix positive against rounding.
            normal[(row, row)] *= 1.0 + 1e-13;
            normal[(row, row)] += priors.get(index).unwrap_or(&0.0) + (PRIOR_WIDTH * scales[row]).powi(-2);
        }
        normal
            .cholesky()
            .map_or_else(|| DMatrix::from_diagonal(&scales.map(|s| (PRIOR_WIDTH * s).powi(2))), |c| c.inverse())
    }

    /// (JᵀJ)⁻¹ of the chosen parameters.
    pub fn covariance(&self, parameters: &[Variable], chosen: &[usize]) -> DMatrix<f64> {
        self.covariance_with(parameters, chosen, &[])
    }

    /// The error of each parameter, if no bound held any.
    pub fn free_errors(&self, parameters: &[Variable]) -> DVector<f64> {
        self.covariance(parameters, &(0..parameters.len()).collect::<Vec<_>>()).diagonal().map(f64::sqrt)
    }

    /// The Gauss–Newton step in the chosen parameters, and the fall of χ² that it promises.
    fn step(&self, parameters: &[Variable], chosen: &[usize]) -> (DVector<f64>, f64) {
        let descent = -self.jacobian.select_columns(chosen).tr_mul(&self.residuals);
        let step = self.covariance(parameters, chosen) * &descent;
        let promise = step.dot(&descent);
        (step, promise)
    }

    /// The same promise, within about a tenth of each parameter's scale. Where the model turns back in a parameter,
    /// its slope vanishes, and the full step is far too long to mean anything.
    fn promise_nearby(&self, parameters: &[Variable], chosen: &[usize]) -> f64 {
        let priors: Vec<f64> = parameters.iter().zip(&self.point).map(|(p, &x)| (0.1 * p.scale(x)).powi(-2)).collect();
        let slopes = self.jacobian.select_columns(chosen).tr_mul(&self.residuals);
        slopes.dot(&(self.covariance_with(parameters, chosen, &priors) * &slopes))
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
    pub fn is_blocked(&self, parameters: &[Variable], index: usize, direction: f64) -> bool {
        let (bounds, value) = (parameters[index].free.bounds, self.point[index]);
        (value <= bounds.low && direction <= 0.0) || (value >= bounds.high && direction >= 0.0)
    }

    /// The parameters that χ² does not press against a bound.
    fn movable(&self, parameters: &[Variable], held: &[usize]) -> Vec<usize> {
        let gradient = self.jacobian.tr_mul(&self.residuals);
        (0..parameters.len()).filter(|&i| !held.contains(&i) && !self.is_blocked(parameters, i, -gradient[i])).collect()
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
    held: &'a [usize],
    iterations_left: usize,
}

impl Descent<'_> {
    /// The point within the bounds, and whether it had to be brought there. The optimiser sizes its first step by
    /// the length of the start, so the offsets begin at 1.
    fn point(&self, parameters: &[Variable]) -> (Vec<f64>, bool) {
        let (mut point, mut outside) = (self.origin.clone(), false);
        for ((&index, unit), offset) in self.chosen.iter().zip(&self.units).zip(&self.offsets) {
            let (bounds, value) = (parameters[index].free.bounds, self.origin[index] + unit * (offset - 1.0));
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
        let residuals =
            objective.residuals(&self.point(&objective.problem.variables).0).ok().filter(|r| r.norm().is_finite());
        Some(residuals.unwrap_or_else(|| 10.0 * &best.residuals))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let State { objective, best, held, iterations_left } = &mut *self.state.borrow_mut();
        let (point, outside) = self.point(&objective.problem.variables);
        if point != best.point {
            let shortened = if outside { None } else { best.shortened(objective, &point) };
            let elsewhere = outside || shortened.is_some();
            *best = Linearised::new(objective, shortened.unwrap_or(point), held).ok()?;
            *iterations_left -= 1;
            if elsewhere || *iterations_left == 0 || best.step(&objective.problem.variables, &self.chosen).1 < CONVERGED
            {
                return None;
            }
        }
        Some(best.jacobian.select_columns(&self.chosen) * DMatrix::from_diagonal(&self.units.clone().into()))
    }
}

/// The best point that was found, and why it is not the minimum if it is not.
#[derive(Debug, Clone)]
pub struct Minimum {
    pub best: Linearised,
    pub failure: Option<String>,
}

fn descend(state: State<'_>, mut chosen: Vec<usize>) -> State<'_> {
    let (parameters, best) = (&state.objective.problem.variables, &state.best);
    // A parameter may be drawn through its bound by the others, although its own gradient points inward.
    let (step, _) = best.step(parameters, &chosen);
    let unblocked = chosen.iter().zip(&step).filter(|(index, step)| !best.is_blocked(parameters, **index, **step));
    let unblocked: Vec<usize> = unblocked.map(|(&index, _)| index).collect();
    if best.step(parameters, &unblocked).1 >= CONVERGED {
        chosen = unblocked;
    }
    let units = chosen.iter().map(|&index| parameters[index].scale(best.point[index])).collect();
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

/// Over all parameters but those that are `held`, with the engine's steps or meshes and the errors as they are.
pub fn settle(objective: &mut Objective, start: Vec<f64>, held: &[usize], iterations: usize) -> Result<Minimum> {
    let best = Linearised::new(objective, start, held)?;
    let (mut state, mut stalled) = (State { objective, best, held, iterations_left: iterations }, false);
    loop {
        let movable = state.best.movable(&state.objective.problem.variables, held);
        let (_, promise) = state.best.step(&state.objective.problem.variables, &movable);
        let misfit = (state.best.chi2() / state.best.residuals.len() as f64).max(1.0);
        let near = || state.best.promise_nearby(&state.objective.problem.variables, &movable);
        let converged = promise < CONVERGED || (stalled && near() < CONVERGED_IN_NOISE * misfit);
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

/// Settles again for as long as the minimum lies where the engine needs other steps or meshes.
pub fn polish(objective: &mut Objective, mut minimum: Minimum, held: &[usize], iterations: usize) -> Result<Minimum> {
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        if minimum.failure.is_some() || !objective.refine(&minimum.best.point)? {
            break;
        }
        minimum = settle(objective, minimum.best.point, held, iterations)?;
    }
    Ok(minimum)
}

/// Renews correlated systematic errors and settles again, until the minimum stands still.
pub fn renewed(objective: &mut Objective, mut minimum: Minimum, iterations: usize) -> Result<Minimum> {
    const MOST_ROUNDS: usize = 30;
    for _ in 0..MOST_ROUNDS {
        let point = minimum.best.point.clone();
        if !objective.renew(&point)? {
            return Ok(minimum);
        }
        minimum = settle(objective, point.clone(), &[], iterations)?;
        if minimum.best.point == point {
            return Ok(minimum);
        }
    }
    minimum.failure.get_or_insert(format!(
        "the correlated errors, which follow the model, still move the minimum after {MOST_ROUNDS} rounds; that happens \
         where the model is far from the data, so fit with independent errors first"
    ));
    Ok(minimum)
}

/// With steps or meshes that suit the start and the end.
pub fn minimise(objective: &mut Objective, start: Vec<f64>, held: &[usize], iterations: usize) -> Result<Minimum> {
    objective.refine(&start)?;
    let minimum = settle(objective, start, held, iterations)?;
    polish(objective, minimum, held, iterations)
}
