//! The shards of a run, joined.

use std::path::PathBuf;

use super::event_account::describe;
use super::session::{Session, plans, spectra_plans};
use super::{Options, Outcome};
use crate::analysis::Run;
use crate::config::keys;
use crate::monte_carlo::Shard;
use crate::results::schema::Summary;
use crate::results::{Shards, Work};
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// Such as `1,4-7`.
fn ranges(indices: &[u64]) -> String {
    let range = |run: &[u64]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Returns the warnings.
fn check(shards: &Shards, options: &Options) -> Result<Vec<Warning>> {
    let out = options.out.path().and_then(|out| out.canonicalize().ok());
    let mut folders = shards.members.iter().map(|(path, _)| path).chain(&shards.unfinished);
    if let Some(path) = folders.find(|path| out.is_some() && path.canonicalize().ok() == out) {
        let cause = format!("the result would replace the shard in {}", path.display());
        return Err(Error::new(cause, "choose another folder with --out"));
    }
    let interrupted = |path: &PathBuf| {
        Warning::new(Kind::Stored, format!("{} was interrupted; --resume would finish it", path.display()))
    };
    let mut warnings: Vec<Warning> = shards.unfinished.iter().map(interrupted).collect();
    if !shards.missing.is_empty() {
        let count = shards.members[0].1.shard.count;
        let cause = format!("of {count} shards, these are missing: {}", ranges(&shards.missing));
        if !options.allow_missing {
            options.monitor().warn(warnings);
            return Err(Error::new(cause, "run them, or merge without them with --allow-missing"));
        }
        warnings.push(Warning::new(Kind::Stored, cause));
    }
    Ok(warnings)
}

/// Writes the spectra of the shards of `simulate`, and begins the summary.
fn merge_spectra(session: &mut Session, shards: &Shards) -> Result<Summary> {
    let config = &shards.config;
    let sample = shards.join_samples()?.filter(|sample| sample.tally.tally.replicas >= 2).ok_or_else(|| {
        Error::new("these shards hold fewer than two replicas, and so give no errors", "add more of the run's shards")
    })?;
    let replicas = sample.tally.tally.replicas;
    let run = Run::restore(config, Shard::WHOLE, sample, replicas)?;
    session.monitor.warn(config.warnings());
    session.monitor.warn(run.warnings());
    let mut summary = session.summary("merge", config, run.effort())?;
    summary.estimator = Some(config.word(keys::ESTIMATOR).to_owned());
    session.add_spectra(summary, config, (run.spectra()?, run.effort()))
}

/// Joins the shards of `simulate` or `events`. Each folder is a shard's, or holds shards' folders.
pub fn merge(folders: &[PathBuf], options: &Options) -> Result<Outcome> {
    let shards = Shards::find(folders)?;
    let warnings = check(&shards, options)?;
    let config = &shards.config;
    let mut plans = match &shards.members[0].1.work {
        Work::Simulate(_) => spectra_plans(config, &[]),
        Work::Events(work) => plans(config, &[&work.file]),
        Work::Posterior(_) => return Err(Error::new("a posterior has no shards", "finish it with --resume")),
    };
    plans.reads.extend(shards.members.iter().map(|(folder, _)| folder.clone()));
    let mut session = Session::start(options, &plans)?;
    session.monitor.warn(warnings);
    let summary = match &shards.members[0].1.work {
        Work::Simulate(_) => merge_spectra(&mut session, &shards)?,
        Work::Events(_) | Work::Posterior(_) => {
            let sums = shards.join_events(&mut session.draft)?;
            describe(&mut session, "merge", config, &sums)?
        }
    };
    let missing_shards = Some(shards.missing.clone());
    session.finish(config, Summary { shards: Some(shards.members.len()), missing_shards, ..summary })
}
