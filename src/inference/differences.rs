//! Finite differences in one parameter: the derivative, and the size that sets its step.

use nalgebra::DVector;

use super::residuals::{Parameter, if_possible};
use crate::error::Result;

/// A difference spans this part of the parameter's error, but stays between two parts of its scale.
const PART_OF_ERROR: f64 = 0.03;
const SHORTEST: f64 = 1e-3;
const LONGEST: f64 = 0.03;

/// A measured size is at most so many times the step that changes the residuals by 1.
const ERRORS_IN_SIZE: f64 = 10.0;
/// The first probe from a value of 0. Probes grow from below, because a long one may land on a plateau of χ².
const FIRST_PROBE: f64 = 1e-18;
/// A probe differs from the one before by at most this factor.
const LARGEST_FACTOR: f64 = 1e6;
const MOST_PROBES: usize = 12;

/// The step of a length that is taken, and the change of f over it. It goes backward if the upper bound is in the way,
/// or if there is no model ahead.
fn difference(
    parameter: &Parameter,
    value: f64,
    length: f64,
    base: &DVector<f64>,
    f: &mut impl FnMut(f64) -> Result<DVector<f64>>,
) -> Result<(f64, DVector<f64>)> {
    let mut change = |step: f64| Ok((step, f(value + step)? - base));
    if value + length > parameter.high {
        return change(-length);
    }
    if value - length < parameter.low {
        return change(length);
    }
    if_possible(change(length))?.map_or_else(|| change(-length), Ok)
}

/// ∂f/∂parameter, where `base` is f at `value`, and `error` is the parameter's error or 0.
///
/// A longer difference averages over more of a numerical model's fine structure, but shifts the minimum by up to half
/// its length. So it is a small part of the error.
pub fn derivative(
    parameter: &Parameter,
    [value, error]: [f64; 2],
    base: &DVector<f64>,
    mut f: impl FnMut(f64) -> Result<DVector<f64>>,
) -> Result<DVector<f64>> {
    let scale = parameter.scale(value);
    let length = (PART_OF_ERROR * error).clamp(SHORTEST * scale, LONGEST * scale);
    let (step, change) = difference(parameter, value, length.min(longest_step(parameter)), base, &mut f)?;
    Ok(change / step)
}

/// ∂χ²/∂parameter for the residuals f, by a central difference where the bounds and the model allow one.
pub fn chi2_slope(parameter: &Parameter, value: f64, mut f: impl FnMut(f64) -> Result<DVector<f64>>) -> Result<f64> {
    let base = f(value)?;
    let size = parameter.size.map_or_else(|| measured_size(parameter, value, &base, &mut f), |size| Ok(Some(size)))?;
    let length = (SHORTEST * Parameter { size, ..parameter.clone() }.scale(value)).min(longest_step(parameter) / 2.0);
    let mut change = |step: f64| {
        let is_inside = (parameter.low..=parameter.high).contains(&(value + step));
        Ok(is_inside.then(|| if_possible(f(value + step))).transpose()?.flatten().map(|moved| moved - &base))
    };
    let slopes = match [change(length)?, change(-length)?] {
        [Some(ahead), Some(behind)] => (ahead - behind) / (2.0 * length),
        [None, None] => return Ok(f64::NAN),
        [ahead, behind] => {
            // A second point on the same side keeps the difference of second order.
            let step = if ahead.is_some() { length } else { -length };
            let (near, far): (_, Result<_>) = (ahead.or(behind).unwrap_or_else(|| 0.0 * &base), change(2.0 * step));
            far?.map_or_else(|| &near / step, |far| (4.0 * &near - far) / (2.0 * step))
        }
    };
    Ok(2.0 * base.dot(&slopes))
}

/// A step of this length stays within the bounds in one direction at least.
fn longest_step(parameter: &Parameter) -> f64 {
    (parameter.high - parameter.low) / 2.0
}

/// The order of magnitude of a parameter, in whatever unit it has. There is none if the residuals f hardly feel it.
///
/// A value that the data can tell from 0 is its own size. Otherwise the size is the distance over which f is roughly
/// linear, up to [`ERRORS_IN_SIZE`] errors.
pub fn measured_size(
    parameter: &Parameter,
    value: f64,
    base: &DVector<f64>,
    mut f: impl FnMut(f64) -> Result<DVector<f64>>,
) -> Result<Option<f64>> {
    let longest = longest_step(parameter);
    let mut probe = |length: f64| if_possible(difference(parameter, value, length, base, &mut f));
    let mut length = if value == 0.0 { FIRST_PROBE } else { SHORTEST * value.abs() }.min(longest);
    // The probe that is sought changes f by about PART_OF_ERROR. Its length lies between these two.
    let (mut too_short, mut too_long) = (0.0, f64::INFINITY);
    for count in 0..MOST_PROBES {
        let probed = probe(length)?;
        let response = probed.as_ref().map_or(f64::INFINITY, |(_, change)| change.norm());
        if count == 0 && response * value.abs() >= length {
            return Ok(Some(value.abs()));
        }
        let shortfall = PART_OF_ERROR / response;
        if let Some((step, change)) = probed.filter(|_| (0.1..=10.0).contains(&shortfall)) {
            let farthest = (ERRORS_IN_SIZE * length / response).min(longest);
            return Ok(Some(linear_range(&(change / step), [length, farthest], probe)?.max(value.abs())));
        }
        if shortfall < 1.0 {
            too_long = length;
        } else if length < longest {
            too_short = length;
        } else {
            break;
        }
        length = (length * shortfall.clamp(1.0 / LARGEST_FACTOR, LARGEST_FACTOR)).min(longest);
        if length <= too_short || length >= too_long {
            length = (too_short * too_long).sqrt();
        }
    }
    Ok(None)
}

/// The longest step between two lengths over which the slopes predict the change of f to within a half.
fn linear_range(
    slopes: &DVector<f64>,
    [shortest, mut length]: [f64; 2],
    mut probe: impl FnMut(f64) -> Result<Option<(f64, DVector<f64>)>>,
) -> Result<f64> {
    let is_linear = |(step, change): (f64, DVector<f64>)| (change / step - slopes).norm() < 0.5 * slopes.norm();
    while length > shortest && !probe(length)?.is_some_and(is_linear) {
        length /= 3.0;
    }
    Ok(length.max(shortest))
}
