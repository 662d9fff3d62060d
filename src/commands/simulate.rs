//! Monte Carlo spectra.

use super::account::percent;
use super::job::Job;
use super::session::spectra_plans;
use super::{Options, Outcome};
use crate::analysis::Run;
use crate::config::keys;
use crate::monte_carlo::Shard;
use crate::results::{CHECKPOINT, Effort, SHARD, SpectraWork, State, Work};
use crate::{Config, Result};

pub fn effort(run: &Run) -> Effort {
    let plan = &run.simulation.plan;
    Effort::new(plan, &run.simulation.model, plan.layout.particles_in(&run.done()))
}

fn state(run: &Run, config: &str, shard: Shard) -> State {
    let (layout, tally) = (run.simulation.plan.layout.clone(), &run.tally);
    let work = SpectraWork {
        layout,
        replicas: tally.replicas,
        goal: run.goal,
        bins: tally.scatter.len(),
        warning: run.warnings().into_iter().map(|warning| warning.text).reduce(|a, b| format!("{a}. Also, {b}")),
    };
    let numbers = [&tally.parts[..], &tally.scatter].concat();
    State { config: config.to_owned(), shard, effort: effort(run), work: Work::Simulate(work), numbers }
}

/// The run goes on with the layout that it began with.
fn restore(run: &mut Run, job: &Job) -> Result<()> {
    let Some(state) = &job.resumed else { return Ok(()) };
    let Work::Simulate(work) = &state.work else { return Err(job.other_command()) };
    (run.replicas, run.goal) = (job.shard.of(work.layout.replicas), work.goal);
    run.restore(work.layout.clone(), state.tally(work, &job.config, &job.path().join(CHECKPOINT))?)
}

fn work(mut job: Job) -> Result<Outcome> {
    let (mut run, text, shard) = (Run::new(&job.config, job.shard)?, job.config.to_toml(), job.shard);
    restore(&mut run, &job)?;
    job.begin(&state(&run, &text, shard))?;
    job.session.monitor.warn(job.config.warnings());
    job.session.monitor.warn(run.warnings());
    while job.pause(run.advance(&job.session.monitor), || Ok(state(&run, &text, shard)))? {}

    let Job { config, mut session, is_shard, .. } = job;
    let mut summary =
        session.summary("simulate", &config, effort(&run)).with("estimator", config.word(keys::ESTIMATOR));
    if is_shard {
        session.draft.write(SHARD, state(&run, &text, shard).to_bytes())?;
        summary = summary.with("shard", shard);
        let (own, all) = (run.tally.replicas, run.simulation.plan.layout.replicas);
        session.say([format!("This is shard {shard}, with {own} of the run's {all} replicas")]);
    }
    // A shard of one replica has no errors, and so no tables.
    if run.tally.replicas >= 2 {
        summary = session.add_spectra(summary, &config, (run.spectra()?, effort(&run)))?;
    }
    if let Some(precision) = run.precision()? {
        summary = summary.with("precision", precision.target);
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
