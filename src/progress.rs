//! The one hook through which long work reports, and is stopped.

use std::borrow::Borrow;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::warning::Warning;
use crate::{Error, Result};

/// What a command tells its [`Hook`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// The work goes on. This comes very often, so answer quickly.
    Working,
    /// So much of the present stage is done, from 0 to 1.
    Fraction(f64),
    /// A fit has evaluated this χ².
    Chi2(f64),
    /// Something limits the result, or was probably not meant. Each warning comes once.
    Warning(&'a str),
    /// Something that is good to know.
    Note(&'a str),
}

/// Called from any thread while a command works. After it has answered `Break` once, the command soon ends with an
/// error that [is cancelled](Error::is_cancelled).
pub type Hook = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

#[derive(Default)]
struct Record {
    cancelled: AtomicBool,
    warnings: Mutex<Vec<Warning>>,
}

/// A hook, and what it has been told. The default has no hook, and never cancels.
#[derive(Clone, Default)]
pub struct Monitor {
    hook: Option<Hook>,
    record: Arc<Record>,
    /// The parts of the whole that lie before and after the work at hand.
    margins: [f64; 2],
    /// For work that threads share: how much of it is done, and what the work at hand weighs in it.
    share: Option<(Arc<Mutex<f64>>, f64)>,
    is_mute: bool,
}

impl Monitor {
    pub fn new(hook: Option<Hook>) -> Self {
        Self { hook, ..Self::default() }
    }

    /// For the work between two fractions of the whole.
    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { margins: [self.of_whole(from), 1.0 - self.of_whole(to)], ..self.clone() }
    }

    /// For work that can be cancelled, but whose progress another monitor tells.
    pub fn without_progress(&self) -> Self {
        Self { is_mute: true, ..self.clone() }
    }

    /// For work that is done in [pieces](Self::piece), in any order.
    pub fn counting(&self) -> Self {
        Self { share: Some((Arc::default(), 1.0)), ..self.clone() }
    }

    /// For a piece of the work at hand.
    pub fn piece(&self, fraction: f64) -> Self {
        Self { share: self.share.clone().map(|(done, weight)| (done, weight * fraction)), ..self.clone() }
    }

    /// Another fraction of the work at hand is done.
    pub fn advance(&self, fraction: f64) -> Result<()> {
        let Some((done, weight)) = &self.share else { return self.working() };
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = (*done + weight * fraction).min(1.0);
        self.done(*done)
    }

    fn of_whole(&self, fraction: f64) -> f64 {
        self.margins[0] + fraction * (1.0 - self.margins[0] - self.margins[1])
    }

    pub fn tell(&self, progress: Progress) -> Result<()> {
        if self.hook.as_ref().is_some_and(|hook| hook(progress).is_break()) {
            self.record.cancelled.store(true, Ordering::Relaxed);
        }
        if self.record.cancelled.load(Ordering::Relaxed) { Err(Error::cancelled("start it again")) } else { Ok(()) }
    }

    pub fn working(&self) -> Result<()> {
        self.tell(Progress::Working)
    }

    pub fn done(&self, fraction: f64) -> Result<()> {
        self.tell(if self.is_mute { Progress::Working } else { Progress::Fraction(self.of_whole(fraction)) })
    }

    /// If the hook cancels here, the next report of work ends it.
    pub fn note(&self, note: &str) {
        _ = self.tell(Progress::Note(note));
    }

    /// Passes on the warnings that are new.
    pub fn warn(&self, warnings: impl IntoIterator<Item = impl Borrow<Warning>>) {
        let mut known = self.record.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        for warning in warnings {
            let warning = warning.borrow();
            if known.iter().all(|known| known.text != warning.text) {
                known.push(warning.clone());
                _ = self.tell(Progress::Warning(&warning.text));
            }
        }
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.record.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The warnings as users see them.
    pub fn texts(&self) -> Vec<String> {
        self.warnings().into_iter().map(|warning| warning.text).collect()
    }
}
