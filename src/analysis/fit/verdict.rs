//! What must be known of a fit before its numbers are quoted.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{Fit, Parameter};
use crate::error::counted;

/// The chance that a right model with right errors gives a larger χ².
pub fn p_value(chi2: f64, ndf: usize) -> Option<f64> {
    Some(ChiSquared::new(ndf as f64).ok().filter(|_| chi2.is_finite())?.sf(chi2))
}

/// A warning if χ²/ndf is off by more than a factor of 1.5, and chance would do that in fewer than one fit of 200.
pub fn misfit(chi2: f64, ndf: usize) -> Option<String> {
    let (p, ratio) = (p_value(chi2, ndf)?, chi2 / ndf as f64);
    let meaning = if ratio > 1.5 && p < 0.0025 {
        "far above 1: the model does not describe these data within their errors, so the parameters' errors do not hold; \
         look at the pulls, and try --starts 8"
    } else if ratio < 1.0 / 1.5 && p > 0.9975 {
        "far below 1: the data's errors are correlated or too large, so the parameters' errors may be off either way; \
         see correlation_length in the manual's page on fits"
    } else {
        return None;
    };
    Some(format!("χ²/ndf = {chi2:.1}/{ndf} is {meaning}"))
}

fn keys(fit: &Fit, chosen: impl Fn(&Parameter) -> bool) -> Option<String> {
    fit.parameters.iter().filter(|p| chosen(p)).map(|p| p.key.clone()).reduce(|a, b| format!("{a}, {b}"))
}

/// `profiled` is the number of profiles that were asked for, and `lost` that of the starts which had no model.
pub(super) fn warnings(fit: &Fit, profiled: usize, lost: usize) -> Vec<String> {
    let has_profile = |p: &Parameter| fit.profiles.iter().any(|(key, _)| *key == p.key);
    let noisy = keys(fit, |p| p.monte_carlo_error.zip(p.error).is_some_and(|(noise, error)| noise > 0.3 * error));
    let bent = keys(fit, |p| p.error.is_some() && !p.parabolic && !has_profile(p));
    let rival = fit.minima.get(1).filter(|other| other.chi2 < fit.chi2 + 4.0);
    let mut warnings: Vec<String> = [
        noisy.map(|keys| {
            format!(
                "Monte Carlo noise moves {keys} by over 0.3 of the error; give more --particles, or use --engine grid"
            )
        }),
        bent.map(|keys| {
            format!("χ² is far from a parabola in {keys}, so those errors do not hold; --profile KEY gives an interval")
        }),
        rival.map(|other| {
            format!(
                "another minimum is only Δχ² = {:.1} away, which the errors leave out; --profile KEY takes it in",
                (other.chi2 - fit.chi2).max(0.0)
            )
        }),
        (lost > 0)
            .then(|| format!("there was no model at {}; narrower bounds keep them nearer", counted(lost, "start"))),
        (fit.profiles.len() < profiled)
            .then(|| "each profile found a lower minimum, so none was completed; go on from this result".to_owned()),
    ]
    .into_iter()
    .flatten()
    .collect();
    for (key, profile) in &fit.profiles {
        if !profile.converged {
            warnings.push(format!("the profile of {key} did not converge at every value, so it may be too narrow"));
        }
        if profile.delta_chi2.iter().any(|&rise| rise < -0.2) {
            warnings.push(format!(
                "the profile of {key} dips below the fit by its noise; give more --particles or --resolution"
            ));
        }
    }
    warnings
}
