//! The posterior of a fit's parameters. This layer gives `inference` the residuals and the priors, and corrects its
//! samples to the model of `solve`.

mod exact;
mod result;

use std::sync::atomic::{AtomicUsize, Ordering};

use exact::Exact;
pub use result::{Marginal, Mode, Posterior};
use result::{Sample, marginals};

use super::fit::{Guidance, Objective, Problem, misfit};
use crate::config::{Config, keys};
use crate::error::counted;
use crate::inference::Residuals;
pub use crate::inference::posterior::Memo;
use crate::inference::posterior::{self, Prior, Remembered, Sampler, Samples, Space, polished, search};
use crate::progress::Monitor;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// The parts of the work that are done after the search, and after the sampling.
const STAGES: [f64; 2] = [0.3, 0.85];
/// The correction may cost this part of the effective samples, so the sampler is asked for that many more.
const MARGIN: f64 = 0.02;
/// A larger mismatch in χ² would shift the posterior by a noticeable part of its width.
const LARGEST_MISMATCH: f64 = 0.6;
/// A mode with less weight is not reported.
const LIGHTEST_MODE: f64 = 1e-3;

fn priors(problem: &Problem) -> Vec<Prior> {
    problem
        .variables
        .iter()
        .map(|own| Prior { low: own.free.bounds.low, high: own.free.bounds.high, gaussian: own.prior })
        .collect()
}

/// The problem of a posterior, whose model is the grid's. It refuses a parameter without a prior.
pub fn posed(mut parts: Vec<(String, Config)>, shared: &[String]) -> Result<Problem> {
    parts.iter_mut().try_for_each(|(_, config)| config.set(keys::ENGINE.name, "grid"))?;
    let problem = Problem::for_posterior(parts, shared)?;
    match priors(&problem).iter().position(|prior| !prior.is_proper()) {
        Some(index) => {
            let cause =
                format!("the bounds of {} leave nothing of its Gaussian prior", problem.variables[index].free.key);
            Err(Error::new(cause, "move the one or the other"))
        }
        None => Ok(problem),
    }
}

/// Why a posterior has not converged, if it has not.
fn failure(samples: &Samples, wanted: f64, has_all_modes: bool, mismatch: f64) -> Option<String> {
    if !samples.suffice(wanted) {
        Some(format!(
            "{} gave only {:.0} effective ones, of which the heaviest has {:.1} % of the weight; narrow the bounds, or fix or \
             share parameters that the data leave free",
            counted(samples.list.len(), "sample"),
            samples.effective(),
            100.0 * samples.heaviest()
        ))
    } else if !has_all_modes {
        Some(
            "new starts kept finding new minima, so some may be missing; narrow the bounds, or raise fit.starts"
                .to_owned(),
        )
    } else {
        (mismatch > LARGEST_MISMATCH).then(|| {
            format!(
                "the sampled χ² misses that of `solve` by {mismatch:.1}; raise grid.resolution, or narrow the bounds"
            )
        })
    }
}

/// The modes that hold any weight, the heaviest first.
fn weighed(modes: Vec<posterior::Mode>, samples: &Samples) -> Vec<Mode> {
    let mut modes: Vec<Mode> =
        modes.into_iter().map(|mode| Mode { point: mode.point, chi2: mode.chi2, weight: 0.0 }).collect();
    samples.list.iter().zip(samples.weights()).for_each(|(sample, weight)| modes[sample.mode].weight += weight);
    modes.retain(|mode| mode.weight > LIGHTEST_MODE);
    modes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    modes
}

impl Posterior {
    /// `memo` holds the evaluations, also those of an interrupted run. `save` is called often, to store them.
    pub fn new(problem: Problem, memo: &Memo, monitor: &Monitor, save: &mut dyn FnMut() -> Result<()>) -> Result<Self> {
        let (start, seed) = (problem.start.clone(), problem.parts[0].1.settings().seed);
        let (starts, wanted) = (problem.most(keys::STARTS), problem.most(keys::EFFECTIVE_SAMPLES) as f64);
        let mut objective = Objective::new(problem, Guidance::Roughly, monitor.without_progress())?;
        let scales: Vec<f64> =
            objective.parameters().iter().zip(&start).map(|(own, &value)| own.scale(value)).collect();
        let (space, evaluations) = (Space::new(priors(&objective.problem), &scales), AtomicUsize::new(0));
        let mut pause = |[from, to]: [f64; 2], done: f64| save().and_then(|()| monitor.part(from, to).done(done));

        objective.refine(&start)?;
        objective.renew(&start)?;
        monitor.warn(objective.leans(&start)?);
        let rough = Remembered { problem: &objective, memo, version: 0, evaluations: &evaluations };
        let (modes, has_all_modes) =
            search(&rough, &space, start, starts, seed, &mut |done| pause([0.0, STAGES[0]], done))?;
        objective.refine(&modes[0].point)?;
        objective.renew(&modes[0].point)?;
        let refined = Remembered { problem: &objective, memo, version: 1, evaluations: &evaluations };
        let modes = polished(&refined, &space, modes)?;

        let mut sampler = Sampler::new(refined, &space, &modes, seed);
        sampler.run((1.0 + MARGIN) * wanted, &mut |done| pause(STAGES, done))?;
        let exact = Exact::new(&objective, &space, &sampler.samples, memo, &mut |done| pause([STAGES[1], 1.0], done))?;
        let mut samples = exact.corrected(&space, &sampler.samples);
        // More samples make up for a larger correction, unless the sampler has given up or the correction is hopeless.
        while !samples.suffice(wanted)
            && sampler.samples.suffice(sampler.samples.effective().max(wanted))
            && sampler.samples.effective() < 3.0 * wanted
        {
            let factor = (wanted / samples.effective()).clamp(1.0, 2.0) + MARGIN;
            let before = sampler.samples.list.len();
            sampler.run(factor * sampler.samples.effective(), &mut |_| pause([1.0; 2], 1.0))?;
            samples = exact.corrected(&space, &sampler.samples);
            if sampler.samples.list.len() == before {
                break;
            }
        }

        let ([ln_evidence, error], mismatch) = (samples.ln_evidence(), exact.mismatch());
        let ((marginals, covariance), modes) = (marginals(&objective.problem, &samples), weighed(modes, &samples));
        let mut posterior = Self {
            marginals,
            covariance,
            samples: with_weights(&objective, &samples),
            warnings: warnings(&objective, &samples, &modes[0]),
            modes,
            effective: samples.effective(),
            // A mismatch s leaves the mean of χ² uncertain by s/√points, and raises the mean weight by e^(s²/8).
            ln_evidence: [
                ln_evidence,
                error.hypot(mismatch / 2.0 / (exact.points as f64).sqrt()).hypot(mismatch * mismatch / 8.0),
            ],
            mismatch,
            evaluations: evaluations.load(Ordering::Relaxed),
            failure: failure(&samples, wanted, has_all_modes, mismatch),
            parts: Vec::new(),
            derived: Vec::new(),
        };
        for band in exact.bands(&space, &samples) {
            posterior.add_part(&objective.problem, &samples, band)?;
        }
        Ok(posterior)
    }
}

/// The samples that have any weight.
fn with_weights(objective: &Objective, samples: &Samples) -> Vec<Sample> {
    let sample = |(own, weight): (&posterior::Sample, f64)| Sample {
        point: own.point.clone(),
        chi2: own.chi2 - objective.chi2_of_priors(&own.point),
        weight,
    };
    samples.list.iter().zip(samples.weights()).filter(|(_, weight)| *weight > 0.0).map(sample).collect()
}

fn warnings(objective: &Objective, samples: &Samples, best: &Mode) -> Vec<Warning> {
    /// Points without a model draw a warning if they are this part of those that were tried.
    const MANY_LOST: f64 = 0.05;
    let lost = samples.list.iter().filter(|own| own.chi2.is_infinite()).count();
    let holes = (lost as f64 > MANY_LOST * samples.list.len() as f64).then(|| {
        format!(
            "there was no model at {}; the posterior is 0 there, and ln Z counts that part of the prior too",
            counted(lost, "point")
        )
    });
    let ndf = objective.terms().saturating_sub(best.point.len());
    Kind::Fit.of(holes.into_iter().chain(misfit(best.chi2, ndf)))
}
