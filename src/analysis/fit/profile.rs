//! The profile likelihood: χ² minimised over the other parameters, against the value of one.

use serde::Serialize;

use super::minimiser::{Linearised, minimise};
use super::objective::{Objective, scale};
use crate::Result;

/// Δχ² at the ends of a 68 % interval, and at a one-sided 95 % limit.
const INTERVAL: f64 = 1.0;
const LIMIT: f64 = 2.706;
/// The scan goes to this √Δχ², in gaps of about `GAP`.
const HEIGHT: f64 = 2.1;
const GAP: f64 = 0.6;
const MOST_POINTS_A_SIDE: usize = 14;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Profile {
    /// The ends of the 68 % interval. There is none on a side where χ² does not rise by 1 within the bounds.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// The 95 % limit, where χ² rises far enough for one on that side alone.
    pub lower_limit: Option<f64>,
    pub upper_limit: Option<f64>,
    /// Rising.
    pub values: Vec<f64>,
    pub delta_chi2: Vec<f64>,
    /// Whether the minimisation converged at every value.
    pub converged: bool,
}

struct Sample {
    point: Vec<f64>,
    rise: f64,
    converged: bool,
}

impl Sample {
    /// √Δχ², which is linear in a parameter whose errors are Gaussian.
    fn height(&self) -> f64 {
        self.rise.max(0.0).sqrt()
    }
}

/// Between two values: geometrically where they differ by a large factor, as D_T may.
fn between(a: f64, b: f64) -> f64 {
    let (small, large) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
    let ratio = small / large;
    if (0.0..0.25).contains(&ratio) { large * ratio.max(1.0 / 16.0).sqrt() } else { a.midpoint(b) }
}

/// Samples in order of their distance from the best point, the first being that point.
fn scan_side(
    objective: &mut Objective,
    best: &Linearised,
    index: usize,
    mut step: f64,
    iterations: usize,
) -> Result<Vec<Sample>> {
    let bounds = objective.parameters[index].bounds;
    let mut samples = vec![Sample { point: best.point.clone(), rise: 0.0, converged: true }];
    while samples.len() <= MOST_POINTS_A_SIDE {
        let is_wide = |pair: &[Sample]| pair[0].height() < HEIGHT && pair[1].height() - pair[0].height() > 1.5 * GAP;
        let (after, value) = if let Some(gap) = samples.windows(2).position(is_wide) {
            (gap, between(samples[gap].point[index], samples[gap + 1].point[index]))
        } else {
            let last = samples.len() - 1;
            let value = (samples[last].point[index] + step).clamp(bounds.low, bounds.high);
            if samples[last].height() >= HEIGHT || value == samples[last].point[index] {
                break;
            }
            (last, value)
        };
        let mut start = samples[after].point.clone();
        start[index] = value;
        // The scan ends where the model does.
        if objective.config_at(&start).and_then(|config| config.model()).is_err() {
            break;
        }
        let minimum = minimise(objective, start, index, iterations)?;
        let sample = Sample {
            rise: minimum.best.chi2() - best.chi2(),
            point: minimum.best.point,
            converged: minimum.failure.is_none(),
        };
        step *= (GAP / (sample.height() - samples[after].height()).max(1e-9)).clamp(0.5, 3.0);
        samples.insert(after + 1, sample);
    }
    Ok(samples)
}

fn crossing(samples: &[Sample], index: usize, rise: f64) -> Option<f64> {
    let [near, far] = samples.windows(2).find(|pair| pair[1].rise >= rise)? else { return None };
    let share = (rise.sqrt() - near.height()) / (far.height() - near.height());
    Some(near.point[index] + share * (far.point[index] - near.point[index]))
}

/// `error` is the parameter's symmetric error, if it has one.
pub fn profile(
    objective: &mut Objective,
    best: &Linearised,
    index: usize,
    error: Option<f64>,
    iterations: usize,
) -> Result<Profile> {
    let unit = scale(&objective.parameters[index], best.point[index]);
    let step = error.map_or(0.1 * unit, |error| (GAP * error).min(unit));
    let below = scan_side(objective, best, index, -step, iterations)?;
    let above = scan_side(objective, best, index, step, iterations)?;
    let (low, high) = (crossing(&below, index, INTERVAL), crossing(&above, index, INTERVAL));
    let (lower, upper) = (crossing(&below, index, LIMIT), crossing(&above, index, LIMIT));
    let samples = below.iter().rev().chain(&above[1..]);
    Ok(Profile {
        low,
        high,
        lower_limit: lower.filter(|_| upper.is_none()),
        upper_limit: upper.filter(|_| lower.is_none()),
        values: samples.clone().map(|sample| sample.point[index]).collect(),
        delta_chi2: samples.clone().map(|sample| sample.rise).collect(),
        converged: samples.clone().all(|sample| sample.converged),
    })
}
