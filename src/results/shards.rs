//! The shards of one run, found, checked and joined.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::events::{Printer, copy_events};
use super::files::Draft;
use super::old_formats::StateUpgrade;
use super::state::{CHECKPOINT, SHARD, State, Work};
use crate::analysis::{EventSums, Sample};
use crate::config::Config;
use crate::monte_carlo::{Layout, Shard};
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

/// How two stored configurations differ, if they do. A later release writes more keys for the same run.
fn difference(a: &str, b: &str) -> Option<String> {
    if a == b {
        return None;
    }
    match [a, b].map(|text| Config::from_toml(text, Path::new(""))) {
        [Ok(a), Ok(b)] => State::difference(&a, &b),
        _ => Some("one has a configuration that cannot be read".to_owned()),
    }
}

/// How two states fail to be of one run. Their steps and their channels' shares may differ. Their numbers of replicas
/// may not, because two shards could then hold the same replica.
fn disagreement(a: &State, b: &State) -> Option<String> {
    difference(&a.config, &b.config).or_else(|| match (&a.work, &b.work) {
        _ if a.shard.count != b.shard.count => Some(format!("shard {} against shard {}", a.shard, b.shard)),
        (Work::Simulate(x), Work::Simulate(y)) => {
            let [x, y] = [x, y].map(|work| work.layout.replicas);
            (x != y).then(|| format!("different releases planned them, with {x} and with {y} replicas"))
        }
        (Work::Events(_), Work::Events(_)) => None,
        _ => Some("they come from different commands".to_owned()),
    })
}

/// The layout of the same run's shards in the folders beside `folder`, if there are any. Damaged ones are passed over.
pub fn layout_beside(folder: &Path, config: &str, shard: Shard) -> Option<Layout> {
    let own = folder.canonicalize().ok()?;
    let mut neighbours: Vec<PathBuf> = own.parent()?.read_dir().ok()?.flatten().map(|entry| entry.path()).collect();
    neighbours.retain(|path| *path != own);
    neighbours.sort();
    let files = neighbours.iter().flat_map(|path| [SHARD, CHECKPOINT].map(|name| path.join(name)));
    let mut upgrade = StateUpgrade::default();
    let mut other_runs: Vec<String> = Vec::new();
    for state in files
        .filter(|path| State::may_be_one(path))
        .filter_map(|path| State::read_one_of_many(&path, &mut upgrade).ok())
    {
        let Work::Simulate(work) = state.work else { continue };
        if state.shard.count == shard.count && !other_runs.contains(&state.config) {
            if difference(&state.config, config).is_none() {
                return Some(work.layout);
            }
            other_runs.push(state.config);
        }
    }
    None
}

impl Shards {
    pub fn find(paths: &[PathBuf]) -> Result<Self> {
        let folders = paths.iter().map(|path| shard_folders(path)).collect::<Result<Vec<_>>>()?.concat();
        let (finished, unfinished): (Vec<_>, Vec<_>) =
            folders.into_iter().partition(|path| !path.join(CHECKPOINT).exists());
        let mut members: Vec<(PathBuf, State)> = Vec::new();
        let mut upgrade = StateUpgrade::default();
        for path in finished {
            let mut state = State { numbers: Vec::new(), ..State::read_one_of_many(&path.join(SHARD), &mut upgrade)? };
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

    /// The replicas of all shards of `simulate`, if there are any. The shards are read one at a time.
    pub fn join_samples(&self) -> Result<Option<Sample>> {
        let channels = self.config.model()?.channels().len();
        let mut whole: Option<Sample> = None;
        let mut checked = None;
        let mut upgrade = StateUpgrade::default();
        for path in self.members.iter().map(|(folder, _)| folder.join(SHARD)) {
            let state = State::read_one_of_many(&path, &mut upgrade)?;
            let Work::Simulate(work) = &state.work else { continue };
            if checked.as_ref() != Some(&work.sections) {
                State::check_sections(work, &self.config, &path)?;
                checked = Some(work.sections.clone());
            }
            let sample = state.sample(work, channels, &path)?;
            match &mut whole {
                // A shard without replicas has no say in the layout, the sections or the steps.
                Some(_) if work.replicas == 0 => {}
                Some(whole) if whole.tally.tally.replicas > 0 => whole.join(&sample),
                _ => whole = Some(sample),
            }
        }
        Ok(whole)
    }

    /// Writes the file that the whole run of `events` would have written.
    pub fn join_events(&self, draft: &mut Draft) -> Result<EventSums> {
        let remedy = "give the shards' files to pandas, polars or pyarrow as a list, which they read as one table";
        let printer = Printer::of(&self.config)?.ok_or_else(|| Error::new("Parquet files are not merged", remedy))?;
        let name = Printer::file_name(Some(&printer));
        let mut whole = EventSums::default();
        draft.stream(&name, |write| {
            write(&printer.head())?;
            for (folder, state) in &self.members {
                if let Work::Events(work) = &state.work {
                    let path = folder.join(&name);
                    let file = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
                    copy_events(&work.extent, file, &path, &mut *write)?;
                    whole.join(&state.event_sums(work));
                }
            }
            write(&printer.tail())
        })?;
        Ok(whole)
    }
}
