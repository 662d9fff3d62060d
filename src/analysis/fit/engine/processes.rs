//! The processes that a fit has computed last, which it need not compute again.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::method::Method;
use crate::Result;
use crate::physics::{Cache, Model, Process};
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities};

/// A process with its index, its centre in the laboratory, and the probabilities from each replica.
#[derive(Clone)]
struct Known {
    index: usize,
    shift: f64,
    process: Process,
    replicas: Arc<Vec<Probabilities>>,
}

pub struct Processes {
    pub method: Method,
    pub cache: Cache,
    binning: Binning,
    /// The most recent come first. It is locked only to look and to enter, so threads compute side by side.
    known: Mutex<Vec<Known>>,
    /// How many times a process had to be computed.
    pub computed: AtomicUsize,
    /// So many versions of each process are kept.
    versions: usize,
}

impl Processes {
    pub fn new(method: Method, cache: Cache, binning: Binning, versions: usize) -> Self {
        Self { method, cache, binning, known: Mutex::default(), computed: AtomicUsize::new(0), versions }
    }

    fn known(&self) -> MutexGuard<'_, Vec<Known>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes other steps or meshes, and forgets what the old ones gave.
    pub fn change_method(&mut self, method: Method) {
        self.method = method;
        self.known().clear();
    }

    /// The model in every bin, from each replica. A process that no bin sees is not computed.
    pub fn spectra(&self, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let (processes, shift) = (model.processes(), model.laboratory_centre());
        let binning = &*self.binning.centred_like(model);
        let is_current = |known: &Known| known.shift == shift && known.process == *processes[known.index];
        let find = |index: usize| self.known().iter().find(|known| known.index == index && is_current(known)).cloned();
        let seen = binning.seen_processes(model).into_iter().enumerate().filter(|own| own.1);
        let found: Vec<(usize, Option<Known>)> = seen.map(|(index, _)| (index, find(index))).collect();
        let missing: Vec<&Process> = found.iter().filter(|own| own.1.is_none()).map(|own| processes[own.0]).collect();
        self.cache.prepare(&missing);
        self.computed.fetch_add(missing.len(), Ordering::Relaxed);
        let compute = |index: usize| {
            let relaxation = self.cache.relaxation(processes[index])?;
            let replicas = Arc::new(self.method.compute(model, index, relaxation, binning, monitor)?);
            Ok(Known { index, shift, process: processes[index].clone(), replicas })
        };
        let fetch = |(index, found): (usize, Option<Known>)| found.map_or_else(|| compute(index), Ok);
        let current: Vec<Known> = found.into_par_iter().with_max_len(1).map(fetch).collect::<Result<_>>()?;
        let spectrum = |replica: usize| {
            let of = |process: Option<usize>| current.iter().find(|known| Some(known.index) == process);
            let parts = binning.parts(model, |channel| Some(&of(model.process_index(channel))?.replicas[replica]));
            parts.chunks(model.channels().len()).map(|parts| parts.iter().sum()).collect()
        };
        let spectra = (0..current.first().map_or(1, |known| known.replicas.len())).map(spectrum).collect();
        let mut known = self.known();
        known.retain(|known| !is_current(known));
        known.splice(..0, current);
        known.truncate(self.versions * processes.len());
        Ok(spectra)
    }
}
