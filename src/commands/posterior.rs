//! The posterior of the free parameters.

use std::path::Path;

use super::account::{columns, grouped, to_unit, with_error};
use super::job::{Job, other_run};
use super::outcome::Record;
use super::session::Session;
use super::{Existing, Options, Outcome, Parts, by_part};
use crate::analysis::posterior::{Marginal, Memo, Posterior, posed};
use crate::analysis::{Effort, solution};
use crate::error::counted;
use crate::monte_carlo::Shard;
use crate::results::schema::{PosteriorReport, Summary, file};
use crate::results::{CHECKPOINT, Files, PosteriorWork, State, Work, reports, tables};
use crate::{Config, Error, Result, Spectra};

fn parameter_row(own: &Marginal) -> Vec<String> {
    let shown = |number: f64| to_unit(number, own.deviation);
    let remarks = [("lower", own.reaches_bounds[0]), ("upper", own.reaches_bounds[1])];
    let ends: Vec<&str> = remarks.into_iter().filter_map(|(end, reaches)| reaches.then_some(end)).collect();
    let remark = match ends[..] {
        [end] => format!("cut off by its {end} bound"),
        [_, _] => "fills its bounds".to_owned(),
        _ => String::new(),
    };
    let interval = format!("{} to {}", shown(own.low), shown(own.high));
    vec![own.key.clone(), with_error(own.mean, own.deviation), shown(own.median), interval, remark]
}

fn lines(posterior: &Posterior) -> Vec<String> {
    let head = ["parameter", "mean ± deviation", "median", "central 68 %"].map(str::to_owned).to_vec();
    let mut lines =
        columns(&std::iter::once(head).chain(posterior.marginals.iter().map(parameter_row)).collect::<Vec<_>>());
    let [ln_evidence, error] = posterior.ln_evidence;
    lines.push(format!(
        "{}: {} effective samples of {}, after {}; ln Z = {}",
        if posterior.failure.is_none() { "Converged" } else { "NOT CONVERGED" },
        grouped(posterior.effective as u64),
        grouped(posterior.samples.len() as u64),
        counted(posterior.evaluations, "evaluation"),
        with_error(ln_evidence, error)
    ));
    if let [_, _, ..] = posterior.modes[..] {
        let shares: Vec<String> = posterior.modes.iter().map(|mode| format!("{:.1} %", 100.0 * mode.weight)).collect();
        lines.push(format!("There are {} modes, with the weights {}", shares.len(), shares.join(", ")));
    }
    lines.push(format!(
        "The weights are corrected to the χ² of `solve`, which they then miss by {:.3} in the root mean square",
        posterior.mismatch
    ));
    lines.push(
        "The spectra are those of the best point, and `band` is their standard deviation in the posterior".to_owned(),
    );
    lines
}

/// Writes a part's spectra.
fn conclude(mut session: Session, config: &Config, run: (Spectra, Effort), lines: Vec<String>) -> Result<Outcome> {
    let summary = session.summary("posterior", config, run.1)?;
    session.say(lines);
    let summary = session.add_spectra(summary, config, run)?;
    session.finish(config, summary)
}

/// Writes the samples and the report, and each part's spectra.
fn write(mut session: Session, posterior: &Posterior, input: &PosteriorWork) -> Result<Outcome> {
    let (parts, mut runs) = (&posterior.parts, Vec::new());
    for part in parts {
        let mut spectra = solution(&part.config, &session.monitor.part(1.0, 1.0))?;
        spectra.set_band(&part.band);
        runs.push((spectra, Effort::default()));
    }
    let name = |name: &String| if parts.len() > 1 { name.clone() } else { String::new() };
    let numbers: Vec<_> = parts.iter().map(|part| (name(&part.name), part.numbers.clone())).collect();
    session.monitor.warn(&posterior.warnings);
    session.draft.write(file::POSTERIOR, reports::posterior(posterior, input.checksum()))?;
    session.draft.write(file::SAMPLES, tables::samples(posterior))?;
    session.draft.write(file::PARAMETERS, tables::parameters(&numbers))?;
    session.record.failure.clone_from(&posterior.failure);
    if let [part] = &parts[..] {
        return conclude(session, &part.config, runs.remove(0), lines(posterior));
    }
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    session.say([format!("A joint posterior of {}", names.join(", "))].into_iter().chain(lines(posterior)));
    session.say(by_part::table(&numbers));
    let summary = Summary {
        chi2: Some(runs.iter().map(|run| run.0.chi2()).sum()),
        points: runs.iter().map(|run| run.0.points()).sum(),
        parts: names,
        ..reports::summary("posterior", &parts[0].config, Effort::default())?
    };
    let mut nested = Vec::new();
    for (part, run) in parts.iter().zip(runs) {
        let conclude = |session, run| conclude(session, &part.config, run, Vec::new());
        nested.push(by_part::nest(&mut session, (&part.name, &part.config), run, &posterior.warnings, conclude)?);
    }
    Ok(Outcome { parts: nested, ..session.conclude(&parts[0].config, summary)? })
}

/// A run that is resumed takes its input from the checkpoint. It then goes its whole way again, but remembers the
/// evaluations that it has made.
fn work(mut job: Job, asked: &PosteriorWork, adopts: bool) -> Result<Outcome> {
    let (input, memo) = match &job.resumed {
        None => (asked.clone(), Memo::default()),
        Some(State { work: Work::Posterior(stored), numbers, .. }) => {
            if !adopts && stored.checksum() != asked.checksum() {
                return Err(other_run(&job.path(), "it is a posterior of other parts, priors or shared parameters"));
            }
            let damaged = || State::damaged(&job.path().join(CHECKPOINT), "its evaluations are cut short");
            (stored.clone(), Memo::from_numbers(numbers).ok_or_else(damaged)?)
        }
        Some(_) => return Err(job.other_command()),
    };
    // A first run reads the stored text too, so that a resumed one has the same numbers.
    let problem = posed(input.configs()?, &input.shared)?;
    let state = || State {
        config: input.parts[0].1.clone(),
        shard: Shard::WHOLE,
        effort: Effort::default(),
        warnings: Vec::new(),
        work: Work::Posterior(input.clone()),
        numbers: memo.to_numbers(),
    };
    job.begin(&state())?;
    let monitor = job.session.monitor.clone();
    let posterior = Posterior::new(problem, &memo, &monitor, &mut || job.pause(Ok(()), || Ok(state())));
    let posterior = job.pause(posterior, || Ok(state()))?;
    write(job.session, &posterior, &input)
}

/// The posterior in a folder that is to be resumed, if it has ended.
fn completed(path: &Path, asked: Option<&PosteriorWork>, config: &Config) -> Result<Option<Outcome>> {
    let files = Files::of(path);
    let Some(report) = files.read(file::POSTERIOR)?.filter(|_| !path.join(CHECKPOINT).exists()) else {
        return Ok(None);
    };
    let report: PosteriorReport =
        serde_json::from_slice(&report).map_err(|_| other_run(path, "its report cannot be read"))?;
    if asked.is_some_and(|asked| asked.checksum() != report.input_checksum) {
        return Err(other_run(path, "it is a posterior of another configuration"));
    }
    let config = Config::load(path.join(file::CONFIG)).unwrap_or_else(|_| config.clone());
    Ok(Some(Outcome::new(config, files, Record { failure: report.failure, has_figures: true, ..Record::default() })))
}

/// Samples the posterior of the configuration's free parameters, and finds the evidence. The model is the grid's.
///
/// A posterior that does not converge is no error: the outcome has a [failure](Outcome::failure). A run that is cancelled
/// leaves a checkpoint in its folder.
pub fn posterior(config: &Config, options: &Options) -> Result<Outcome> {
    posterior_jointly(&Parts::one(config), &[], options)
}

/// Samples the [posterior] of the parameters of a [joint fit](super::fit_jointly).
pub fn posterior_jointly(parts: &Parts, shared: &[String], options: &Options) -> Result<Outcome> {
    if options.shard.is_some() {
        return Err(Error::new("a posterior has no shards", "leave that option out"));
    }
    let (parts, adopts) = (parts.all()?, options.existing == Existing::Adopt);
    let asked = PosteriorWork::new(&parts, shared);
    let problem = posed(parts.clone(), shared)?;
    if let Some(path) = options.out.path().filter(|_| options.resumes())
        && let Some(outcome) = completed(path, (!adopts).then_some(&asked), &parts[0].1)?
    {
        options.monitor().note(&format!("the run in {} is complete", path.display()));
        return Ok(outcome);
    }
    let mut plans = by_part::plans(&problem, "posterior", &[file::POSTERIOR, file::SAMPLES], &[]);
    plans.writes.retain(|_| !adopts);
    Job::run("posterior", &parts[0].1, options, plans, |job| {
        job.session.monitor.warn(problem.all_warnings().into_iter().filter(|_| !adopts));
        work(job, &asked, adopts)
    })
}
