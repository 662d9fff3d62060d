//! `rdm-mc simulate`

use clap::Args;
use rdm_mc::Result;
use rdm_mc::analysis::Run;
use rdm_mc::config::keys;
use rdm_mc::monte_carlo::Shard;
use rdm_mc::results::{Effort, SHARD, SpectraWork, State, Summary, Work, tables};

use super::arguments::{Reading, Sampling, Setup};
use super::console::{Console, percent, warn};
use super::job::{Job, LongRun};
use super::output::{Output, comparison_lines, finish, headline};
use super::{Context, Status};

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    setup: Setup,

    /// `histogram` is plain counting [default: efficient]
    #[arg(long, value_name = "efficient|histogram")]
    estimator: Option<String>,

    /// Run until every used bin has this relative error; --particles is then a limit
    #[arg(long, value_name = "ERROR", conflicts_with = "shard", allow_hyphen_values = true)]
    precision: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    reading: Reading,
}

pub fn effort(run: &Run) -> Effort {
    let plan = &run.simulation.plan;
    Effort::new(plan, &run.simulation.model, plan.layout.particles_in(&run.done()))
}

/// Runs to the end, without checkpoints.
pub fn complete(mut run: Run, console: Console) -> Result<Run> {
    let bar = console.bar();
    while run.advance()? {
        bar.set(run.tally.replicas as f64 / run.goal as f64);
    }
    Ok(run)
}

fn state(run: &Run, config: &str, shard: Shard) -> State {
    let (layout, tally) = (run.simulation.plan.layout.clone(), &run.tally);
    let work = SpectraWork {
        layout,
        replicas: tally.replicas,
        goal: run.goal,
        bins: tally.scatter.len(),
        warning: run.step_warning(),
    };
    let numbers = [&tally.parts[..], &tally.scatter].concat();
    State { config: config.to_owned(), shard, effort: effort(run), work: Work::Simulate(work), numbers }
}

/// The run goes on with the layout that it began with.
fn restore(run: &mut Run, job: &Job) -> Result<()> {
    let Some(state) = &job.resumed else { return Ok(()) };
    let Work::Simulate(work) = &state.work else { return Err(job.other_command()) };
    run.tally = state.tally(work, &run.tally, &job.checkpoint_path())?;
    (run.replicas, run.goal) = (job.shard.of(work.layout.replicas), work.goal);
    run.simulation.plan.layout = work.layout.clone();
    Ok(())
}

impl Simulate {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--estimator", keys::ESTIMATOR, self.estimator.as_deref()),
            ("--precision", keys::PRECISION, self.precision.as_deref()),
        ];
        let flags = self.sampling.flags(&own);
        let config = self.setup.config(self.setup.data(Some((&self.reading, context.matches)))?, &flags)?;
        let warnings = config.warnings();
        let Some(mut job) = self.long_run.start("simulate", &self.output, config, self.setup.is_given(&flags))? else {
            return Ok(Status::Done);
        };
        let (mut run, text, shard) = (Run::new(&job.config, job.shard)?, job.config.to_toml(), job.shard);
        restore(&mut run, &job)?;
        job.begin(&state(&run, &text, shard))?;
        warn(warnings.into_iter().chain(run.step_warning()));
        let bar = context.console.bar();
        while run.advance()? {
            bar.set(run.tally.replicas as f64 / run.goal as f64);
            if let Some(status) = job.pause(|| Ok(state(&run, &text, shard)))? {
                return Ok(status);
            }
        }
        drop(bar);

        let Job { config, mut folder, is_shard, .. } = job;
        let mut summary =
            Summary::new("simulate", &config, effort(&run)).with("estimator", config.word(keys::ESTIMATOR));
        let mut lines = vec![headline(&config, effort(&run))];
        if is_shard {
            folder.write(SHARD, state(&run, &text, shard).to_bytes())?;
            summary = summary.with("shard", shard);
            lines.push(format!(
                "This is shard {shard}, with {} of the run's {} replicas",
                run.tally.replicas, run.simulation.plan.layout.replicas
            ));
        }
        // A shard of one replica has no errors, and so no tables.
        if run.tally.replicas >= 2 {
            let spectra = run.spectra()?;
            warn(&spectra.warnings[usize::from(run.step_warning().is_some())..]);
            tables::write_spectra(&mut folder, &config, &spectra, None)?;
            summary = summary.with_spectra(&config, &spectra);
            lines.extend(comparison_lines(&spectra, effort(&run)));
        }
        if let Some(precision) = run.precision()? {
            summary = summary.with("precision", precision.target);
            lines.push(format!(
                "Precision: {} was asked for, {} was reached",
                percent(precision.target),
                percent(precision.reached)
            ));
        }
        lines.push(finish(folder, &config, summary, !self.output.no_figures && shard.count == 1)?);
        context.console.report(&lines).map(|()| Status::Done)
    }
}
