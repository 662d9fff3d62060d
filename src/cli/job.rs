//! A long run: its share of the work, its checkpoints, and the signals that stop it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use clap::Args;
use rdm_mc::monte_carlo::Shard;
use rdm_mc::results::{CHECKPOINT, Claim, Folder, SHARD, State};
use rdm_mc::{Config, Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::output::Output;
use super::{Status, cluster, console};

#[derive(Args)]
#[command(next_help_heading = "Long runs")]
pub struct LongRun {
    /// Do one share of the run, for `merge`. With `auto`, Slurm or MPI says which, and it goes to DIR/shard-I
    #[arg(long, value_name = "I/N|auto")]
    shard: Option<String>,

    /// Go on from the checkpoint in the result folder
    #[arg(long, requires = "out", conflicts_with = "force")]
    pub resume: bool,

    /// Seconds between checkpoints
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0, value_parser = seconds)]
    checkpoint_every: f64,
}

fn seconds(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|seconds| *seconds >= 0.0)
        .ok_or_else(|| Error::new("this is not a time", "give seconds, 0 or more"))
}

/// Turns the signal of `ulimit -f` into an ordinary error in writing.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}

pub struct Job {
    pub config: Config,
    pub shard: Shard,
    /// Whether it was asked for as a shard, and so leaves one.
    pub is_shard: bool,
    pub folder: Folder,
    /// The checkpoint that it goes on from.
    pub resumed: Option<State>,
    interval: f64,
    saved: Instant,
    signal: Arc<AtomicUsize>,
}

fn other_run(folder: &Path, difference: &str) -> Error {
    let remedy = "give the arguments that it began with, or only --out and --resume";
    Error::new(format!("{} holds another run: {difference}", folder.display()), remedy)
}

impl LongRun {
    pub fn shard(&self) -> Result<Option<Shard>> {
        self.shard.as_deref().map(|text| if text == "auto" { cluster::shard() } else { text.parse() }).transpose()
    }

    /// Every task of a launcher has the same arguments, so each needs a folder of its own.
    fn path(&self, output: &Output, shard: Option<Shard>) -> Option<PathBuf> {
        let own =
            shard.filter(|_| self.shard.as_deref() == Some("auto")).map(|shard| format!("shard-{:04}", shard.index));
        output.out.as_ref().map(|out| own.map_or_else(|| out.clone(), |own| out.join(own)))
    }

    /// Takes the folder. There is no job if the run to be resumed is complete. `given` says whether the user
    /// described the run; if not, a checkpoint does.
    pub fn start(&self, command: &str, output: &Output, config: Config, given: bool) -> Result<Option<Job>> {
        let asked = self.shard()?;
        let path = self.path(output, asked);
        let holds = |name: &str| path.as_ref().is_some_and(|path| path.join(name).exists());
        let same_run = |stored: &Config, shard: Shard, path: &Path| {
            if asked.is_some_and(|asked| asked != shard) || (given && asked.is_none() && shard.count > 1) {
                return Err(other_run(path, &format!("it is shard {shard}")));
            }
            State::difference(&stored.with_bare_data().to_toml(), &config.with_bare_data().to_toml())
                .filter(|_| given)
                .map_or(Ok(()), |text| Err(other_run(path, &text)))
        };
        let resuming = self.resume && holds(CHECKPOINT);
        if let Some(path) = path.as_ref().filter(|_| self.resume && !resuming && holds("summary.json")) {
            let summary = std::fs::read_to_string(path.join("summary.json")).unwrap_or_default();
            if serde_json::from_str::<serde_json::Value>(&summary).is_ok_and(|summary| summary["command"] != command) {
                return Err(other_run(path, &format!("it is not one of `{command}`")));
            }
            let shard = if holds(SHARD) { State::read(&path.join(SHARD))?.shard } else { Shard::WHOLE };
            same_run(&Config::load(path.join("config.toml"))?, shard, path)?;
            // Claiming it tidies what a run leaves that is killed in its last moment.
            drop(Folder::claim(Some(path), Claim::Amend)?);
            console::note("note", format_args!("the run in {} is complete", path.display()));
            return Ok(None);
        }
        if let Some(path) = path.as_ref().filter(|_| self.resume && !resuming && !given && asked.is_none()) {
            return Err(Error::new(
                format!("{} holds no checkpoint", path.display()),
                "repeat the run's whole command with --resume, which then starts it",
            ));
        }
        let claim = if resuming {
            Claim::Resume
        } else if output.force {
            Claim::Replace
        } else {
            Claim::Refuse
        };
        let folder = Folder::claim(path.as_deref(), claim)?;
        let checkpoint = folder.path.join(CHECKPOINT);
        let resumed = resuming.then(|| State::read(&checkpoint)).transpose()?;
        let (config, shard) = match &resumed {
            Some(state) => {
                let stored = state.config(&checkpoint)?;
                same_run(&stored, state.shard, &folder.path)?;
                (stored, state.shard)
            }
            None => (config, asked.unwrap_or(Shard::WHOLE)),
        };
        let is_shard = asked.is_some() || shard.count > 1;
        Ok(Some(Job {
            config,
            shard,
            is_shard,
            folder,
            resumed,
            interval: self.checkpoint_every,
            saved: Instant::now(),
            signal: watch_signals(),
        }))
    }
}

/// The first signal asks for a checkpoint. A second Ctrl-C ends the process at once.
fn watch_signals() -> Arc<AtomicUsize> {
    let (signal, warned) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    // Without a handler a signal kills the process, which the last checkpoint survives.
    drop(signal_hook::flag::register_conditional_default(SIGINT, warned.clone()));
    drop(signal_hook::flag::register(SIGINT, warned));
    for number in [SIGINT, SIGTERM] {
        drop(signal_hook::flag::register_usize(number, signal.clone(), number as usize));
    }
    signal
}

impl Job {
    pub fn checkpoint_path(&self) -> PathBuf {
        self.folder.path.join(CHECKPOINT)
    }

    pub fn other_command(&self) -> Error {
        other_run(&self.folder.path, "it is one of another command")
    }

    /// Marks the folder as this run's, so that it can be resumed from any moment on.
    pub fn begin(&mut self, state: &State) -> Result<()> {
        if self.resumed.is_some() { Ok(()) } else { self.folder.checkpoint(&state.to_bytes(), false) }
    }

    /// Between two rounds: saves the state if that is due, and says whether a signal ends the run.
    pub fn pause(&mut self, state: impl FnOnce() -> Result<State>) -> Result<Option<Status>> {
        let signal = self.signal.load(Ordering::Relaxed);
        if signal != 0 || self.saved.elapsed().as_secs_f64() >= self.interval {
            self.folder.checkpoint(&state()?.to_bytes(), true)?;
            self.saved = Instant::now();
        }
        if signal == 0 {
            return Ok(None);
        }
        console::note("interrupted", format_args!("go on with --out {} --resume", self.folder.path.display()));
        Ok(Some(Status::Interrupted(signal as u8)))
    }
}
