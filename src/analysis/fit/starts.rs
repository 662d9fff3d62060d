//! What the physics says of good starting points.

use super::objective::Objective;
use crate::Result;
use crate::config::keys;
use crate::inference::{Linearised, Surface, minimise};

/// Fits the multiplicities alone, if the model is off by more than a factor of 2 throughout. They cost nothing, and the
/// shapes would go astray to make up for them.
pub fn with_yields(surface: &mut Surface<Objective>, start: Vec<f64>) -> Result<Vec<f64>> {
    const LEAST_ITERATIONS: usize = 60;
    /// A source without hadrons would have no slopes, so each keeps this part of the largest multiplicity.
    const LEAST_SHARE: f64 = 0.02;
    let objective = &*surface.problem;
    let (yields, shapes): (Vec<usize>, Vec<usize>) =
        (0..start.len()).partition(|&index| objective.problem.variables[index].is_multiplicity());
    if yields.is_empty() || objective.excesses(&start)?.iter().all(|excess| (0.5..=2.0).contains(excess)) {
        return Ok(start);
    }
    let iterations = objective.problem.most(keys::ITERATIONS).max(LEAST_ITERATIONS);
    let mut point = minimise(surface, start, &shapes, iterations)?.best.point;
    let variables = &surface.problem.problem.variables;
    for &index in &yields {
        let beside = yields.iter().filter(|&&other| variables[other].parts == variables[index].parts);
        let least = LEAST_SHARE * beside.map(|&other| point[other]).fold(0.0, f64::max);
        point[index] = variables[index].clamp(point[index].max(least));
    }
    Ok(point)
}

/// A start that leaves a side minimum, in which a source has no hadrons, or diffuses so fast that it forgets its start.
///
/// The mark of such a minimum is a parameter whose error exceeds its scale. The doubtful parameters of that one's
/// section go back to their typical sizes.
pub fn second_start(objective: &Objective, best: &Linearised) -> Option<Vec<f64>> {
    /// A parameter is doubtful if its error exceeds this part of its scale.
    const DOUBTFUL: f64 = 0.05;
    let variables = &objective.problem.variables;
    let errors = best.free_errors();
    let section = |index: usize| (variables[index].key.split('.').next(), &variables[index].parts);
    let relative_error = |index: usize| errors[index] / best.scale(index);
    let loose: Vec<_> = (0..variables.len()).filter(|&index| relative_error(index) > 1.0).map(section).collect();
    let restarted = |(index, &value): (usize, &f64)| {
        let is_doubtful = loose.contains(&section(index)) && relative_error(index) > DOUBTFUL && value >= 0.0;
        best.parameters[index].size.filter(|_| is_doubtful).map_or(value, |size| variables[index].clamp(size))
    };
    Some(best.point.iter().enumerate().map(restarted).collect()).filter(|start| *start != best.point)
}
