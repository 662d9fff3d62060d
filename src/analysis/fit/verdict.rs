//! What must be known of a fit before its numbers are quoted.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::engine::uses_grid;
use super::problem::Problem;
use super::result::{Fit, Parameter};
use crate::error::counted;
use crate::inference::{CHI2_NOISE, Failure};

/// The chance that a right model with right errors gives a larger χ².
pub fn p_value(chi2: f64, ndf: usize) -> Option<f64> {
    Some(ChiSquared::new(ndf as f64).ok().filter(|_| chi2.is_finite())?.sf(chi2))
}

/// A warning if χ²/ndf is off by more than a factor of 1.5, and chance would do that in fewer than one fit of 200.
pub fn misfit(chi2: f64, ndf: usize) -> Option<String> {
    let (p, ratio) = (p_value(chi2, ndf)?, chi2 / ndf as f64);
    let meaning = if ratio > 1.5 && p < 0.0025 {
        "far above 1: the model does not describe these data within their errors, so the parameters' errors do not hold; \
         look at the pulls, and try fit.starts = 8"
    } else if ratio < 1.0 / 1.5 && p > 0.9975 {
        "far below 1: the data's errors are correlated or too large, so the parameters' errors may be off either way; \
         see correlation_length in the manual's page on fits"
    } else {
        return None;
    };
    Some(format!("χ²/ndf = {chi2:.1}/{ndf} is {meaning}"))
}

/// A warning if a fit ends at a χ² above that of its start, by more than noise.
fn above_start(chi2: f64, start_chi2: f64) -> Option<String> {
    (chi2 > start_chi2 + CHI2_NOISE).then(|| {
        format!(
            "the fit ends at χ² = {chi2:.1}, above the {start_chi2:.1} of its start, because χ² changed on the way with \
             the mesh, the steps or the correlated errors; raise grid.resolution and fit again, and if it stays so \
             with independent errors, keep the start"
        )
    })
}

/// A warning if the χ² of the final spectra is not the one that the fit found, and the fit has no like warning already.
/// Particles draw fresh random numbers for those spectra, so they may differ by more, and also from the start.
pub fn other_final_chi2(fit: &Fit, chi2: f64) -> Option<String> {
    if above_start(fit.chi2, fit.start_chi2).is_some() {
        return None;
    }
    let is_grid = fit.configs.iter().all(uses_grid);
    let (allowed, remedy) = if is_grid {
        (0.5 + 0.005 * chi2, "raise grid.resolution and fit again")
    } else {
        (1.0 + 0.05 * chi2, "raise run.particles, or set fit.engine to grid")
    };
    let differs = || {
        let text =
            format!("the fit's own model gave χ² = {:.1}, and the final spectra give {chi2:.1}; {remedy}", fit.chi2);
        ((chi2 - fit.chi2).abs() > allowed).then_some(text)
    };
    above_start(chi2, fit.start_chi2).filter(|_| is_grid).or_else(differs)
}

/// How to make the model of the engines in use less noisy.
fn less_noise(problem: &Problem) -> &'static str {
    if problem.parts.iter().all(|(_, config)| uses_grid(config)) {
        "raise grid.resolution"
    } else {
        "raise run.particles or grid.resolution"
    }
}

/// What to do if the model ends beside a `point`, where no bound says so. That happens when a derived key leaves its range.
fn at_an_edge(problem: &Problem, point: &[f64]) -> Option<String> {
    /// The model is tried so far to each side, in parts of a parameter's value or of its start.
    const BESIDE: f64 = 1e-3;
    let mut moves = (0..point.len()).flat_map(|index| [(index, -BESIDE), (index, BESIDE)]);
    moves.find_map(|(index, part)| {
        let (variable, mut moved) = (&problem.variables[index], point.to_vec());
        moved[index] = variable.clamp(point[index] + part * point[index].abs().max(problem.start[index].abs()));
        let model = |&part: &usize| problem.config_at(part, &moved).and_then(|config| config.model()).err();
        let (key, end) = (&variable.free.key, if part < 0.0 { "a lower" } else { "an upper" });
        Some(format!(
            "the fit is held where the model ends, at {key} = {:.4e}; give that parameter {end} bound there, as \
             {key}=LOW:HIGH. Just beyond it, {}",
            point[index],
            variable.parts.iter().find_map(model)?
        ))
    })
}

/// Why a fit did not converge at a `point`, and what to do.
pub(super) fn explained(failure: Failure, problem: &Problem, point: &[f64]) -> String {
    if let Some(advice) = at_an_edge(problem, point) {
        return advice;
    }
    match failure {
        Failure::Stalled { promise } => format!(
            "no step lowers χ², though its slope promises {promise:.2}: the model is too noisy or too curved here; \
             {}, or start elsewhere",
            less_noise(problem)
        ),
        Failure::OutOfIterations { iterations, promise } => format!(
            "after {iterations} iterations χ² could still fall by {promise:.3}; raise fit.iterations, or go on from the \
             saved config.toml"
        ),
        Failure::WeightsUnsettled { rounds } => format!(
            "the correlated errors, which follow the model, still move the minimum after {rounds} rounds; that happens \
             where the model is far from the data, so fit with independent errors first"
        ),
    }
}

fn keys(fit: &Fit, chosen: impl Fn(&Parameter) -> bool) -> Option<String> {
    fit.parameters.iter().filter(|p| chosen(p)).map(|p| p.key.clone()).reduce(|a, b| format!("{a}, {b}"))
}

/// `lost` is the number of starts that had no model.
pub(super) fn warnings(fit: &Fit, problem: &Problem, lost: usize) -> Vec<String> {
    let has_profile = |p: &Parameter| fit.profiles.iter().any(|(key, _)| *key == p.key);
    let noisy = keys(fit, |p| p.monte_carlo_error.zip(p.error).is_some_and(|(noise, error)| noise > 0.3 * error));
    let bent = keys(fit, |p| p.error.is_some() && !p.parabolic && !has_profile(p));
    let rival = fit.minima.get(1).filter(|other| other.chi2 < fit.chi2 + 4.0);
    let mut warnings: Vec<String> = [
        above_start(fit.chi2, fit.start_chi2),
        noisy.map(|keys| {
            format!(
                "Monte Carlo noise moves {keys} by over 0.3 of the error; raise run.particles, or set fit.engine to grid"
            )
        }),
        bent.map(|keys| {
            format!("χ² is far from a parabola in {keys}, so those errors do not hold; a profile (fit.profile) gives an interval")
        }),
        rival.map(|other| {
            format!(
                "another minimum is only Δχ² = {:.1} away, which the errors leave out; a profile (fit.profile) takes it in",
                (other.chi2 - fit.chi2).max(0.0)
            )
        }),
        (lost > 0)
            .then(|| format!("there was no model at {}; narrower bounds keep them nearer", counted(lost, "start"))),
        (fit.profiles.len() < problem.profiled.len())
            .then(|| "each profile found a lower minimum, so none was completed; go on from this result".to_owned()),
    ]
    .into_iter()
    .flatten()
    .collect();
    for (key, profile) in &fit.profiles {
        if !profile.converged {
            warnings.push(format!("the profile of {key} did not converge at every value, so it may be too narrow"));
        }
        if profile.delta_chi2.iter().any(|&rise| rise < -2.0 * CHI2_NOISE) {
            warnings.push(format!("the profile of {key} dips below the fit by its noise; {}", less_noise(problem)));
        }
    }
    warnings
}
