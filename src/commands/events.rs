//! Events.

use std::io::{self, Write};
use std::path::Path;

use super::event_account::describe;
use super::event_file::EventFile;
use super::job::{self, Job};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::config::keys;
use crate::monte_carlo::Shard;
use crate::results::events::file_name;
use crate::results::{SHARD, Work};
use crate::{Config, Error, Result};

fn work(mut job: Job) -> Result<Outcome> {
    let config = job.config.clone();
    let shard = job.shard;
    let monitor = job.session.monitor.clone();
    let mut events = EventFile::new(&config, shard, &monitor)?;
    let resumed = match job.resumed.as_ref().map(|state| (state, &state.work)) {
        Some((state, Work::Events(work))) => Some((state.event_sums(work), work.extent.clone())),
        Some(_) => return Err(job.other_command()),
        None => None,
    };
    monitor.warn(&events.run.sums.warnings);
    let Some(folder) = &mut job.session.draft.folder else {
        let hadrons = Some(events.gather(&monitor)?);
        let summary = describe(&mut job.session, "events", &config, &events.run.sums)?;
        job.session.record.redrawn = true;
        job.session.record.shard = job.is_shard.then(|| shard.to_string());
        return Ok(Outcome { hadrons, ..job.session.finish(&config, summary)? });
    };
    let mut file = folder.open(&events.name)?;
    let path = folder.path.join(&events.name);
    if let Some((sums, extent)) = resumed {
        events.restore(&sums, extent, &mut file, &folder.staging().join(&events.name))?;
    }
    job.begin(&events.state(&config, shard))?;
    let failed = |error: io::Error| Error::writing(&path, &error);
    let pause = |events: &EventFile| {
        let saved = || file.sync_data().map(|()| events.state(&config, shard)).map_err(failed);
        job.pause(monitor.done(events.run.progress()), saved)
    };
    events.write(&mut &file, &path, pause)?;

    let mut summary = describe(&mut job.session, "events", &config, &events.run.sums)?;
    if job.is_shard {
        job.session.draft.write(SHARD, events.state(&config, shard).to_bytes())?;
        summary.shard = Some(shard);
    }
    job.session.finish(&config, summary)
}

/// Events, which have weights only with a trigger. With a folder they stream into its file, and a run that is cancelled leaves a checkpoint.
/// Without one they are the [table](Outcome::table) `events.csv`, of up to 30 million hadrons.
pub fn events(config: &Config, options: &Options) -> Result<Outcome> {
    Job::run("events", config, options, plans(config, &[&file_name(config)?]), work)
}

/// The events' file goes to `out`, which messages call `name`.
pub fn stream_events(config: &Config, mut out: impl Write + Send, name: &str, options: &Options) -> Result<Outcome> {
    if options.resumes() {
        return Err(Error::new(format!("{name} cannot be resumed"), "write to a folder with --out DIR"));
    }
    let mut session = Session::new(options, None);
    let mut events = EventFile::new(config, job::shard(options)?.unwrap_or(Shard::WHOLE), &session.monitor)?;
    session.monitor.warn(&events.run.sums.warnings);
    events.write(&mut out, Path::new(name), |events| session.monitor.done(events.run.progress()))?;
    out.flush().map_err(|error| Error::writing(Path::new(name), &error))?;
    let summary = describe(&mut session, "events", config, &events.run.sums)?;
    session.finish(config, summary)
}

/// Asks for as many events as hold `run.particles` on average.
pub fn events_for_particles(config: &mut Config) -> Result<()> {
    let Some(particles) = config.count(keys::PARTICLES) else { return Ok(()) };
    config.set(keys::EVENTS.name, (particles as f64 / config.model()?.total_hadrons().max(1.0)).ceil())
}
