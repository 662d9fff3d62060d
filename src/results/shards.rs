//! The shards of one run, found, checked and joined.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::events::stream::{copy_events, printer};
use super::files::Draft;
use super::state::{CHECKPOINT, EventWork, SHARD, SpectraWork, State, Work};
use super::summary::Effort;
use crate::analysis::{Run, Spectra};
use crate::config::Config;
use crate::monte_carlo::Shard;
use crate::{Error, Result};

pub struct Shards {
    pub config: Config,
    /// Each one's folder and its state without the tally, in the order of their indices.
    pub members: Vec<(PathBuf, State)>,
    pub missing: Vec<u64>,
    /// The folders of shards that were interrupted, and count as missing.
    pub unfinished: Vec<PathBuf>,
}

/// The folder itself if a shard ran in it, and otherwise those of its subfolders in which one did.
fn shard_folders(path: &Path) -> Result<Vec<PathBuf>> {
    let is_shard = |path: &Path| path.join(SHARD).exists() || path.join(CHECKPOINT).exists();
    if is_shard(path) {
        return Ok(vec![path.to_owned()]);
    }
    let entries = std::fs::read_dir(path).map_err(|error| Error::reading(path, &error))?;
    let mut folders: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(|path| is_shard(path)).collect();
    folders.sort();
    if folders.is_empty() {
        let remedy = "name the folders of runs made with --shard, or the folder that holds them";
        return Err(Error::new(format!("{} holds no {SHARD}", path.display()), remedy));
    }
    Ok(folders)
}

/// How two states fail to be of one run.
fn disagreement(a: &State, b: &State) -> Option<String> {
    // A later release writes more keys for the same run.
    let difference = || match [a, b].map(|state| state.config(Path::new(""))) {
        [Ok(a), Ok(b)] => State::difference(&a, &b),
        _ => Some("one has a configuration that cannot be read".to_owned()),
    };
    (a.config != b.config).then(difference).flatten().or_else(|| match (&a.work, &b.work) {
        _ if a.shard.count != b.shard.count => Some(format!("shard {} against shard {}", a.shard, b.shard)),
        (Work::Simulate(x), Work::Simulate(y)) if x.layout == y.layout && a.effort.steps == b.effort.steps => None,
        (Work::Events(_), Work::Events(_)) if a.effort.steps == b.effort.steps => None,
        _ => Some("they come from different commands or releases".to_owned()),
    })
}

impl Shards {
    pub fn find(paths: &[PathBuf]) -> Result<Self> {
        let folders = paths.iter().map(|path| shard_folders(path)).collect::<Result<Vec<_>>>()?.concat();
        let (finished, unfinished): (Vec<_>, Vec<_>) =
            folders.into_iter().partition(|path| !path.join(CHECKPOINT).exists());
        let mut members: Vec<(PathBuf, State)> = Vec::new();
        for path in finished {
            let mut state = State { numbers: Vec::new(), ..State::read(&path.join(SHARD))? };
            if let Some((first_path, first)) = members.first() {
                if let Some(how) = disagreement(first, &state) {
                    let cause = format!("{} and {} are of different runs: {how}", first_path.display(), path.display());
                    return Err(Error::new(cause, "merge shards whose arguments differ only in --shard I"));
                }
                state.config = String::new();
            }
            members.push((path, state));
        }
        let (path, first) =
            members.first().ok_or_else(|| Error::new("no shard has finished", "go on with them with --resume"))?;
        let (config, count) = (first.config(&path.join(SHARD))?, first.shard.count);
        members.sort_by_key(|(_, state)| state.shard.index);
        if let Some([(a, state), (b, _)]) = members.windows(2).find(|pair| pair[0].1.shard == pair[1].1.shard) {
            return Err(Error::new(
                format!("shard {} is given twice, as {} and {}", state.shard, a.display(), b.display()),
                "name each once",
            ));
        }
        let missing = (0..count)
            .filter(|index| members.binary_search_by_key(index, |(_, state)| state.shard.index).is_err())
            .collect();
        Ok(Self { config, members, missing, unfinished })
    }

    pub fn effort(&self) -> Effort {
        Effort {
            particles: self.members.iter().map(|(_, state)| state.effort.particles).sum(),
            ..self.members[0].1.effort
        }
    }

    /// `first` is the work of any one of them.
    pub fn spectra(&self, first: &SpectraWork) -> Result<Spectra> {
        let mut run = Run::new(&self.config, Shard::WHOLE)?;
        let mut tally = run.tally.clone();
        for path in self.members.iter().map(|(folder, _)| folder.join(SHARD)) {
            let state = State::read(&path)?;
            if let Work::Simulate(work) = &state.work {
                let mut own = state.tally(work, &self.config, &path)?;
                let bins = work.bins.min(tally.scatter.len());
                own.truncate(bins);
                tally.truncate(bins);
                tally.join(&own);
            }
        }
        if tally.replicas < 2 {
            return Err(Error::new(
                "these shards hold fewer than two replicas, and so give no errors",
                "add more of the run's shards",
            ));
        }
        run.restore(first.layout.clone(), tally)?;
        let mut spectra = run.bare_spectra()?;
        spectra.warnings.splice(..0, first.warning.clone());
        Ok(spectra)
    }

    /// Writes the file that the whole run would have written.
    pub fn join_events(&self, draft: &mut Draft) -> Result<EventWork> {
        let remedy = "give the shards' files to pandas, polars or pyarrow as a list, which they read as one table";
        let printer = printer(&self.config)?.ok_or_else(|| Error::new("Parquet files are not merged", remedy))?;
        let mut whole = EventWork { file: printer.file_name(), ..EventWork::default() };
        draft.stream(&printer.file_name(), |write| {
            write(&printer.head())?;
            for (path, state) in &self.members {
                if let Work::Events(work) = &state.work {
                    let path = path.join(&whole.file);
                    let file = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
                    copy_events(work, file, &path, &mut *write)?;
                    (whole.events, whole.energy) = (whole.events + work.events, whole.energy + work.energy);
                }
            }
            write(&printer.tail())
        })?;
        Ok(whole)
    }
}
