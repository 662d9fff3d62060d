//! Unweighted events.

use std::io::{self, Write};
use std::path::Path;

use super::account::grouped;
use super::job::{self, Job};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::excess_energy;
use crate::config::keys;
use crate::monte_carlo::Shard;
use crate::results::{Effort, EventStream, EventWork, SHARD, State, Summary, Work};
use crate::{Config, Error, Result};

/// Begins the account and the summary.
pub fn describe(session: &mut Session, command: &str, config: &Config, effort: Effort, work: &EventWork) -> Summary {
    let (collision, summary) = (config.collision(), session.summary(command, config, effort));
    let (mean, beams) = (work.energy / work.events.max(1) as f64, collision.energy());
    session.say([
        format!(
            "{} events have a mean energy of {mean:.0} GeV before cuts, beside the beams' {beams:.0} GeV",
            grouped(work.events)
        ),
        "Particles are independent in this model, so an event conserves neither energy nor charge".to_owned(),
    ]);
    session.monitor.warn(excess_energy(mean / beams).into_iter().chain(config.beam_warning()));
    session.record.has_figures = false;
    summary.with("events", work.events).with("mean_energy", mean).with("beam_energy", beams)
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

fn work(mut job: Job) -> Result<Outcome> {
    let (config, shard, monitor) = (job.config.clone(), job.shard, job.session.monitor.clone());
    let mut stream = EventStream::new(&config, shard)?;
    let name = stream.work.file.clone();
    let resumed = match job.resumed.clone() {
        Some(State { work: Work::Events(work), effort, .. }) => Some((work, effort)),
        Some(_) => return Err(job.other_command()),
        None => None,
    };
    monitor.warn(stream.warnings());
    let Some(folder) = &mut job.session.draft.folder else {
        let hadrons = Some(stream.gather(&monitor)?);
        let summary = describe(&mut job.session, "events", &config, stream.effort, &stream.work);
        (job.session.record.redrawn, job.session.record.shard) = (true, job.is_shard.then(|| shard.to_string()));
        return Ok(Outcome { hadrons, ..job.session.finish(&config, summary)? });
    };
    let (mut file, path) = (folder.open(&name)?, folder.path.join(&name));
    if let Some((work, effort)) = resumed {
        stream.restore(&work, effort, &mut file, &folder.staging().join(&name))?;
    }
    job.begin(&state(&stream, &config, shard))?;
    let failed = |error: io::Error| Error::writing(&path, &error);
    let pause = |stream: &EventStream| {
        let saved = || file.sync_data().map(|()| state(stream, &config, shard)).map_err(failed);
        job.pause(monitor.done(stream.progress()), saved).err()
    };
    stream.write(&mut &file, pause).map_err(failed)?.map_or(Ok(()), Err)?;

    let mut summary = describe(&mut job.session, "events", &config, stream.effort, &stream.work);
    if job.is_shard {
        job.session.draft.write(SHARD, state(&stream, &config, shard).to_bytes())?;
        summary = summary.with("shard", shard);
    }
    job.session.finish(&config, summary)
}

/// Unweighted events. With a folder they stream into its file, and a run that is cancelled leaves a checkpoint.
/// Without one they are the [table](Outcome::table) `events.csv`, of up to 30 million hadrons.
pub fn events(config: &Config, options: &Options) -> Result<Outcome> {
    Job::run("events", config, options, plans(config, &[&EventStream::file_name(config)?]), work)
}

/// The events' file goes to `out`, which messages call `name`.
pub fn stream_events(config: &Config, mut out: impl Write + Send, name: &str, options: &Options) -> Result<Outcome> {
    if options.resumes() {
        return Err(Error::new(format!("{name} cannot be resumed"), "write to a folder with --out DIR"));
    }
    let mut stream = EventStream::new(config, job::shard(options)?.unwrap_or(Shard::WHOLE))?;
    let mut session = Session::new(options, None);
    session.monitor.warn(stream.warnings());
    let stop = stream.write(&mut out, |stream| session.monitor.done(stream.progress()).err());
    let stop = stop.and_then(|stop| out.flush().map(|()| stop));
    stop.map_err(|error| Error::writing(Path::new(name), &error))?.map_or(Ok(()), Err)?;
    let summary = describe(&mut session, "events", config, stream.effort, &stream.work);
    session.finish(config, summary)
}

/// Asks for as many events as hold `run.particles` on average.
pub fn events_for_particles(config: &mut Config) -> Result<()> {
    let Some(particles) = config.count(keys::PARTICLES) else { return Ok(()) };
    config.set(keys::EVENTS.name, (particles as f64 / config.model()?.total_hadrons().max(1.0)).ceil())
}
