//! A look at a user's start: whether it is a density, and how narrow it is.

use super::initial::InitialState;
use super::model::Process;
use super::survey::place;
use crate::{Error, Result};

const SPACING: f64 = 1.0 / 32.0;
/// No table resolves a start whose standard deviation in h or y is less.
const NARROWEST: f64 = 0.045;

/// The widths in h and y of the Gaussian that is as steep: σ² = ∫ f² / 2 ∫ (∂f)². It refuses a start that is not allowed.
pub fn widths(process: &Process) -> Result<[f64; 2]> {
    let (state, key) = (InitialState::new(process), format!("{}.initial", process.origin.name()));
    let (reach, middle) = ((state.kinematic_limit() / SPACING) as i32, -process.centre);
    let (mut before, mut peak, mut sums): (Vec<f64>, _, _) = (Vec::new(), (0.0, [0.0; 2]), [0.0; 3]);
    for y in (-reach..=reach).map(|j| middle + f64::from(j) * SPACING) {
        let heights = (0..(state.transverse_limit(y) / SPACING) as u32).map(|i| (f64::from(i) + 0.5) * SPACING);
        let checked = |h: f64| match state.written(h, y) {
            value if (-1e-300..f64::INFINITY).contains(&value) => Ok(value),
            value => Err(Error::new(
                format!("{key} is {value:.3e} {}", place(process, [h, y + process.centre])),
                "a start must be finite and not negative wherever both x are below 1; max(0, …) would cut it off",
            )),
        };
        let row: Vec<f64> = heights.map(checked).collect::<Result<_>>()?;
        // Sums are in units of the peak so far, so that no square overflows or vanishes.
        for (i, &value) in row.iter().enumerate().filter(|(_, value)| **value > 0.0) {
            if value > peak.0 {
                sums = sums.map(|sum: f64| sum * (peak.0 / value).powi(2));
                peak = (value, [(i as f64 + 0.5) * SPACING, y + process.centre]);
            }
        }
        let square = |x: f64| if peak.0 > 0.0 { (x / peak.0).powi(2) } else { 0.0 };
        sums[0] += row.iter().map(|&value| square(value)).sum::<f64>();
        sums[1] += row.windows(2).map(|pair| square(pair[1] - pair[0])).sum::<f64>();
        sums[2] += row.iter().zip(&before).map(|(new, old)| square(new - old)).sum::<f64>();
        before = row;
    }
    if peak.0 < 1e-280 {
        return Err(Error::new(
            format!("{key} is zero everywhere for the mass {}, or narrower than the tables can resolve", process.mass),
            format!("make it positive somewhere below x = 1, with a width of {NARROWEST} or more in h and y"),
        ));
    }
    let widths = [sums[1], sums[2]].map(|slopes| SPACING * (sums[0] / (2.0 * slopes)).sqrt());
    match ["h", "y"].into_iter().zip(widths).find(|(_, width)| *width < NARROWEST) {
        Some((name, _)) => Err(Error::new(
            format!("{key} is narrower in {name} than the tables can resolve, {}", place(process, peak.1)),
            format!("give it a standard deviation of {NARROWEST} or more there"),
        )),
        None => Ok(widths),
    }
}
