//! Monte Carlo spectra.

use super::account::percent;
use super::job::Job;
use super::session::spectra_plans;
use super::{Options, Outcome};
use crate::analysis::Run;
use crate::config::keys;
use crate::results::{CHECKPOINT, SHARD, State, Work, layout_beside};
use crate::{Config, Result};

/// A run keeps the layout that it began with, in its checkpoint or in its other shards. `text` is its configuration.
fn start(job: &Job, text: &str) -> Result<Run> {
    let Some(state) = &job.resumed else {
        let folder = job.session.draft.folder.as_ref().filter(|_| job.shard.count > 1);
        let layout = folder.and_then(|folder| layout_beside(&folder.path, text, job.shard));
        return Run::with_layout(&job.config, job.shard, layout);
    };
    let Work::Simulate(work) = &state.work else { return Err(job.other_command()) };
    let path = job.path().join(CHECKPOINT);
    State::check_sections(work, &job.config, &path)?;
    let sample = state.sample(work, job.config.model()?.channels().len(), &path)?;
    Run::restore(&job.config, job.shard, sample, work.goal)
}

fn work(mut job: Job) -> Result<Outcome> {
    let text = job.config.to_toml();
    let shard = job.shard;
    let state = |run: &Run| State::of_spectra(text.clone(), shard, run.sample(), run.goal);
    let mut run = start(&job, &text)?;
    job.begin(&state(&run))?;
    job.session.monitor.warn(job.config.warnings());
    job.session.monitor.warn(run.warnings());
    while job.pause(run.advance(&job.session.monitor), || Ok(state(&run)))? {}

    let Job { config, mut session, is_shard, .. } = job;
    let replicas = run.done().end - run.done().start;
    let mut summary = session.summary("simulate", &config, run.effort())?;
    summary.estimator = Some(config.word(keys::ESTIMATOR).to_owned());
    if is_shard {
        session.draft.write(SHARD, state(&run).to_bytes())?;
        summary.shard = Some(shard);
        session
            .say([format!("This is shard {shard}, with {replicas} of the run's {} replicas", run.layout().replicas)]);
    }
    // A shard of one replica has no errors, and so no tables.
    if replicas >= 2 {
        summary = session.add_spectra(summary, &config, (run.spectra()?, run.effort()))?;
    }
    if let Some(precision) = run.precision()? {
        summary.precision = Some(precision.target);
        let (target, reached) = (percent(precision.target), percent(precision.reached));
        session.say([format!("Precision: {target} was asked for, {reached} was reached")]);
    }
    session.record.has_figures = shard.count == 1;
    session.finish(&config, summary)
}

/// Monte Carlo spectra, and their χ² against the data. A run that is cancelled leaves a checkpoint in its folder.
pub fn simulate(config: &Config, options: &Options) -> Result<Outcome> {
    config.model()?;
    Job::run("simulate", config, options, spectra_plans(config, &[]), work)
}
