//! Least squares.

use super::account::{chi2_lines, headline};
use super::findings::findings;
use super::session::{Session, spectra_plans};
use super::{Options, Outcome, Parts};
use crate::analysis::fit::{Fit, Guidance, Objective, Problem, misfit, solved_above_start, uses_grid};
use crate::analysis::{Effort, Goodness, Run, solution};
use crate::progress::Monitor;
use crate::results::schema::{Summary, file};
use crate::results::{Plans, reports};
use crate::warning::{Kind, Warning};
use crate::{Config, Error, Result, Spectra};

/// The spectra of a configuration from its fit's engine. Those of the Monte Carlo are what `simulate` gives, whose
/// random numbers are not the fit's.
pub fn spectra(config: &Config, monitor: &Monitor) -> Result<(Spectra, Effort)> {
    if uses_grid(config) {
        return Ok((solution(config, monitor)?, Effort::default()));
    }
    let run = Run::complete(config, monitor)?;
    Ok((run.spectra()?, run.effort()))
}

fn plans(problem: &Problem) -> Plans {
    let mut plans = Plans::default().of("fit");
    plans.writes.extend([file::SUMMARY, file::FIT].map(str::to_owned));
    for (name, config) in &problem.parts {
        let Plans { reads, writes, .. } = spectra_plans(config, &[file::FIT]);
        plans.reads.extend(reads);
        plans
            .writes
            .extend(writes.into_iter().map(|path| if problem.is_joint() { format!("{name}/{path}") } else { path }));
    }
    plans
}

/// The last line of a fit's findings.
fn verdict(fit: &Fit, goodness: Goodness) -> String {
    let check = if uses_grid(&fit.configs[0]) { "solved anew" } else { "with fresh random numbers" };
    let Goodness { chi2, ndf, .. } = goodness;
    format!("χ²/ndf = {chi2:.1}/{ndf} {check}; the fit reached {:.1} in {} evaluations", fit.chi2, fit.evaluations)
}

/// The ordinary result of a fit to one configuration, or of one part of a joint fit.
fn conclude(mut session: Session, fit: Fit, (spectra, effort): (Spectra, Effort)) -> Result<Outcome> {
    let (config, own) = (&fit.configs[0], std::slice::from_ref(&spectra));
    let goodness = Goodness::new(&fit, own.iter());
    session.draft.write(file::FIT, reports::fit(&fit, goodness, own, &[]))?;
    let summary = session.summary("fit", config, effort)?;
    session.say(findings(&fit).into_iter().chain([verdict(&fit, goodness)]));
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
    let mut parts = Vec::new();
    session.draft.write(file::FIT, reports::fit(&fit, goodness, &spectra, &names))?;
    session.say([format!("A joint fit to {}", names.join(", "))].into_iter().chain(findings(&fit)));
    session.say([verdict(&fit, goodness)]);
    for (index, run) in spectra.into_iter().zip(efforts.iter().copied()).enumerate() {
        let (name, config, own) = (names[index], &fit.configs[index], Session::new(&Options::default(), None));
        session.say([format!("{name}: {}", headline(config, run.1))]);
        session.say(chi2_lines(&run.0));
        own.monitor.warn(config.warnings());
        own.monitor.warn(&fit.warnings);
        let monitor = own.monitor.clone();
        let part = conclude(own, fit.part(problem, index), run)?;
        let of_part = monitor.warnings().into_iter().filter(|warning| !fit.warnings.contains(warning));
        session.monitor.warn(of_part.map(|warning| warning.within(name)));
        session.draft.nest(name, &part.files)?;
        parts.push((name.to_owned(), part));
    }
    let summary = Summary {
        chi2: Some(goodness.chi2),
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
    fit_jointly(&Parts(vec![(String::new(), config.clone())]), &[], options)
}

/// One fit to several configurations. Each has its own free parameters, except those that are `shared`: `KEY` or
/// `KEY=LOW:HIGH` by all of them, and `NAME/KEY` by those that are named so. The outcome has a [part](Outcome::parts)
/// for each, if there are two or more.
pub fn fit_jointly(parts: &Parts, shared: &[String], options: &Options) -> Result<Outcome> {
    if parts.0.is_empty() {
        return Err(Error::new("there is nothing to fit", "give a configuration"));
    }
    let problem = Problem::new(parts.0.clone(), shared)?;
    for (part, (_, config)) in problem.parts.iter().enumerate() {
        config.bins().map_err(|error| problem.within(part, error))?;
    }
    let mut objective = Objective::new(problem.clone(), Guidance::Freely, Monitor::default())?;
    let session = Session::start(options, &plans(&problem))?;
    let monitor = session.monitor.clone();
    for (name, config) in &problem.parts {
        let named = |warning: Warning| if problem.is_joint() { warning.within(name) } else { warning };
        monitor.warn(config.warnings().into_iter().map(named));
    }
    monitor.warn(&problem.warnings);
    objective.monitor = monitor.clone();
    monitor.warn(objective.leans(&problem.start)?);
    let mut fit = Fit::new(&mut objective)?;

    let share = |part: usize| part as f64 / problem.parts.len() as f64;
    let run = |(part, config)| spectra(config, &monitor.part(share(part), share(part + 1)));
    let mut runs: Vec<_> = fit.configs.iter().enumerate().map(run).collect::<Result<_>>()?;
    let Goodness { chi2, ndf, .. } = Goodness::new(&fit, runs.iter().map(|run| &run.0));
    fit.warnings.extend(Kind::Fit.of(solved_above_start(&fit, chi2).into_iter().chain(misfit(chi2, ndf))));
    monitor.warn(&fit.warnings);
    if problem.is_joint() {
        conclude_jointly(session, &problem, fit, runs)
    } else {
        conclude(session, fit, runs.remove(0))
    }
}
