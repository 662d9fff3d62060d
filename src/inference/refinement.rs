//! Minima of residuals that adapt to the point: by a finer model, or by weights that follow the model.

use super::minimiser::{Failure, Minimum, minimise};
use super::residuals::Residuals;
use super::surface::Surface;
use crate::error::Result;

/// Minimises again for as long as the minimum lies where the model has to be refined.
pub fn refined(
    surface: &mut Surface<impl Residuals>,
    mut minimum: Minimum,
    held: &[usize],
    iterations: usize,
) -> Result<Minimum> {
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        if minimum.failure.is_some() || !surface.problem.refine(&minimum.best.point)? {
            break;
        }
        minimum = minimise(surface, minimum.best.point, held, iterations)?;
    }
    Ok(minimum)
}

/// Renews the weights and minimises again, until the minimum stands still.
pub fn reweighted(surface: &mut Surface<impl Residuals>, mut minimum: Minimum, iterations: usize) -> Result<Minimum> {
    const MOST_ROUNDS: usize = 30;
    for _ in 0..MOST_ROUNDS {
        let point = minimum.best.point.clone();
        if !surface.problem.reweight(&point)? {
            return Ok(minimum);
        }
        minimum = minimise(surface, point.clone(), &[], iterations)?;
        if minimum.best.point == point {
            return Ok(minimum);
        }
    }
    minimum.failure.get_or_insert(Failure::WeightsUnsettled { rounds: MOST_ROUNDS });
    Ok(minimum)
}

/// Minimises with a model that is accurate both at the start and at the end.
pub fn minimise_refining(
    surface: &mut Surface<impl Residuals>,
    start: Vec<f64>,
    held: &[usize],
    iterations: usize,
) -> Result<Minimum> {
    surface.problem.refine(&start)?;
    let minimum = minimise(surface, start, held, iterations)?;
    refined(surface, minimum, held, iterations)
}
