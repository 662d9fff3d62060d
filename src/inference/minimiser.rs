//! Levenberg–Marquardt within bounds.
//!
//! A step x solves (JᵀJ + λ/scale²) x = −Jᵀr, with a damping λ that keeps it within a trust radius. The radius counts
//! each parameter in its own scale. It grows while χ² falls as the linear model predicts, and shrinks otherwise.

use nalgebra::DVector;

use super::linearised::Linearised;
use super::residuals::{Residuals, if_possible};
use super::surface::Surface;
use crate::error::Result;

/// A fit has converged when a Gauss–Newton step promises χ² less than this: it is within 0.04 σ of the minimum.
const CONVERGED: f64 = 1.5e-3;
/// A smaller fall of χ² is no progress.
const LEAST_GAIN: f64 = CONVERGED / 4.0;
/// The noise of a numerical model and of its derivatives may hide a fall of χ² by this much.
pub const CHI2_NOISE: f64 = 0.1;
/// This damping keeps a step within about a tenth of each parameter's scale.
const NEARBY: f64 = 100.0;
/// The first trust radius lets each parameter move by this part of its scale.
const FIRST_RADIUS: f64 = 0.3;

/// Why a point is not known to be a minimum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Failure {
    /// No step lowers χ², although the linear model promises this fall.
    Stalled { promise: f64 },
    /// After so many iterations, the linear model still promises this fall.
    OutOfIterations { iterations: usize, promise: f64 },
    /// After so many rounds, the weights that follow the model still move the minimum.
    WeightsUnsettled { rounds: usize },
}

/// The best point that was found, and why it is not the minimum if it is not.
#[derive(Debug, Clone)]
pub struct Minimum {
    pub best: Linearised,
    pub failure: Option<Failure>,
}

/// The length of a step, with each parameter in its own scale.
fn length(from: &Linearised, step: &DVector<f64>) -> f64 {
    step.map_with_location(|index, _, step| step / from.scale(index)).norm()
}

/// Where a damped step ends. A parameter that would cross a bound stops on it, and the others are solved for again.
fn damped_end(from: &Linearised, damping: f64) -> Vec<f64> {
    let mut moving = from.movable.clone();
    let mut end = from.point.clone();
    loop {
        let gradient = from.jacobian.transposed_times(&from.expected(&from.step_to(&end)));
        let step = -from.damped(damping, &moving).solve(&gradient);
        let wanted: Vec<f64> = end.iter().zip(&step).map(|(value, step)| value + step).collect();
        let is_outside = |&i: &usize| wanted[i] < from.parameters[i].low || wanted[i] > from.parameters[i].high;
        let outside: Vec<usize> = (0..end.len()).filter(is_outside).collect();
        if outside.is_empty() {
            return wanted;
        }
        for index in outside {
            end[index] = from.parameters[index].clamp(wanted[index]);
            moving[index] = false;
        }
    }
}

/// The end of the least damped step that stays within the radius and goes downhill, and the fall of χ² that it predicts.
fn trusted_end(from: &Linearised, radius: f64) -> Option<(Vec<f64>, f64)> {
    let dampings = std::iter::successors(Some(1e-4_f64), |damping| Some(1.5 * damping).filter(|next| next.is_finite()));
    std::iter::once(0.0).chain(dampings).find_map(|damping| {
        let end = damped_end(from, damping);
        let step = from.step_to(&end);
        let predicted = from.chi2() - from.expected(&step).norm_squared();
        (length(from, &step) <= radius && predicted > 0.0).then_some((end, predicted))
    })
}

/// Tries ever shorter steps until one lowers χ², and returns its end with the residuals there.
fn step_down(
    surface: &mut Surface<impl Residuals>,
    from: &Linearised,
    radius: &mut f64,
) -> Result<Option<(Vec<f64>, DVector<f64>)>> {
    while let Some((end, predicted)) = trusted_end(from, *radius) {
        let step = from.step_to(&end);
        let residuals = if_possible(surface.evaluate(&end))?;
        let gain = from.chi2() - residuals.as_ref().map_or(f64::INFINITY, DVector::norm_squared);
        // The parabola through χ² at both ends, with its slope at the start, is lowest at this share of the step.
        let slope = -2.0 * from.gradient().dot(&step);
        let share = slope / (2.0 * (slope - gain));
        if gain < 0.25 * predicted {
            *radius = share.clamp(0.1, 0.5) * length(from, &step);
        } else if gain > 0.75 * predicted {
            *radius = radius.max(2.0 * length(from, &step));
        }
        if let Some(residuals) = residuals.filter(|_| gain > 0.0) {
            // Where residuals are large, Gauss–Newton overshoots and zigzags, so the parabola's minimum is tried too.
            if (0.1..0.85).contains(&share) {
                let nearer = from.after(&(share * step));
                let there = if_possible(surface.evaluate(&nearer))?;
                if let Some(lower) = there.filter(|there| there.norm() < residuals.norm()) {
                    return Ok(Some((nearer, lower)));
                }
            }
            return Ok(Some((end, residuals)));
        }
        if predicted < LEAST_GAIN {
            break;
        }
    }
    Ok(None)
}

/// The verdict on a point from which no step gains anything.
///
/// Only a short step's promise counts here: where the model turns back in a parameter, its slope vanishes, and the full
/// step is far too long to mean anything. The noise of the derivatives is multiplied by the residuals, so the
/// tolerance grows with χ² per point.
fn stalled(best: Linearised) -> Minimum {
    let misfit = (best.chi2() / best.residuals.len() as f64).max(1.0);
    let is_noise = best.promise(NEARBY) < CHI2_NOISE * misfit;
    Minimum { failure: (!is_noise).then(|| Failure::Stalled { promise: best.promise(0.0) }), best }
}

/// Minimises χ² over all parameters but those that are `held`. No step raises χ².
pub fn minimise(
    surface: &mut Surface<impl Residuals>,
    start: Vec<f64>,
    held: &[usize],
    iterations: usize,
) -> Result<Minimum> {
    let start = surface.linearise_at(start, held)?;
    descend(surface, start, held, iterations)
}

/// Does the work of [`minimise`], from a start that is linearised already.
pub fn descend(
    surface: &mut Surface<impl Residuals>,
    mut best: Linearised,
    held: &[usize],
    iterations: usize,
) -> Result<Minimum> {
    let first_radius = FIRST_RADIUS * ((best.point.len() - held.len()) as f64).sqrt();
    let mut radius = first_radius;
    let mut chi2_at_reset = best.chi2();
    let mut steps = 0;
    let mut is_stalled = false;
    while best.promise(0.0) >= CONVERGED {
        if is_stalled {
            return Ok(stalled(best));
        }
        if steps == iterations {
            let failure = Failure::OutOfIterations { iterations, promise: best.promise(0.0) };
            return Ok(Minimum { best, failure: Some(failure) });
        }
        let chi2_before = best.chi2();
        let radius_before = radius;
        if let Some((point, residuals)) = step_down(surface, &best, &mut radius)? {
            best = if_possible(surface.linearise(point, residuals, held))?.unwrap_or(best);
            steps += 1;
        }
        let gain = chi2_before - best.chi2();
        let is_gathering_pace = gain > 0.0 && radius > radius_before;
        if gain < LEAST_GAIN && !is_gathering_pace {
            // Noise may have shrunk the radius, so the descent stalls only if the first radius gains nothing either.
            is_stalled = chi2_at_reset - best.chi2() < LEAST_GAIN;
            chi2_at_reset = best.chi2();
            radius = first_radius;
        }
    }
    Ok(Minimum { best, failure: None })
}
