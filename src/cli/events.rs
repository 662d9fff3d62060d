//! `rdm-mc events`

use std::io::{self, Write};
use std::path::Path;

use clap::Args;
use rdm_mc::config::keys;
use rdm_mc::monte_carlo::Shard;
use rdm_mc::results::{Effort, EventStream, EventWork, SHARD, State, Summary, Work};
use rdm_mc::{Config, Error, Result};

use super::arguments::{Sampling, Setup, switch};
use super::console::{grouped, note, stdout_failed, warn};
use super::job::{Job, LongRun};
use super::output::{Output, finish, headline};
use super::{Context, Status};

#[derive(Args)]
#[command(after_help = "With --out - the events go to standard output, and no folder is made.")]
pub struct Events {
    #[command(flatten)]
    setup: Setup,

    /// The number of events [default: 10]
    #[arg(long = "events", value_name = "N", allow_hyphen_values = true, conflicts_with = "particles")]
    count: Option<String>,

    /// [default: hepmc3]
    #[arg(long, value_name = "hepmc3|oscar|csv|parquet")]
    format: Option<String>,

    /// Compress a text format
    #[arg(long)]
    gzip: bool,

    /// Round each source's multiplicity, in place of a Poisson draw
    #[arg(long)]
    fixed_multiplicity: bool,

    /// Keep only this range in η
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    eta: Option<String>,

    /// Keep only this range in pT, in GeV; an end may be left out
    #[arg(long, value_name = "LOW:HIGH")]
    pt: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    long_run: LongRun,
}

/// The summary, and the lines that say the same.
pub fn describe(command: &str, config: &Config, effort: Effort, work: &EventWork) -> (Summary, Vec<String>) {
    let collision = config.collision();
    let (mean, beams) = (work.energy / work.events.max(1) as f64, collision.mass_number * collision.sqrt_s_nn);
    let summary = Summary::new(command, config, effort)
        .with("events", work.events)
        .with("mean_energy", mean)
        .with("beam_energy", beams);
    let lines = vec![
        headline(config, effort),
        format!(
            "{} events have a mean energy of {mean:.0} GeV before cuts, beside the beams' {beams:.0} GeV",
            grouped(work.events)
        ),
        "Particles are independent in this model, so an event conserves neither energy nor charge".to_owned(),
    ];
    (summary, lines)
}

fn state(stream: &EventStream, config: &Config, shard: Shard) -> State {
    State {
        config: config.to_toml(),
        shard,
        effort: stream.effort,
        work: Work::Events(stream.work.clone()),
        numbers: Vec::new(),
    }
}

impl Events {
    fn to_stdout(&self, config: &Config, context: &Context) -> Result<Status> {
        if self.long_run.resume {
            return Err(Error::new("standard output cannot be resumed", "write to a folder with --out DIR"));
        }
        let mut stream = EventStream::new(config, self.long_run.shard()?.unwrap_or(Shard::WHOLE))?;
        warn(stream.step_warning());
        let (mut out, bar) = (io::stdout(), context.console.bar());
        let pause = |stream: &EventStream| {
            bar.set(stream.progress());
            None::<()>
        };
        stream.write(&mut out, pause).and_then(|_| out.flush()).map_err(|error| stdout_failed(&error))?;
        drop(bar);
        if !context.console.quiet {
            describe("events", config, stream.effort, &stream.work).1.iter().for_each(|line| note("note", line));
        }
        Ok(Status::Done)
    }

    fn to_folder(mut job: Job, context: &Context) -> Result<Status> {
        let (config, shard) = (job.config.clone(), job.shard);
        let mut stream = EventStream::new(&config, shard)?;
        let name = stream.work.file.clone();
        let resumed = match job.resumed.clone() {
            Some(State { work: Work::Events(work), effort, .. }) => Some((work, effort)),
            Some(_) => return Err(job.other_command()),
            None => None,
        };
        let mut file = job.folder.open(&name)?;
        if let Some((work, effort)) = resumed {
            stream.restore(&work, effort, &mut file, &job.folder.staging().join(&name))?;
        }
        job.begin(&state(&stream, &config, shard))?;
        warn(stream.step_warning());
        let (path, bar) = (job.folder.path.join(&name), context.console.bar());
        let failed = |error: io::Error| Error::writing(&path, &error);
        let pause = |stream: &EventStream| {
            bar.set(stream.progress());
            job.pause(|| file.sync_data().map(|()| state(stream, &config, shard)).map_err(failed)).transpose()
        };
        if let Some(stop) = stream.write(&mut &file, pause).map_err(failed)? {
            return stop;
        }
        drop(bar);

        let (mut summary, mut lines) = describe("events", &config, stream.effort, &stream.work);
        if job.is_shard {
            job.folder.write(SHARD, state(&stream, &config, shard).to_bytes())?;
            summary = summary.with("shard", shard);
        }
        lines.push(finish(job.folder, &config, summary, false)?);
        context.console.report(&lines).map(|()| Status::Done)
    }

    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--events", keys::EVENTS, self.count.as_deref()),
            ("--format", keys::FORMAT, self.format.as_deref()),
            ("--eta", keys::EVENT_ETA, self.eta.as_deref()),
            ("--pt", keys::EVENT_PT, self.pt.as_deref()),
            switch("--gzip", keys::GZIP, self.gzip),
            switch("--fixed-multiplicity", keys::FIXED_MULTIPLICITY, self.fixed_multiplicity),
        ];
        let flags = self.sampling.flags(&own);
        let mut config = self.setup.config(self.setup.data(None)?, &flags)?;
        if let Some(particles) = config.count(keys::PARTICLES).filter(|_| self.sampling.particles.is_some()) {
            // As many events as hold that many particles on average.
            let events = (particles as f64 / config.model()?.total_hadrons().max(1.0)).ceil();
            config.set(keys::EVENTS.name, events).map_err(|error| error.within("--particles"))?;
        }
        if self.output.out.as_deref() == Some(Path::new("-")) {
            return self.to_stdout(&config, context);
        }
        let job = self.long_run.start("events", &self.output, config, self.setup.is_given(&flags))?;
        job.map_or(Ok(Status::Done), |job| Self::to_folder(job, context))
    }
}
