//! Least squares.

use super::findings::findings;
use super::session::Session;
use super::{Options, Outcome, Parts, by_part};
use crate::analysis::fit::{Fit, Guidance, Objective, Problem, misfit, other_final_chi2, uses_grid};
use crate::analysis::{Effort, Goodness, Run, add_band, solution};
use crate::error::counted;
use crate::progress::Monitor;
use crate::results::schema::{Summary, file};
use crate::results::{reports, tables};
use crate::warning::Kind;
use crate::{Config, Result, Spectra};

/// The spectra of a configuration from its fit's engine, with the band of its covariance if it has one. Those of the
/// Monte Carlo are what `simulate` gives, whose random numbers are not the fit's.
pub fn spectra(config: &Config, monitor: &Monitor) -> Result<(Spectra, Effort)> {
    let (mut spectra, effort) = if uses_grid(config) {
        (solution(config, monitor)?, Effort::default())
    } else {
        let run = Run::complete(config, monitor)?;
        (run.spectra()?, run.effort())
    };
    add_band(config, &mut spectra, monitor).map(|()| (spectra, effort))
}

/// The last line of a fit's findings.
fn verdict(fit: &Fit, Goodness { chi2, of_priors, ndf, .. }: Goodness) -> String {
    let has_priors = fit.parameters.iter().any(|parameter| parameter.prior.is_some());
    let priors = if has_priors { format!(", of which {of_priors:.1} from the priors") } else { String::new() };
    format!("χ²/ndf = {chi2:.1}/{ndf}{priors}, after {}", counted(fit.evaluations, "evaluation"))
}

/// The ordinary result of a fit to one configuration, or of one part of a joint fit. Only a part has a `name`, so that
/// the files do not depend on where a configuration came from.
fn conclude(mut session: Session, name: &str, fit: Fit, (spectra, effort): (Spectra, Effort)) -> Result<Outcome> {
    let (config, own) = (&fit.configs[0], std::slice::from_ref(&spectra));
    let goodness = Goodness::new(&fit, own.iter());
    session.draft.write(file::FIT, reports::fit(&fit, goodness, own, &[]))?;
    session.draft.write(file::PARAMETERS, tables::parameters(&[(name.to_owned(), fit.numbers())]))?;
    let summary = session.summary("fit", config, effort)?;
    session.say(findings(&fit, Vec::new()).into_iter().chain([verdict(&fit, goodness)]));
    let summary = session.add_spectra(summary, config, (spectra, effort))?;
    session.record.failure = fit.failure;
    Ok(Outcome { parameters: fit.parameters, ..session.finish(config, summary)? })
}

/// Each part becomes a result of its own, within that of the whole.
fn conclude_jointly(
    mut session: Session,
    problem: &Problem,
    fit: Fit,
    runs: Vec<(Spectra, Effort)>,
) -> Result<Outcome> {
    let names: Vec<&str> = problem.parts.iter().map(|(name, _)| name.as_str()).collect();
    let (spectra, efforts): (Vec<Spectra>, Vec<Effort>) = runs.into_iter().unzip();
    let goodness = Goodness::new(&fit, spectra.iter());
    let own: Vec<Fit> = (0..names.len()).map(|part| fit.part(problem, part)).collect();
    let numbers: Vec<_> = names.iter().zip(&own).map(|(&name, fit)| (name.to_owned(), fit.numbers())).collect();
    session.draft.write(file::FIT, reports::fit(&fit, goodness, &spectra, &names))?;
    session.draft.write(file::PARAMETERS, tables::parameters(&numbers))?;
    session.say([format!("A joint fit to {}", names.join(", "))]);
    session.say(findings(&fit, by_part::table(&numbers)).into_iter().chain([verdict(&fit, goodness)]));
    let mut parts = Vec::new();
    for (part, (own, run)) in own.into_iter().zip(spectra.into_iter().zip(efforts.iter().copied())).enumerate() {
        let conclude = |session, run| conclude(session, names[part], own, run);
        parts.push(by_part::nest(&mut session, (names[part], &fit.configs[part]), run, &fit.warnings, conclude)?);
    }
    let summary = Summary {
        chi2: Some(goodness.chi2 - goodness.of_priors),
        points: goodness.points,
        parts: names.into_iter().map(str::to_owned).collect(),
        ..reports::summary("fit", &fit.configs[0], efforts[0])?
    };
    session.record.failure = fit.failure;
    Ok(Outcome { parameters: fit.parameters, parts, ..session.conclude(&fit.configs[0], summary)? })
}

/// Fits the configuration's free parameters to its data.
///
/// A fit that does not converge is no error: the outcome has its best point, and a [failure](Outcome::failure).
pub fn fit(config: &Config, options: &Options) -> Result<Outcome> {
    fit_jointly(&Parts::one(config), &[], options)
}

/// One fit to several configurations. Each has its own free parameters, except those that are `shared`: `KEY` or
/// `KEY=LOW:HIGH` by all of them, and `NAME/KEY` by those that are named so. The outcome has a [part](Outcome::parts)
/// for each, if there are two or more.
pub fn fit_jointly(parts: &Parts, shared: &[String], options: &Options) -> Result<Outcome> {
    let problem = Problem::new(parts.all()?, shared)?;
    let mut objective = Objective::new(problem.clone(), Guidance::Freely, Monitor::default())?;
    let session =
        Session::start(options, &by_part::plans(&problem, "fit", &[file::FIT], &[file::FIT, file::PARAMETERS]))?;
    let monitor = session.monitor.clone();
    monitor.warn(problem.all_warnings());
    objective.monitor = monitor.clone();
    monitor.warn(objective.leans(&problem.start)?);
    let mut fit = Fit::new(&mut objective)?;

    let share = |part: usize| part as f64 / problem.parts.len() as f64;
    let run = |(part, config)| spectra(config, &monitor.part(share(part), share(part + 1)));
    let mut runs: Vec<_> = fit.configs.iter().enumerate().map(run).collect::<Result<_>>()?;
    let Goodness { chi2, ndf, .. } = Goodness::new(&fit, runs.iter().map(|run| &run.0));
    fit.warnings.extend(Kind::Fit.of(other_final_chi2(&fit, chi2).into_iter().chain(misfit(chi2, ndf))));
    monitor.warn(&fit.warnings);
    if problem.is_joint() {
        conclude_jointly(session, &problem, fit, runs)
    } else {
        conclude(session, "", fit, runs.remove(0))
    }
}
