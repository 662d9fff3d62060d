//! A long run: its share of the work, and its checkpoints.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::cluster::{self, Environment};
use super::options::{Destination, Existing, Options};
use super::outcome::{Outcome, Record};
use super::session::Session;
use crate::monte_carlo::Shard;
use crate::results::schema::{Summary, file};
use crate::results::{Array, CHECKPOINT, Claim, Files, Folder, Plans, SHARD, State};
use crate::{Config, Error, Result};

pub struct Job {
    pub config: Config,
    pub shard: Shard,
    /// Whether it was asked for as a shard, and so leaves one.
    pub is_shard: bool,
    pub session: Session,
    /// The checkpoint that it goes on from.
    pub resumed: Option<State>,
    interval: f64,
    saved: Instant,
    save_now: Arc<AtomicBool>,
}

pub fn other_run(folder: &Path, difference: &str) -> Error {
    let remedy = "give the arguments that it began with, or only --out and --resume";
    Error::new(format!("{} holds another run: {difference}", folder.display()), remedy)
}

pub fn shard(options: &Options) -> Result<Option<Shard>> {
    let shard = |text: &str| match cluster::automatic(text) {
        Some(tasks) => cluster::shard(Environment::OWN, tasks, options.out.path().filter(|path| *path != "-")),
        None => text.parse(),
    };
    options.shard.as_deref().map(shard).transpose()
}

/// The run that was asked for.
struct Request<'a> {
    /// Nothing if a checkpoint is to say what it is.
    config: Option<&'a Config>,
    shard: Option<Shard>,
}

impl Request<'_> {
    fn check(&self, stored: &Config, shard: Shard, path: &Path) -> Result<()> {
        if self.shard.map_or(self.config.is_some() && shard.count > 1, |asked| asked != shard) {
            return Err(other_run(path, &format!("it is shard {shard}")));
        }
        let difference = self.config.and_then(|config| State::difference(stored, config));
        difference.map_or(Ok(()), |text| Err(other_run(path, &text)))
    }

    /// The run in a folder without a checkpoint, if it has ended.
    fn completed(&self, command: &str, path: &Path) -> Result<Option<Outcome>> {
        let files = Files::of(path);
        let Some(summary) = files.read(file::SUMMARY)? else {
            if self.config.is_none() && self.shard.is_none() {
                let remedy = "repeat the run's whole command with --resume, which then starts it";
                return Err(Error::new(format!("{} holds no checkpoint", path.display()), remedy));
            }
            return Ok(None);
        };
        if serde_json::from_slice::<Summary>(&summary).is_ok_and(|summary| summary.command != command) {
            return Err(other_run(path, &format!("it is not one of `{command}`")));
        }
        let shard = if path.join(SHARD).exists() { State::read(&path.join(SHARD))?.shard } else { Shard::WHOLE };
        let config = Config::load(path.join(file::CONFIG))?;
        self.check(&config, shard, path)?;
        // Claiming it tidies what a run leaves that is killed in its last moment.
        drop(Folder::claim(Some(path), Claim::Amend, &Plans::default())?);
        let has_figures = command == "simulate" && shard.count == 1;
        Ok(Some(Outcome::new(config, files, Record { has_figures, ..Record::default() })))
    }
}

impl Job {
    /// Takes the folder and does the work, unless the run to be resumed is complete.
    pub fn run(
        command: &str,
        config: &Config,
        options: &Options,
        mut plans: Plans,
        work: impl FnOnce(Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let request =
            Request { config: (options.existing != Existing::Adopt).then_some(config), shard: shard(options)? };
        // Every task of a launcher has the same arguments, so each needs a folder of its own.
        let out = match (options.out.path(), request.shard) {
            (Some(path), Some(shard)) if options.shard.as_deref().and_then(cluster::automatic).is_some() => {
                Destination::Folder(Array::shard_folder(path, shard.index))
            }
            (None, _) if options.resumes() => {
                return Err(Error::new("there is no folder to resume", "name it as `out`"));
            }
            _ => options.out.clone(),
        };
        let old = out.path().filter(|_| options.resumes());
        let interrupted = old.filter(|path| path.join(CHECKPOINT).exists());
        if let Some(path) = old.filter(|_| interrupted.is_none())
            && let Some(outcome) = request.completed(command, path)?
        {
            options.monitor().note(&format!("the run in {} is complete", path.display()));
            return Ok(outcome);
        }
        plans.writes.extend(request.shard.map(|_| SHARD.to_owned()));
        let session = Session::claim(options, &out, interrupted.is_some(), &plans.of(command))?;
        let (config, shard, resumed) = match interrupted {
            Some(path) => {
                let state = State::read(&path.join(CHECKPOINT))?;
                let stored = state.config(&path.join(CHECKPOINT))?;
                request.check(&stored, state.shard, path)?;
                (stored, state.shard, Some(state))
            }
            None => (config.clone(), request.shard.unwrap_or(Shard::WHOLE), None),
        };
        let is_shard = request.shard.is_some() || shard.count > 1;
        work(Self {
            config,
            shard,
            is_shard,
            session,
            resumed,
            interval: options.checkpoint_every,
            saved: Instant::now(),
            save_now: options.save_now.clone(),
        })
    }

    pub fn path(&self) -> PathBuf {
        self.session.draft.folder.as_ref().map(|folder| folder.path.clone()).unwrap_or_default()
    }

    pub fn other_command(&self) -> Error {
        other_run(&self.path(), "it is one of another command")
    }

    /// Marks the folder as this run's, so that it can be resumed from any moment on.
    pub fn begin(&mut self, state: &State) -> Result<()> {
        let folder = self.session.draft.folder.as_mut().filter(|_| self.resumed.is_none());
        folder.map_or(Ok(()), |folder| folder.checkpoint(&state.to_bytes(), false))
    }

    /// Passes on how a round ended. It saves the state if that is due, or if the round was cancelled.
    pub fn pause<T>(&mut self, round: Result<T>, state: impl FnOnce() -> Result<State>) -> Result<T> {
        let cancelled = round.as_ref().is_err_and(Error::is_cancelled);
        let asked = self.save_now.swap(false, Ordering::Relaxed);
        let is_due = cancelled || asked || self.saved.elapsed().as_secs_f64() >= self.interval;
        let Some(folder) = self.session.draft.folder.as_mut().filter(|_| is_due) else { return round };
        folder.checkpoint(&state()?.to_bytes(), true)?;
        self.saved = Instant::now();
        if asked {
            self.session
                .monitor
                .note(&format!("a checkpoint is saved in {}, and the run goes on", folder.path.display()));
        }
        if cancelled {
            Err(Error::cancelled(format!("go on with --out {} --resume", folder.path.display())))
        } else {
            round
        }
    }
}
