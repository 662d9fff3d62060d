//! The profile likelihood: χ² minimised over the other parameters, against the value of one.

use serde::Serialize;

use super::linearised::Linearised;
use super::minimiser::CHI2_NOISE;
use super::refinement::minimise_refining;
use super::residuals::{Residuals, if_possible};
use super::search::Minima;
use super::surface::Surface;
use crate::error::Result;

/// Δχ² at the ends of a 68 % region, and at a one-sided 95 % limit.
const INTERVAL: f64 = 1.0;
const LIMIT: f64 = 2.706;
/// The scan goes to this √Δχ² in gaps of about `GAP`, and then looks for another valley with a few longer ones.
const HEIGHT: f64 = 2.1;
const GAP: f64 = 0.6;
const FAR_HEIGHT: f64 = 4.5;
const FAR_POINTS: usize = 3;
const MOST_POINTS_A_SIDE: usize = 24;
/// Two samples whose χ² differ by less than this are level with each other.
const LEVEL: f64 = 0.03;

/// The profile likelihood of one parameter.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Profile {
    /// The lowest end of the 68 % regions.
    pub low: Option<f64>,
    /// The highest end of the 68 % regions.
    pub high: Option<f64>,
    /// Each range in which Δχ² is below 1. It has no end on a side where χ² does not rise so far within the bounds.
    pub regions: Vec<[Option<f64>; 2]>,
    /// The 95 % limit, where χ² rises far enough for one on the lower side alone.
    pub lower_limit: Option<f64>,
    /// The 95 % limit, where χ² rises far enough for one on the upper side alone.
    pub upper_limit: Option<f64>,
    /// The values that were scanned, in rising order.
    pub values: Vec<f64>,
    /// The rise of χ² above the best fit at each value.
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

/// A value between two others. It is their geometric mean where they differ by a large factor.
fn between(a: f64, b: f64) -> f64 {
    let (small, large) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
    let ratio = small / large;
    if (0.0..0.25).contains(&ratio) { large * ratio.max(1.0 / 16.0).sqrt() } else { a.midpoint(b) }
}

/// Whether another sample is needed between two neighbours, when the scan has come to steps of this length.
fn is_wide(pair: &[Sample], step: f64) -> bool {
    let (a, b) = (pair[0].height(), pair[1].height());
    a.min(b) < HEIGHT && (b - a).abs() > 1.5 * GAP && (pair[1].value - pair[0].value).abs() > step.abs() / 64.0
}

/// The factor on the step that should give the next gap the wanted height, after a step between these samples.
fn step_factor(before: &Sample, last: &Sample) -> f64 {
    // The top of a ridge is flat too, so only a true plateau is crossed in long steps.
    let largest = if (last.rise - before.rise).abs() < LEVEL { 3.0 } else { 1.6 };
    let gap = if last.height() < HEIGHT { GAP } else { 2.0 * GAP };
    (gap / (last.height() - before.height()).abs()).clamp(0.5, largest)
}

struct Scan {
    /// The parameter that is scanned.
    index: usize,
    /// χ² of the best fit.
    floor: f64,
    iterations: usize,
}

impl Scan {
    /// Minimises over the other parameters at a value, starting from a neighbour. There may be no model there.
    fn sample(&self, surface: &mut Surface<impl Residuals>, neighbour: &Sample, value: f64) -> Result<Option<Sample>> {
        let mut start = neighbour.point.clone();
        start[self.index] = value;
        let minimum = if_possible(minimise_refining(surface, start, &[self.index], self.iterations))?;
        Ok(minimum.map(|minimum| Sample {
            value,
            rise: minimum.best.chi2() - self.floor,
            converged: minimum.failure.is_none(),
            point: minimum.best.point,
        }))
    }

    /// Samples in order of their distance from the first. They end early at one that is lower than the best fit, or
    /// where the model does.
    fn side(&self, surface: &mut Surface<impl Residuals>, first: Sample, mut step: f64) -> Result<Vec<Sample>> {
        let mut samples = vec![first];
        while samples.len() <= MOST_POINTS_A_SIDE && samples.iter().all(|sample| sample.rise > -2.0 * CHI2_NOISE) {
            let (after, value) = if let Some(gap) = samples.windows(2).position(|pair| is_wide(pair, step)) {
                (gap, between(samples[gap].value, samples[gap + 1].value))
            } else {
                let last = &samples[samples.len() - 1];
                let value = surface.parameters[self.index].clamp(last.value + step);
                let far_points = samples.iter().rev().take_while(|sample| sample.height() >= HEIGHT).count();
                if last.height() >= FAR_HEIGHT || far_points > FAR_POINTS || value == last.value {
                    break;
                }
                (samples.len() - 1, value)
            };
            let Some(sample) = self.sample(surface, &samples[after], value)? else { break };
            if after + 1 == samples.len() {
                step *= step_factor(&samples[after], &sample);
            }
            samples.insert(after + 1, sample);
        }
        Ok(samples)
    }

    /// Both sides of a minimum, by rising value.
    fn walk(&self, surface: &mut Surface<impl Residuals>, from: &Linearised) -> Result<Vec<Sample>> {
        let step = (GAP * from.free_errors()[self.index]).min(0.25 * from.scale(self.index));
        let value = from.point[self.index];
        let first = Sample { value, point: from.point.clone(), rise: from.chi2() - self.floor, converged: true };
        let below = self.side(surface, first.clone(), -step)?;
        let above = self.side(surface, first, step)?;
        Ok(below.into_iter().rev().chain(above.into_iter().skip(1)).collect())
    }
}

/// The samples that are lower than their neighbours, and lie low enough to matter.
fn dips(walk: &[Sample]) -> impl Iterator<Item = &Sample> {
    let is_dip = |&i: &usize| {
        let beside = [i.wrapping_sub(1), i + 1].into_iter().filter_map(|j| walk.get(j)).map(|sample| sample.rise);
        beside.clone().all(|rise| rise >= walk[i].rise) && beside.clone().any(|rise| rise > walk[i].rise + LEVEL)
    };
    (0..walk.len()).filter(is_dip).map(|i| &walk[i]).filter(|sample| sample.height() < FAR_HEIGHT)
}

/// The samples of all walks. Where walks overlap, only the lowest is kept.
fn envelope(walks: &[Vec<Sample>]) -> Vec<Sample> {
    let is_above = |sample: &Sample, walk: &[Sample]| {
        let pair = walk.windows(2).find(|pair| (pair[0].value..=pair[1].value).contains(&sample.value));
        pair.is_some_and(|pair| {
            let share = (sample.value - pair[0].value) / (pair[1].value - pair[0].value);
            pair[0].rise + share * (pair[1].rise - pair[0].rise) < sample.rise - LEVEL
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
pub fn profile(surface: &mut Surface<impl Residuals>, minima: &mut Minima, index: usize) -> Result<Profile> {
    const MOST_WALKS: usize = 6;
    let scan = Scan { index, floor: minima.best().best.chi2(), iterations: minima.iterations };
    let mut walks = Vec::new();
    let mut origins = Vec::new();
    while minima.is_best_refined() && walks.len() < MOST_WALKS {
        let candidates = minima.found.iter().map(|found| &found.minimum.best);
        let mut low = candidates.take_while(|minimum| minimum.chi2() < scan.floor + HEIGHT * HEIGHT);
        let Some(from) = low.find(|minimum| !origins.contains(&minimum.point)) else { break };
        origins.push(from.point.clone());
        let walk = scan.walk(surface, from)?;
        for dip in dips(&walk).filter(|dip| !origins.contains(&dip.point)) {
            minima.add(minimise_refining(surface, dip.point.clone(), &[], scan.iterations)?, 0);
        }
        walks.push(walk);
    }
    let samples = envelope(&walks);
    let inner = regions(&samples, INTERVAL);
    let (lower, upper) = outermost(&regions(&samples, LIMIT));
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
