//! The options of a long run, and the signals that stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Status;
use super::console::{Console, note};
use super::output::Output;
use crate::commands::{Existing, Options, Outcome};
use crate::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "Long runs")]
pub struct LongRun {
    /// Do one share of the run, for `merge`. With `auto`, Slurm or MPI says which, and it goes to DIR/shard-0000 and so on.
    /// With `auto/N`, a job array's tasks are some of N, numbered from 0
    #[arg(long, value_name = "I/N|auto|auto/N")]
    shard: Option<String>,

    #[command(flatten)]
    checkpoints: Checkpoints,
}

#[derive(Args)]
#[command(next_help_heading = "Long runs")]
pub struct Checkpoints {
    /// Go on from the checkpoint in the result folder
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,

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

/// Turns the signal of `ulimit -f` into an ordinary error in writing, and gives the flag that SIGUSR1 sets.
pub fn survive_signals() -> Arc<AtomicBool> {
    let asked = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    for (signal, flag) in
        [(signal_hook::consts::SIGXFSZ, Arc::default()), (signal_hook::consts::SIGUSR1, asked.clone())]
    {
        drop(signal_hook::flag::register(signal, flag));
    }
    asked
}

impl LongRun {
    /// See [`Checkpoints::options`].
    pub fn options(&self, output: &Output, given: bool) -> Options {
        Options { shard: self.shard.clone(), ..self.checkpoints.options(output, given) }
    }
}

impl Checkpoints {
    /// `given` says whether the user described the run; if not, a checkpoint does.
    pub fn options(&self, output: &Output, given: bool) -> Options {
        let options = output.options();
        let resumed = if given { Existing::Resume } else { Existing::Adopt };
        let existing = if self.resume { resumed } else { options.existing };
        Options { existing, checkpoint_every: self.checkpoint_every, ..options }
    }
}

/// The first signal asks for a checkpoint. A second Ctrl-C ends the process at once.
pub fn run(console: &Console, options: Options, command: impl FnOnce(&Options) -> Result<Outcome>) -> Result<Status> {
    let warned = Arc::new(AtomicBool::new(false));
    // Without a handler a signal kills the process, which the last checkpoint survives.
    drop(signal_hook::flag::register_conditional_default(SIGINT, warned.clone()));
    drop(signal_hook::flag::register(SIGINT, warned));
    for number in [SIGINT, SIGTERM] {
        drop(signal_hook::flag::register_usize(number, console.signal.clone(), number as usize));
    }
    match console.run(options, command) {
        Err(error) if error.is_cancelled() => {
            note("interrupted", error.remedy());
            Ok(Status::Interrupted(console.signal.load(Ordering::Relaxed) as u8))
        }
        other => Ok(other?.failure().map_or(Status::Done, |failure| {
            note("not converged", failure);
            Status::Failed
        })),
    }
}
