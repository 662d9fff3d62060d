//! Tests of a table of bins against plainly counted particles.

use std::collections::HashMap;

use super::claims::{Claim, sheet};
use super::statistics::{Chi2, Counts, GAUSSIAN_COUNT, Test, poisson, z_test};
use super::trial::Trial;
use crate::monte_carlo::Simulation;
use crate::physics::Model;
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate, Interval};
use crate::{Error, Result};

/// A χ² takes at most this many bins, since its cost grows as their cube. A longer table gets several.
const MOST_BINS: usize = 400;
/// A test may have so many overlapping pairs of bins, and so many bins times channels.
const MOST_VALUES: usize = 4_000_000;

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub claim: Claim,
    pub particles: f64,
    /// The error that the count would have if the claim were right, with that of the claim's mesh.
    pub expected_error: f64,
    /// The p-value of this bin alone, with the tolerance.
    pub p_value: f64,
}

impl Row {
    pub fn pull(&self) -> f64 {
        let difference = self.particles - self.claim.model;
        if difference == 0.0 { 0.0 } else { difference / self.expected_error }
    }
}

/// Where both bins count a particle.
fn overlap(a: &Bin, b: &Bin) -> Option<Bin> {
    let shared = |a: Interval, b: Interval| {
        Some(Interval::new(a.low.max(b.low), a.high.min(b.high))).filter(|i| i.width() > 0.0)
    };
    let rapidity = shared(a.rapidity, b.rapidity)?;
    let transverse = |a: Option<Interval>, b: Option<Interval>| match (a, b) {
        (Some(a), Some(b)) => shared(a, b).map(Some),
        (a, b) => Some(a.or(b)),
    };
    let (pt, h) = (transverse(a.pt, b.pt)?, transverse(a.h, b.h)?);
    let species = match (&a.species, &b.species) {
        (Some(a), Some(b)) if a != b => return None,
        (a, b) => a.clone().or_else(|| b.clone()),
    };
    Some(Bin { species, h, frame: a.frame, ..Bin::new(a.axis, rapidity, pt) })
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

#[derive(Default)]
pub struct Outcome {
    pub rows: Vec<Row>,
    pub tests: Vec<Test>,
    /// The statistic of each χ², with the tolerance.
    pub chi2: Vec<Chi2>,
    /// The error of each sum of rows that was tested, with the tolerance: relative to it, and to its largest row.
    pub sum_errors: Vec<[f64; 2]>,
}

/// Claims and the particles in their bins, both as numbers of particles.
struct Census {
    observed: Vec<f64>,
    expected: Vec<f64>,
    mesh_errors: Vec<f64>,
    /// For each bin and each overlap, every channel's count.
    parts: Vec<Vec<f64>>,
    /// For each bin, the part of every channel's hadrons that it counts.
    shares: Vec<Vec<f64>>,
    overlaps: HashMap<(usize, usize), usize>,
    /// For each channel, its particles, and the weight of one of them. The weights are nearly equal, and at most 1.
    channels: Vec<[f64; 2]>,
}

impl Census {
    /// The counts are multinomial in each channel: n (P(a ∩ b) − P(a) P(b)). Those of a and b are multiplied by
    /// numbers whose product is `factors`.
    fn covariance(&self, a: usize, b: usize, factors: f64) -> f64 {
        let both = if a == b { Some(a) } else { self.overlaps.get(&(a.max(b), a.min(b))).copied() };
        let term = |(c, &[particles, weight]): (usize, &[f64; 2])| {
            // A particle counts with its channel's share in each of the two bins, and has the share 1 in an overlap.
            let shares = self.shares[a][c] * if a == b { 1.0 } else { self.shares[b][c] };
            let shared = both.map_or(0.0, |both| factors.sqrt() * weight * shares * self.parts[both][c]);
            shared - factors * self.parts[a][c] * self.parts[b][c] / particles
        };
        self.channels.iter().enumerate().map(term).sum()
    }

    /// Tests the sum of some rows, and their χ².
    fn test_group(
        &self,
        group: &[usize],
        name: impl Fn(&str) -> String,
        delta: f64,
        tolerance: f64,
        outcome: &mut Outcome,
    ) {
        let [observed, expected, errors]: [Vec<f64>; 3] =
            [&self.observed, &self.expected, &self.mesh_errors].map(|all| group.iter().map(|&bin| all[bin]).collect());
        let pairs = group.iter().flat_map(|&a| group.iter().map(move |&b| (a, b)));
        let variance: f64 = pairs.map(|(a, b)| self.covariance(a, b, 1.0)).sum();
        let [counted, claimed, of_mesh]: [f64; 3] = [&observed, &expected, &errors].map(|counts| counts.iter().sum());
        if variance + (tolerance * counted).powi(2) >= GAUSSIAN_COUNT && counted >= 10.0 * GAUSSIAN_COUNT {
            let error = variance.max(0.0).sqrt().hypot(of_mesh);
            outcome.tests.push(Test::new(
                name("the sum"),
                delta,
                z_test(counted - claimed, error, tolerance * counted),
            ));
            let largest = observed.iter().copied().fold(0.0, f64::max);
            outcome.sum_errors.push([counted, largest].map(|count| error.hypot(tolerance * counted) / count));
        }
        // χ² takes the counts that the claim expects, since one that fell low must not shrink its own error.
        let factor =
            |(&observed, expected): (&f64, &f64)| if observed == 0.0 { 0.0 } else { (expected / observed).max(0.0) };
        let factors: Vec<f64> = observed.iter().zip(&expected).map(factor).collect();
        let covariance = |a: usize, b: usize| self.covariance(group[a], group[b], factors[a] * factors[b]);
        if let Some((p_values, statistic)) = (Counts { observed, expected, errors, covariance }).test(tolerance) {
            outcome.tests.push(Test::new(name("χ²"), delta, p_values));
            outcome.chi2.push(statistic);
        }
    }

    /// The p-value of each bin alone, by its Poisson tails, which hold however few particles it has.
    fn single_bins(&self, tolerance: f64) -> Vec<f64> {
        let p_value = |bin: usize| {
            // Hadrons that count against a net number are moved to the other side, where they add to the scatter.
            let against = 2.0 * self.parts[bin].iter().map(|part| (-part).max(0.0)).sum::<f64>();
            let expected = self.expected[bin] + against;
            poisson(self.observed[bin] + against, expected, tolerance * expected.abs() + 2.0 * self.mesh_errors[bin])
        };
        (0..self.observed.len()).map(p_value).collect()
    }
}

/// The words that set a claim's tests apart from those of other channels and times.
fn qualifiers(Claim { bin, delta, .. }: &Claim) -> String {
    let channel =
        bin.source.iter().chain(bin.source.as_ref().and(bin.species.as_ref())).map(|name| format!(", {name}"));
    channel.chain((*delta < 1.0).then(|| format!(", δ = {delta}"))).collect()
}

/// Adds to `outcome` the tests of claims that are in the order of [`by_run`](super::claims::by_run).
pub fn test(trial: &Trial, claims: Vec<Claim>, tolerance: f64, outcome: &mut Outcome, monitor: &Monitor) -> Result<()> {
    let Trial { model, plan, delta } = trial;
    let mut bins: Vec<Bin> = claims.iter().map(|claim| claim.bin.widened(Binning::COUNTED_POINT)).collect();
    let indices: Vec<usize> = (0..claims.len()).collect();
    let sheets: Vec<&[usize]> = indices.chunk_by(|&a, &b| sheet(&claims[a]) == sheet(&claims[b])).collect();
    let groups: Vec<&[usize]> = sheets.iter().flat_map(|sheet| sheet.chunks(MOST_BINS)).collect();
    let overlaps = add_overlaps(&mut bins, &groups, model)?;
    let estimates = Simulation::new(model, plan.clone(), &bins).spectrum(monitor)?;

    let (channels, particles) = (model.channels(), plan.layout.effective_particles(model, plan.layout.replicas));
    let weights: Vec<f64> = channels.iter().zip(&particles).map(|(&channel, n)| model.hadrons(channel) / n).collect();
    let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let per_hadron: Vec<f64> = bins.iter().map(|bin| bin.size() / heaviest).collect();
    let per_value: Vec<f64> = claims.iter().zip(&per_hadron).map(|(claim, count)| count * claim.unit(model)).collect();
    let counted = |value: fn(&Claim) -> f64| claims.iter().zip(&per_value).map(|(claim, n)| n * value(claim)).collect();
    let parts = |(estimate, count): (&Estimate, &f64)| estimate.parts.iter().map(|part| part * count).collect();
    let shares = |bin: &Bin| channels.iter().map(|&channel| bin.share(model, channel)).collect();
    let census = Census {
        observed: indices.iter().map(|&bin| estimates[bin].value * per_hadron[bin]).collect(),
        expected: counted(|claim| claim.model),
        mesh_errors: counted(|claim| claim.mesh_error),
        parts: estimates.iter().zip(&per_hadron).map(parts).collect(),
        shares: bins[..claims.len()].iter().map(shares).collect(),
        overlaps,
        channels: particles.iter().zip(&weights).map(|(&particles, weight)| [particles, weight / heaviest]).collect(),
    };

    let qualifiers = qualifiers(&claims[0]);
    for group in groups {
        let table = &claims[group[0]].table;
        let first = group[0] - claims.iter().position(|claim| claim.table == *table).unwrap_or(0);
        let name = |test: &str| format!("{table}{qualifiers}: {test} of rows {} to {}", first + 1, first + group.len());
        census.test_group(group, name, *delta, tolerance, outcome);
    }
    let corrected = |p_values: &[f64]| (p_values.iter().copied().fold(1.0, f64::min) * p_values.len() as f64).min(1.0);
    let allowing = census.single_bins(tolerance);
    let p_values = [corrected(&census.single_bins(0.0)), corrected(&allowing)];
    outcome
        .tests
        .push(Test { conservative: true, ..Test::new(format!("the worst single bin{qualifiers}"), *delta, p_values) });
    outcome.rows.extend(claims.into_iter().enumerate().map(|(bin, claim)| {
        let error = census.expected[bin].abs().max(1.0).sqrt().hypot(census.mesh_errors[bin]);
        let [particles, expected_error] = [census.observed[bin], error].map(|count| count / per_value[bin]);
        Row { claim, particles, expected_error, p_value: allowing[bin] }
    }));
    Ok(())
}
