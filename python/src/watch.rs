//! Work that runs beside the interpreter, which meanwhile passes on warnings and listens for Ctrl-C.
//!
//! Each call has threads of its own. None is left when it returns, so a process can be forked at any time after.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use rdm_mc::commands::{Destination, Existing, Options, Progress};

use crate::raise;
use crate::wording::for_python;

/// The attributes of `rdm_mc._options.Settings`.
#[derive(FromPyObject)]
#[allow(clippy::struct_excessive_bools)]
pub struct Settings<'py> {
    out: Option<PathBuf>,
    force: bool,
    resume: bool,
    figures: bool,
    allow_missing: bool,
    shard: Option<String>,
    checkpoint_every: f64,
    threads: Option<usize>,
    progress: Option<Bound<'py, PyAny>>,
    warn: Bound<'py, PyAny>,
    save_requests: Bound<'py, PyList>,
}

/// What the work and the interpreter know of each other. A warning comes as a message, and `None` is the end.
struct Link {
    messages: Sender<Option<String>>,
    /// The bits of the fraction that is done.
    fraction: AtomicU64,
    cancelled: AtomicBool,
}

impl Link {
    fn hear(&self, progress: Progress) -> ControlFlow<()> {
        match progress {
            Progress::Warning(text) | Progress::Note(text) => drop(self.messages.send(Some(for_python(text)))),
            Progress::Fraction(done) => self.fraction.store(done.to_bits(), Relaxed),
            _ => {}
        }
        if self.cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Settings<'_> {
    fn options(&self, link: Arc<Link>) -> Options {
        let mut options = Options::default();
        options.out = self.out.clone().map_or(Destination::Memory, Destination::Folder);
        if self.force || self.resume {
            options.existing = if self.force { Existing::Replace } else { Existing::Resume };
        }
        (options.figures, options.allow_missing) = (self.figures, self.allow_missing);
        (options.shard, options.checkpoint_every) = (self.shard.clone(), self.checkpoint_every);
        options.hook = Some(Arc::new(move |progress| link.hear(progress)));
        options
    }

    /// Until the work ends, or Python raises an exception.
    fn listen(&self, link: &Link, save_now: &AtomicBool, mut messages: Receiver<Option<String>>) -> PyResult<()> {
        let py = self.warn.py();
        loop {
            let messages = &mut messages;
            let message = py.detach(move || messages.recv_timeout(Duration::from_millis(50)));
            py.check_signals()?;
            if !self.save_requests.is_empty() {
                self.save_requests.del_item(0)?;
                save_now.store(true, Relaxed);
            }
            if let Some(progress) = &self.progress {
                progress.call1((f64::from_bits(link.fraction.load(Relaxed)),))?;
            }
            match message {
                Ok(Some(warning)) => drop(self.warn.call1((warning,))?),
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Ok(()),
            }
        }
    }

    pub fn run<T: Send>(&self, work: impl FnOnce(&Options) -> rdm_mc::Result<T> + Send) -> PyResult<T> {
        let (sender, messages) = channel();
        let link = Arc::new(Link { messages: sender, fraction: AtomicU64::new(0), cancelled: AtomicBool::new(false) });
        let (options, threads) = (self.options(link.clone()), self.threads);
        let pooled = || rdm_mc::internal::on_own_threads(threads, || work(&options));
        let guarded = || {
            let result = catch_unwind(AssertUnwindSafe(pooled));
            drop(link.messages.send(None));
            result
        };
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, guarded)?;
            let heard = self.listen(&link, &options.save_now, messages);
            link.cancelled.store(heard.is_err(), Relaxed);
            let result = self.warn.py().detach(|| worker.join().flatten());
            heard?;
            let result =
                result.map_err(|_| PyRuntimeError::new_err("rdm-mc has met a fault of its own; please report it"))?;
            result.map_err(raise)
        })
    }
}
