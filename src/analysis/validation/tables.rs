//! Tests of a table of bins against plainly counted particles.

use std::collections::HashMap;

use super::statistics::{Chi2, Counts, GAUSSIAN_COUNT, Test, poisson, z_test};
use crate::monte_carlo::{Plan, Simulation};
use crate::physics::Model;
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate, Interval};
use crate::{Error, Result};

/// A χ² takes at most this many bins, since its cost grows as their cube. A longer table gets several.
const MOST_BINS: usize = 400;
/// Of overlapping pairs, and of bins times channels.
const MOST_VALUES: usize = 4_000_000;

/// A solution's value in a bin.
#[derive(Debug, Clone, PartialEq)]
pub struct Claim {
    /// The name of the table that it belongs to.
    pub table: String,
    pub bin: Bin,
    pub model: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub claim: Claim,
    pub particles: Estimate,
    /// The error that the count would have if the claim were right.
    pub expected_error: f64,
    /// Of this bin alone, with the tolerance.
    pub p_value: f64,
}

impl Row {
    pub fn pull(&self) -> f64 {
        let difference = self.particles.value - self.claim.model;
        if difference == 0.0 { 0.0 } else { difference / self.expected_error }
    }
}

/// Where both bins count a particle.
fn overlap(a: &Bin, b: &Bin) -> Option<Bin> {
    let shared = |a: Interval, b: Interval| {
        Some(Interval::new(a.low.max(b.low), a.high.min(b.high))).filter(|i| i.width() > 0.0)
    };
    let pt = match (a.pt, b.pt) {
        (Some(a), Some(b)) => Some(shared(a, b)?),
        (a, b) => a.or(b),
    };
    let species = match (&a.species, &b.species) {
        (Some(a), Some(b)) if a != b => return None,
        (a, b) => a.clone().or_else(|| b.clone()),
    };
    Some(Bin { species, frame: a.frame, ..Bin::new(a.axis, shared(a.rapidity, b.rapidity)?, pt) })
}

/// The covariance of two bins follows from the count in their overlap, which is one more bin. This adds those of each
/// group's pairs, and returns where they are.
fn add_overlaps(bins: &mut Vec<Bin>, groups: &[&[usize]], model: &Model) -> Result<HashMap<(usize, usize), usize>> {
    let (mut overlaps, mut distinct) = (HashMap::new(), HashMap::new());
    for group in groups {
        for (a, b) in group.iter().flat_map(|&a| group.iter().take_while(move |&&b| b < a).map(move |&b| (a, b))) {
            if let Some(shared) = overlap(&bins[a], &bins[b]) {
                let index = distinct.entry(format!("{shared:?}")).or_insert_with(|| {
                    bins.push(shared);
                    bins.len() - 1
                });
                overlaps.insert((a, b), *index);
            }
        }
        if overlaps.len().max(bins.len() * model.channels().len()) > MOST_VALUES {
            return Err(Error::new("the bins and their overlaps would not fit in memory", "test the table in parts"));
        }
    }
    Ok(overlaps)
}

pub struct Outcome {
    pub rows: Vec<Row>,
    pub tests: Vec<Test>,
    /// Of each χ², with the tolerance.
    pub chi2: Vec<Chi2>,
    /// The error of each sum of rows that was tested, with the tolerance: relative to it, and to its largest row.
    pub sum_errors: Vec<[f64; 2]>,
}

/// The claims of a table must follow each other, and share their axis.
pub fn test(model: &Model, plan: &Plan, claims: Vec<Claim>, tolerance: f64, monitor: &Monitor) -> Result<Outcome> {
    let mut bins: Vec<Bin> = claims.iter().map(|claim| claim.bin.widened(Binning::COUNTED_POINT)).collect();
    let indices: Vec<usize> = (0..claims.len()).collect();
    let groups: Vec<&[usize]> = indices
        .chunk_by(|&a, &b| claims[a].table == claims[b].table)
        .flat_map(|table| table.chunks(MOST_BINS))
        .collect();
    let overlaps = add_overlaps(&mut bins, &groups, model)?;
    let simulation = Simulation::new(model, plan.clone(), &bins);
    let estimates = simulation.spectrum(monitor)?;

    // A channel's particles each stand for `weights` hadrons. They are nearly equal, and the largest is the unit.
    let (channels, particles) = (model.channels(), plan.layout.effective_particles(model, plan.layout.replicas));
    let weights: Vec<f64> = channels.iter().zip(&particles).map(|(&channel, n)| model.hadrons(channel) / n).collect();
    let unit = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let share = |bin: usize, channel: usize| bins[bin].share(model, channels[channel]);
    let to_count = |bin: usize| bins[bin].size() / unit;
    let observed = |bin: usize| estimates[bin].value * to_count(bin);
    let expected = |bin: usize| claims[bin].model * to_count(bin);
    // Multinomial in each channel: n (P(a ∩ b) − P(a) P(b)), with the counts of a and b multiplied by factors.
    let scaled_covariance = |a: usize, b: usize, factors: f64| -> f64 {
        let both = if a == b { Some(a) } else { overlaps.get(&(a.max(b), a.min(b))).copied() };
        let count = |bin: usize, channel: usize| estimates[bin].parts[channel] * to_count(bin);
        // A particle counts with its channel's share in each of the two bins, and has the share 1 in an overlap.
        let shares = |c: usize| if a == b { share(a, c) } else { share(a, c) * share(b, c) };
        let term = |c: usize| {
            factors.sqrt() * weights[c] / unit * both.map_or(0.0, |both| shares(c) * count(both, c))
                - factors * count(a, c) * count(b, c) / particles[c]
        };
        (0..channels.len()).map(term).sum()
    };
    // χ² takes the counts that the claim expects, since one that fell low must not shrink its own error.
    let factor = |bin: usize| if observed(bin) == 0.0 { 0.0 } else { (expected(bin) / observed(bin)).max(0.0) };

    let (mut tests, mut chi2, mut sum_errors) = (Vec::new(), Vec::new(), Vec::new());
    for group in &groups {
        let covariance =
            |a: usize, b: usize| scaled_covariance(group[a], group[b], factor(group[a]) * factor(group[b]));
        let [observed, expected]: [Vec<f64>; 2] =
            [&observed as &dyn Fn(usize) -> f64, &expected].map(|f| group.iter().map(|&bin| f(bin)).collect());
        let (table, first) = (
            &claims[group[0]].table,
            group[0] - claims.iter().position(|c| c.table == claims[group[0]].table).unwrap_or(0),
        );
        let rows = format!("rows {} to {}", first + 1, first + group.len());
        let variance: f64 = group
            .iter()
            .flat_map(|&a| group.iter().map(move |&b| (a, b)))
            .map(|(a, b)| scaled_covariance(a, b, 1.0))
            .sum();
        let [counted, claimed]: [f64; 2] = [&observed, &expected].map(|counts| counts.iter().sum());
        if variance + (tolerance * counted).powi(2) >= GAUSSIAN_COUNT && counted >= 10.0 * GAUSSIAN_COUNT {
            let error = variance.max(0.0).sqrt();
            tests.push(z_test(format!("{table}: the sum of {rows}"), counted - claimed, error, tolerance * counted));
            let largest = observed.iter().copied().fold(0.0, f64::max);
            sum_errors.push([counted, largest].map(|count| error.hypot(tolerance * counted) / count));
        }
        let name = format!("{table}: χ² of {rows}");
        if let Some((test, statistic)) = (Counts { observed, expected, covariance }).test(&name, tolerance) {
            tests.push(test);
            chi2.push(statistic);
        }
    }
    // Every bin is also tested alone, by its Poisson tails, which hold however few particles it has.
    let p_values = |tolerance: f64| -> Vec<f64> {
        let p_value = |&bin: &usize| {
            // Hadrons that count against a net number are moved to the other side, where they add to the scatter.
            let against = estimates[bin].parts.iter().map(|part| (-part).max(0.0)).sum::<f64>() * to_count(bin);
            poisson(observed(bin) + 2.0 * against, expected(bin) + 2.0 * against, tolerance)
        };
        indices.iter().map(p_value).collect()
    };
    let corrected = |p_values: &[f64]| (p_values.iter().copied().fold(1.0, f64::min) * p_values.len() as f64).min(1.0);
    let allowing = p_values(tolerance);
    let (raw_p_value, p_value) = (corrected(&p_values(0.0)), corrected(&allowing));
    tests.push(Test { name: "the worst single bin".to_owned(), raw_p_value, p_value, conservative: true });
    let errors: Vec<f64> = indices.iter().map(|&bin| expected(bin).abs().max(1.0).sqrt() / to_count(bin)).collect();
    let rows = claims.into_iter().zip(estimates).zip(errors.into_iter().zip(allowing));
    let rows =
        rows.map(|((claim, particles), (expected_error, p_value))| Row { claim, particles, expected_error, p_value });
    Ok(Outcome { rows: rows.collect(), tests, chi2, sum_errors })
}
