//! Results go to standard output; progress and warnings go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::commands::{Options, Outcome, Progress};
use crate::{Error, Result};

pub const STDOUT: &str = "standard output";
const BAR: &str = "{wide_bar} {percent:>3} %{msg}";
const SPINNER: &str = "{spinner} {msg} ({elapsed})";
const LENGTH: u64 = 10_000;

/// If standard error is closed too, there is nobody left to tell.
pub fn note(kind: &str, text: impl Display) {
    _ = writeln!(io::stderr(), "{kind}: {text}");
}

/// Unlike `print!`, it does not panic on a closed pipe or a full disk.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| Error::writing(Path::new(STDOUT), &error))
}

/// A template and its bar, which shows on a terminal only and leaves no trace.
type Indicator = Option<(&'static str, ProgressBar)>;

#[derive(Clone)]
pub struct Console {
    pub quiet: bool,
    /// The signal that asks a run to stop, or 0.
    pub signal: Arc<AtomicUsize>,
    /// Set by the signal that asks for a checkpoint.
    save_now: Arc<AtomicBool>,
    indicator: Arc<Mutex<Indicator>>,
}

impl Console {
    pub fn new(quiet: bool, save_now: Arc<AtomicBool>) -> Self {
        Self { quiet, save_now, signal: Arc::default(), indicator: Arc::default() }
    }

    fn indicator(&self) -> MutexGuard<'_, Indicator> {
        self.indicator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show(&self, template: &'static str, update: impl FnOnce(&ProgressBar)) {
        let new = || {
            let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(LENGTH) };
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
            if !bar.is_hidden() {
                bar.enable_steady_tick(Duration::from_millis(200));
            }
            (template, bar)
        };
        let mut indicator = self.indicator();
        indicator.take_if(|(shown, _)| *shown != template);
        update(&indicator.get_or_insert_with(new).1);
    }

    fn say(&self, kind: &str, text: &str) {
        self.indicator().take();
        note(kind, text);
    }

    fn hear(&self, progress: Progress) -> ControlFlow<()> {
        match progress {
            Progress::Working => {}
            Progress::Fraction(done) => self.show(BAR, |bar| {
                bar.set_position((done * LENGTH as f64) as u64);
                bar.set_message(if done < 0.01 {
                    String::new()
                } else {
                    format!(", {:#} to go", HumanDuration(bar.eta()))
                });
            }),
            Progress::Chi2(chi2) => self.show(SPINNER, |bar| bar.set_message(format!("χ² = {chi2:.2}"))),
            Progress::Warning(text) => self.say("warning", text),
            Progress::Note(text) => self.say("note", text),
        }
        if self.signal.load(Ordering::Relaxed) == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Runs a command, and shows its progress and warnings.
    pub fn watch<T>(&self, mut options: Options, command: impl FnOnce(&Options) -> Result<T>) -> Result<T> {
        let console = self.clone();
        options.save_now = self.save_now.clone();
        options.hook = Some(Arc::new(move |progress| console.hear(progress)));
        let result = command(&options);
        self.indicator().take();
        result
    }

    pub fn report(&self, text: &str) -> Result<()> {
        if self.quiet { Ok(()) } else { print(&format!("{text}\n")) }
    }

    /// Runs a command, and prints its account. A run that was complete already has none.
    pub fn run(&self, options: Options, command: impl FnOnce(&Options) -> Result<Outcome>) -> Result<Outcome> {
        let outcome = self.watch(options, command)?;
        let account = outcome.to_string();
        if let Some(folder) = outcome.folder().filter(|_| !account.is_empty()) {
            self.report(&format!("{account}\nResults are in {}", folder.display()))?;
        }
        Ok(outcome)
    }
}
