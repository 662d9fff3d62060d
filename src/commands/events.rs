//! Unweighted events.

use std::io::{self, Write};
use std::path::Path;

use super::account::grouped;
use super::event_file::EventFile;
use super::job::{self, Job};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::{EventSums, excess_energy};
use crate::config::keys;
use crate::monte_carlo::Shard;
use crate::results::events::file_name;
use crate::results::schema::Summary;
use crate::results::{SHARD, Work};
use crate::{Config, Error, Result};

/// Begins the account and the summary.
pub fn describe(session: &mut Session, command: &str, config: &Config, sums: &EventSums) -> Result<Summary> {
    let summary = session.summary(command, config, sums.effort)?;
    let mean = sums.energy / sums.events.max(1) as f64;
    let beams = config.collision().energy();
    session.say([
        format!(
            "{} events have a mean energy of {mean:.0} GeV before cuts, beside the beams' {beams:.0} GeV",
            grouped(sums.events)
        ),
        "Particles are independent in this model, so an event conserves neither energy nor charge".to_owned(),
    ]);
    session.monitor.warn(&sums.warnings);
    session.monitor.warn(excess_energy(&config.model()?, mean));
    session.monitor.warn(config.beam_warning());
    session.record.has_figures = false;
    Ok(Summary { events: Some(sums.events), mean_energy: Some(mean), beam_energy: Some(beams), ..summary })
}

fn work(mut job: Job) -> Result<Outcome> {
    let config = job.config.clone();
    let shard = job.shard;
    let monitor = job.session.monitor.clone();
    let mut events = EventFile::new(&config, shard)?;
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
        job.pause(monitor.done(events.run.progress()), saved).err()
    };
    events.write(&mut &file, pause).map_err(failed)?.map_or(Ok(()), Err)?;

    let mut summary = describe(&mut job.session, "events", &config, &events.run.sums)?;
    if job.is_shard {
        job.session.draft.write(SHARD, events.state(&config, shard).to_bytes())?;
        summary.shard = Some(shard);
    }
    job.session.finish(&config, summary)
}

/// Unweighted events. With a folder they stream into its file, and a run that is cancelled leaves a checkpoint.
/// Without one they are the [table](Outcome::table) `events.csv`, of up to 30 million hadrons.
pub fn events(config: &Config, options: &Options) -> Result<Outcome> {
    Job::run("events", config, options, plans(config, &[&file_name(config)?]), work)
}

/// The events' file goes to `out`, which messages call `name`.
pub fn stream_events(config: &Config, mut out: impl Write + Send, name: &str, options: &Options) -> Result<Outcome> {
    if options.resumes() {
        return Err(Error::new(format!("{name} cannot be resumed"), "write to a folder with --out DIR"));
    }
    let mut events = EventFile::new(config, job::shard(options)?.unwrap_or(Shard::WHOLE))?;
    let mut session = Session::new(options, None);
    session.monitor.warn(&events.run.sums.warnings);
    let stop = events.write(&mut out, |events| session.monitor.done(events.run.progress()).err());
    let stop = stop.and_then(|stop| out.flush().map(|()| stop));
    stop.map_err(|error| Error::writing(Path::new(name), &error))?.map_or(Ok(()), Err)?;
    let summary = describe(&mut session, "events", config, &events.run.sums)?;
    session.finish(config, summary)
}

/// Asks for as many events as hold `run.particles` on average.
pub fn events_for_particles(config: &mut Config) -> Result<()> {
    let Some(particles) = config.count(keys::PARTICLES) else { return Ok(()) };
    config.set(keys::EVENTS.name, (particles as f64 / config.model()?.total_hadrons().max(1.0)).ceil())
}
