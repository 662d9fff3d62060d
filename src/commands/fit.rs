//! Least squares.

use super::account::columns;
use super::session::Session;
use super::simulate::effort;
use super::{Options, Outcome};
use crate::analysis::fit::{Fitter, Parameter, Profile};
use crate::analysis::{Run, solution};
use crate::config::keys;
use crate::progress::Monitor;
use crate::results::{Effort, reports};
use crate::{Config, Result, Spectra};

/// The spectra of a configuration from its fit's engine. Those of the Monte Carlo are what `simulate` gives, whose
/// random numbers are not the fit's.
pub fn spectra(config: &Config, monitor: &Monitor) -> Result<(Spectra, Effort)> {
    if config.word(keys::ENGINE) == "grid" {
        return Ok((solution(config, monitor)?, Effort::default()));
    }
    let run = Run::complete(config, monitor)?;
    Ok((run.spectra()?, effort(&run)))
}

/// With the decimals that show `unit` to two digits.
fn to_unit(number: f64, unit: f64) -> String {
    format!("{number:.*}", if unit > 0.0 { (1.0 - unit.log10().floor()).clamp(0.0, 12.0) as usize } else { 0 })
}

fn parameter_row(parameter: &Parameter) -> Vec<String> {
    let unit = parameter.error.unwrap_or(parameter.value.abs() / 100.0);
    let error = match parameter.error {
        Some(error) => format!("± {}", to_unit(error, unit)),
        None if parameter.constrained => "at its bound".to_owned(),
        None if parameter.at_bound => "at its bound, not constrained by the data".to_owned(),
        None => "not constrained by the data".to_owned(),
    };
    let noise = parameter
        .monte_carlo_error
        .zip(parameter.error)
        .map(|(noise, error)| format!("(Monte Carlo: {:.3} σ)", noise / error));
    [parameter.key.clone(), to_unit(parameter.value, unit), error].into_iter().chain(noise).collect()
}

fn profile_line((key, profile): &(String, Profile)) -> String {
    let shown = |number: f64| to_unit(number, number.abs() / 100.0);
    let findings = [
        profile.low.zip(profile.high).map(|(low, high)| format!("from {} to {} at 68 %", shown(low), shown(high))),
        profile.lower_limit.map(|limit| format!("above {} at 95 %, one-sided", shown(limit))),
        profile.upper_limit.map(|limit| format!("below {} at 95 %, one-sided", shown(limit))),
    ];
    let findings = findings.into_iter().flatten().reduce(|a, b| format!("{a}; {b}"));
    format!("Profile of {key}: {}", findings.as_deref().unwrap_or("no limit at 95 % within its bounds"))
}

/// Fits the configuration's free parameters to its data.
///
/// A fit that does not converge is no error: the outcome has its best point, and a [failure](Outcome::failure).
pub fn fit(config: &Config, options: &Options) -> Result<Outcome> {
    config.model().and(config.bins())?;
    let mut fitter = Fitter::new(config, &Monitor::default())?;
    let mut session = Session::start(options)?;
    fitter.objective.monitor = session.monitor.clone();
    session.monitor.warn(config.warnings().iter().chain(&fitter.warnings));
    let fit = fitter.run()?;

    let (spectra, effort) = spectra(&fit.config, &session.monitor)?;
    session.monitor.warn(&fit.warnings);
    session.draft.write("fit.json", reports::fit(&fit, &spectra))?;
    let summary = session.summary("fit", &fit.config, effort);
    session.say(columns(&fit.parameters.iter().map(parameter_row).collect::<Vec<_>>()));
    session.say(fit.profiles.iter().map(profile_line));
    let ndf = spectra.points().saturating_sub(fit.parameters.len());
    let check = if effort.steps == 0 { "solved anew" } else { "with fresh random numbers" };
    session.say([format!(
        "χ²/ndf = {:.1}/{ndf} {check}; the fit reached {:.1} in {} evaluations",
        spectra.chi2(),
        fit.chi2,
        fit.evaluations
    )]);
    let summary = session.add_spectra(summary, &fit.config, (spectra, effort), None)?;
    session.record.failure = fit.failure;
    Ok(Outcome { parameters: fit.parameters, ..session.finish(&fit.config, summary)? })
}
