//! The profile likelihood: χ² minimised over the other parameters, against the value of one.

use serde::Serialize;

use super::minimiser::{CONVERGED_IN_NOISE, minimise};
use super::objective::Objective;
use super::search::Minima;
use crate::Result;

/// Δχ² at the ends of a 68 % region, and at a one-sided 95 % limit.
const INTERVAL: f64 = 1.0;
const LIMIT: f64 = 2.706;
/// The scan goes to this √Δχ² in gaps of about `GAP`, and then looks for another valley with a few longer ones.
const HEIGHT: f64 = 2.1;
const GAP: f64 = 0.6;
const FAR_HEIGHT: f64 = 4.5;
const FAR_POINTS: usize = 3;
const MOST_POINTS_A_SIDE: usize = 24;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Profile {
    /// The outermost ends of the 68 % regions.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// Each range in which Δχ² is below 1. It has no end on a side where χ² does not rise so far within the bounds.
    pub regions: Vec<[Option<f64>; 2]>,
    /// The 95 % limit, where χ² rises far enough for one on that side alone.
    pub lower_limit: Option<f64>,
    pub upper_limit: Option<f64>,
    /// Rising.
    pub values: Vec<f64>,
    pub delta_chi2: Vec<f64>,
    /// Whether the minimisation converged at every value that bears on those ends.
    pub converged: bool,
}

#[derive(Clone)]
struct Sample {
    value: f64,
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

struct Scan<'a> {
    objective: &'a mut Objective,
    index: usize,
    /// χ² of the best fit.
    floor: f64,
    iterations: usize,
}

impl Scan<'_> {
    /// Samples in order of their distance from the first. It ends early at one that is lower than the best fit.
    fn side(&mut self, first: Sample, mut step: f64) -> Result<Vec<Sample>> {
        let (variable, mut samples) = (self.objective.problem.variables[self.index].clone(), vec![first]);
        while samples.len() <= MOST_POINTS_A_SIDE && samples.iter().all(|s| s.rise > -2.0 * CONVERGED_IN_NOISE) {
            let is_wide = |pair: &[Sample]| {
                let (a, b) = (pair[0].height(), pair[1].height());
                a.min(b) < HEIGHT
                    && (b - a).abs() > 1.5 * GAP
                    && (pair[1].value - pair[0].value).abs() > step.abs() / 64.0
            };
            let (after, value) = if let Some(gap) = samples.windows(2).position(is_wide) {
                (gap, between(samples[gap].value, samples[gap + 1].value))
            } else {
                let last = &samples[samples.len() - 1];
                let (value, high) =
                    (variable.clamp(last.value + step), samples.iter().rev().take_while(|s| s.height() >= HEIGHT));
                if last.height() >= FAR_HEIGHT || high.count() > FAR_POINTS || value == last.value {
                    break;
                }
                (samples.len() - 1, value)
            };
            let mut start = samples[after].point.clone();
            start[self.index] = value;
            let minimum = match minimise(self.objective, start, &[self.index], self.iterations) {
                Err(error) if error.is_cancelled() => return Err(error),
                // The scan ends where the model does.
                Err(_) => break,
                Ok(minimum) => minimum,
            };
            let (rise, converged) = (minimum.best.chi2() - self.floor, minimum.failure.is_none());
            let sample = Sample { value, rise, point: minimum.best.point, converged };
            if after + 1 == samples.len() {
                // The top of a ridge is flat too, so only a true plateau is crossed in long steps.
                let longest = if (rise - samples[after].rise).abs() < 0.03 { 3.0 } else { 1.6 };
                let gap = if sample.height() < HEIGHT { GAP } else { 2.0 * GAP };
                step *= (gap / (sample.height() - samples[after].height()).abs()).clamp(0.5, longest);
            }
            samples.insert(after + 1, sample);
        }
        Ok(samples)
    }

    /// Both sides of a minimum, by rising value.
    fn walk(&mut self, minima: &Minima, from: usize) -> Result<Vec<Sample>> {
        let (best, variables) = (&minima.found[from].minimum.best, &self.objective.problem.variables);
        let (value, rise) = (best.point[self.index], best.chi2() - self.floor);
        let step = (GAP * best.free_errors(variables)[self.index]).min(0.25 * variables[self.index].scale(value));
        let first = Sample { value, point: best.point.clone(), rise, converged: true };
        let (below, above) = (self.side(first.clone(), -step)?, self.side(first, step)?);
        Ok(below.into_iter().rev().chain(above.into_iter().skip(1)).collect())
    }
}

/// The samples that are lower than their neighbours, and lie low enough to matter.
fn dips(walk: &[Sample]) -> impl Iterator<Item = &Sample> {
    let is_dip = |&i: &usize| {
        let beside = [i.wrapping_sub(1), i + 1].into_iter().filter_map(|j| walk.get(j)).map(|sample| sample.rise);
        beside.clone().all(|rise| rise >= walk[i].rise) && beside.clone().any(|rise| rise > walk[i].rise + 0.03)
    };
    (0..walk.len()).filter(is_dip).map(|i| &walk[i]).filter(|sample| sample.height() < FAR_HEIGHT)
}

/// Where walks overlap, the lowest.
fn envelope(walks: &[Vec<Sample>]) -> Vec<Sample> {
    let is_above = |sample: &Sample, walk: &[Sample]| {
        let pair = walk.windows(2).find(|pair| (pair[0].value..=pair[1].value).contains(&sample.value));
        pair.is_some_and(|pair| {
            let share = (sample.value - pair[0].value) / (pair[1].value - pair[0].value);
            pair[0].rise + share * (pair[1].rise - pair[0].rise) < sample.rise - 0.03
        })
    };
    let mut samples: Vec<Sample> =
        walks.iter().flatten().filter(|sample| !walks.iter().any(|walk| is_above(sample, walk))).cloned().collect();
    samples.sort_by(|a, b| a.value.total_cmp(&b.value).then(a.rise.total_cmp(&b.rise)));
    samples.dedup_by_key(|sample| sample.value);
    samples
}

/// Each range in which Δχ² is below a level.
fn regions(samples: &[Sample], level: f64) -> Vec<[Option<f64>; 2]> {
    let mut ends: Vec<Option<f64>> =
        samples.first().filter(|first| first.rise < level).map(|_| None).into_iter().collect();
    for pair in samples.windows(2).filter(|pair| (pair[0].rise < level) != (pair[1].rise < level)) {
        let share = (level.sqrt() - pair[0].height()) / (pair[1].height() - pair[0].height());
        ends.push(Some(pair[0].value + share * (pair[1].value - pair[0].value)));
    }
    ends.chunks(2).map(|ends| [ends[0], ends.get(1).copied().flatten()]).collect()
}

fn outermost(regions: &[[Option<f64>; 2]]) -> (Option<f64>, Option<f64>) {
    (regions.first().and_then(|first| first[0]), regions.last().and_then(|last| last[1]))
}

/// Walks out from every low minimum, and fits again from each dip on the way. Such a fit joins the minima, and if it
/// takes their lead, the scan ends there.
pub fn profile(objective: &mut Objective, minima: &mut Minima, index: usize) -> Result<Profile> {
    const MOST_WALKS: usize = 6;
    let (floor, iterations) = (minima.best().best.chi2(), minima.iterations);
    let (mut scan, mut walks, mut walked) = (Scan { objective, index, floor, iterations }, Vec::new(), Vec::new());
    while minima.is_finished() && walks.len() < MOST_WALKS {
        let mut low = minima.found.iter().take_while(|found| found.chi2() < floor + HEIGHT * HEIGHT);
        let Some(from) = low.position(|found| !walked.contains(&found.minimum.best.point)) else { break };
        walked.push(minima.found[from].minimum.best.point.clone());
        walks.push(scan.walk(minima, from)?);
        for dip in dips(&walks[walks.len() - 1]).filter(|dip| !walked.contains(&dip.point)) {
            let minimum = minimise(scan.objective, dip.point.clone(), &[], iterations)?;
            minima.add(&scan.objective.problem.variables, minimum, 0);
        }
    }
    let samples = envelope(&walks);
    let (inner, (lower, upper)) = (regions(&samples, INTERVAL), outermost(&regions(&samples, LIMIT)));
    let (low, high) = outermost(&inner);
    Ok(Profile {
        low,
        high,
        regions: inner,
        lower_limit: lower.filter(|_| upper.is_none()),
        upper_limit: upper.filter(|_| lower.is_none()),
        values: samples.iter().map(|sample| sample.value).collect(),
        delta_chi2: samples.iter().map(|sample| sample.rise).collect(),
        converged: samples.iter().all(|sample| sample.converged || sample.height() > HEIGHT + GAP),
    })
}
