//! How many particles each channel gets at finite D_T, as a short pilot run measures it.
//!
//! With n particles of the cost c, a channel adds v/n to a bin's relative variance. The shares minimise the sum of the
//! squares of those variances, so the worst bins count most. At that minimum n ∝ √(Σ V v / c), where V is the whole
//! variance of a bin, and the sum runs over the bins.

use rayon::prelude::*;

use super::estimators::Focus;
use super::sampling::stream::{Key, Purpose};
use super::simulation::Simulation;
use crate::Result;
use crate::progress::Monitor;

/// The pilot has so many replicas in each channel. Each has between so few and so many particles, and the pilot has no
/// more than this part of the run's.
const REPLICAS: u64 = 6;
const PARTICLES: [u64; 2] = [64, 512];
const LARGEST_PART: f64 = 0.125;
/// This part of the work is shared as if there were no pilot, for the sake of the other bins and the totals.
const RESERVE: f64 = 0.15;
const ITERATIONS: usize = 30;

/// What the pilot has found of the channels that take one share's particles.
struct Trial {
    share: usize,
    /// The work of one particle.
    cost: f64,
    /// For each bin, what these channels add to it, and the variance of that with one particle.
    means: Vec<f64>,
    variances: Vec<f64>,
}

impl Simulation {
    fn trial(&self, share: usize, particles: u64, bins: &[usize], monitor: &Monitor) -> Result<Trial> {
        let (model, channels) = (&self.model, self.model.channels());
        let served: Vec<_> =
            channels.iter().filter(|&&own| self.plan.layout.share_of(model, own) == Some(share)).collect();
        let estimator = self.estimator_of(channels[share]);
        let (mut cost, mut replicas) = (0.0, Vec::new());
        for replica in 1..=REPLICAS {
            let key = Key { purpose: Purpose::Pilot, ..self.plan.key(channels[share], replica) };
            let (probabilities, work) = estimator.probabilities_and_work(key, particles, monitor)?;
            let part = |&bin: &usize| -> f64 {
                let term = |&&channel| self.binning.part(bin, model, channel, &probabilities);
                served.iter().map(term).sum()
            };
            replicas.push(bins.iter().map(part).collect::<Vec<f64>>());
            cost += work / (REPLICAS * particles) as f64;
        }
        let mean = |bin: usize| replicas.iter().map(|own| own[bin]).sum::<f64>() / REPLICAS as f64;
        let means: Vec<f64> = (0..bins.len()).map(mean).collect();
        let variance = |(bin, mean): (usize, &f64)| {
            replicas.iter().map(|own| (own[bin] - mean).powi(2)).sum::<f64>() * particles as f64 / (REPLICAS - 1) as f64
        };
        Ok(Trial { share, cost, variances: means.iter().enumerate().map(variance).collect(), means })
    }

    /// Spends the copies of the splitting where some `bins` need them. Bins over all pT are easy to fill, and do not count.
    pub fn focus_on(&mut self, bins: &[usize]) {
        let Self { model, binning, estimators, plan } = self;
        let region = |bin: usize| binning.regions[binning.locate(bin, 1.0).0];
        let narrow: Vec<usize> =
            bins.iter().copied().filter(|&bin| region(bin).pt.or(region(bin).h).is_some()).collect();
        if !plan.settings.techniques.allocation || narrow.is_empty() {
            return;
        }
        for (process, (estimator, leader)) in estimators.iter_mut().zip(model.leaders()).enumerate() {
            let mut channels = model.channels();
            channels.retain(|&channel| model.process_index(channel) == Some(process));
            let is_seen = |&bin: &usize| channels.iter().any(|&own| binning.full_value(bin, model, own) != 0.0);
            let regions = narrow.iter().copied().filter(is_seen).map(region);
            estimator.set_focus(Focus::on(regions, binning, model.process(leader).setting.mass));
        }
    }

    /// Shares the plan's particles out anew, for the precision of some `bins`.
    pub fn allocate(&mut self, bins: &[usize], monitor: &Monitor) -> Result<()> {
        let (layout, techniques) = (&self.plan.layout, self.plan.settings.techniques);
        let shares: Vec<usize> = (0..layout.shares.len()).filter(|&share| layout.shares[share] > 0).collect();
        let affordable = (LARGEST_PART * layout.particles() as f64) as u64 / (REPLICAS * shares.len() as u64);
        let (particles, is_short) = (affordable.min(PARTICLES[1]), affordable < PARTICLES[0]);
        if !techniques.allocation || self.model.is_instant() || bins.is_empty() || shares.len() == 1 || is_short {
            return Ok(());
        }
        let trials = shares.par_iter().with_max_len(1).map(|&share| self.trial(share, particles, bins, monitor));
        let mut trials: Vec<Trial> = trials.collect::<Result<_>>()?;
        for bin in 0..bins.len() {
            let value: f64 = trials.iter().map(|trial| trial.means[bin]).sum();
            for trial in &mut trials {
                // No bin counts as rarer than one that the pilot can just measure, or it would take every particle.
                let relative = trial.variances[bin] / (value * value).max(f64::MIN_POSITIVE);
                trial.variances[bin] = relative.min((REPLICAS * particles) as f64 / 16.0);
            }
        }
        let usual = with_unit_cost(&trials, trials.iter().map(|trial| layout.shares[trial.share] as f64));
        let best = (0..ITERATIONS).fold(usual.clone(), |particles, _| improved(&trials, &particles, &usual));
        let (mut fractions, total) = (vec![0.0; layout.shares.len()], best.iter().sum::<f64>());
        trials.iter().zip(best).for_each(|(trial, particles)| fractions[trial.share] = particles / total);
        self.plan.layout = layout.with_fractions(&fractions)?;
        Ok(())
    }
}

/// Particles in these proportions, whose work adds up to 1.
fn with_unit_cost(trials: &[Trial], particles: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let cost: f64 = particles.clone().zip(trials).map(|(particles, trial)| particles * trial.cost).sum();
    particles.map(|particles| particles / cost.max(f64::MIN_POSITIVE)).collect()
}

/// One step from some `particles` toward the best ones. It goes half the way, so that the steps do not swing.
fn improved(trials: &[Trial], particles: &[f64], usual: &[f64]) -> Vec<f64> {
    let whole = |bin: usize| trials.iter().zip(particles).map(|(trial, count)| trial.variances[bin] / count).sum();
    let wholes: Vec<f64> = (0..trials[0].variances.len()).map(whole).collect();
    let wanted = trials.iter().map(|trial| {
        (trial.variances.iter().zip(&wholes).map(|(own, whole)| own * whole).sum::<f64>() / trial.cost).sqrt()
    });
    let mixed = with_unit_cost(trials, wanted).into_iter().zip(usual).zip(particles);
    with_unit_cost(
        trials,
        mixed.map(|((wanted, usual), old)| (old * ((1.0 - RESERVE) * wanted + RESERVE * usual)).sqrt()),
    )
}
