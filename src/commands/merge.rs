//! The shards of a run, joined.

use std::path::PathBuf;

use super::events::describe;
use super::session::{Session, plans, spectra_plans};
use super::{Options, Outcome};
use crate::config::keys;
use crate::results::{Shards, Work};
use crate::{Error, Result};

/// Such as `1,4-7`.
fn ranges(indices: &[u64]) -> String {
    let range = |run: &[u64]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Returns the warnings.
fn check(shards: &Shards, options: &Options) -> Result<Vec<String>> {
    let out = options.out.path().and_then(|out| out.canonicalize().ok());
    let mut folders = shards.members.iter().map(|(path, _)| path).chain(&shards.unfinished);
    if let Some(path) = folders.find(|path| out.is_some() && path.canonicalize().ok() == out) {
        let cause = format!("the result would replace the shard in {}", path.display());
        return Err(Error::new(cause, "choose another folder with --out"));
    }
    let interrupted = |path: &PathBuf| format!("{} was interrupted; --resume would finish it", path.display());
    let mut warnings: Vec<String> = shards.unfinished.iter().map(interrupted).collect();
    if !shards.missing.is_empty() {
        let count = shards.members[0].1.shard.count;
        let cause = format!("of {count} shards, these are missing: {}", ranges(&shards.missing));
        if !options.allow_missing {
            options.monitor().warn(warnings);
            return Err(Error::new(cause, "run them, or merge without them with --allow-missing"));
        }
        warnings.push(cause);
    }
    Ok(warnings)
}

/// Joins the shards of `simulate` or `events`. Each folder is a shard's, or holds shards' folders.
pub fn merge(folders: &[PathBuf], options: &Options) -> Result<Outcome> {
    let shards = Shards::find(folders)?;
    let warnings = check(&shards, options)?;
    let (config, effort) = (&shards.config, shards.effort());
    let mut plans = match &shards.members[0].1.work {
        Work::Simulate(_) => spectra_plans(config, &[]),
        Work::Events(work) => plans(config, &[&work.file]),
    };
    plans.reads.extend(shards.members.iter().map(|(folder, _)| folder.clone()));
    let mut session = Session::start(options, &plans)?;
    session.monitor.warn(warnings);
    let summary = match &shards.members[0].1.work {
        Work::Simulate(first) => {
            let summary = session.summary("merge", config, effort).with("estimator", config.word(keys::ESTIMATOR));
            session.add_spectra(summary, config, (shards.spectra(first)?, effort))?
        }
        Work::Events(_) => {
            let work = shards.join_events(&mut session.draft)?;
            describe(&mut session, "merge", config, effort, &work)
        }
    };
    session.finish(config, summary.with("shards", shards.members.len()).with("missing_shards", &shards.missing))
}
