//! The processes that a fit has computed last, which it need not compute again.

use std::sync::Arc;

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
    /// The most recent come first.
    known: Vec<Known>,
    /// So many versions of each process are kept.
    versions: usize,
}

impl Processes {
    pub fn new(method: Method, cache: Cache, binning: Binning, versions: usize) -> Self {
        Self { method, cache, binning, known: Vec::new(), versions }
    }

    /// Takes other steps or meshes, and forgets what the old ones gave.
    pub fn change_method(&mut self, method: Method) {
        self.method = method;
        self.known.clear();
    }

    /// The model in every bin from each replica, and how many processes had to be computed for it.
    pub fn spectra(&mut self, model: &Model, monitor: &Monitor) -> Result<(Vec<Vec<f64>>, usize)> {
        let (processes, shift) = (model.processes(), model.laboratory_centre());
        (self.binning.shift, self.binning.centre) = (shift, model.centre);
        let is_current = |known: &Known| known.shift == shift && known.process == *processes[known.index];
        let find = |index: usize| self.known.iter().find(|known| known.index == index && is_current(known));
        let missing: Vec<&Process> =
            (0..processes.len()).filter(|&index| find(index).is_none()).map(|i| processes[i]).collect();
        self.cache.prepare(&missing);
        let fetch = |(index, &process): (usize, &&Process)| {
            if let Some(known) = find(index) {
                return Ok(known.clone());
            }
            let replicas =
                self.method.compute(model, index, self.cache.relaxation(process)?, &self.binning, monitor)?;
            Ok(Known { index, shift, process: process.clone(), replicas: Arc::new(replicas) })
        };
        let current: Vec<Known> = processes.par_iter().enumerate().with_max_len(1).map(fetch).collect::<Result<_>>()?;
        let spectrum = |replica: usize| {
            let parts =
                self.binning.parts(model, |channel| Some(&current[model.process_index(channel)?].replicas[replica]));
            parts.chunks(model.channels().len()).map(|parts| parts.iter().sum()).collect()
        };
        let spectra = (0..current[0].replicas.len()).map(spectrum).collect();
        self.known.retain(|known| !is_current(known));
        self.known.splice(..0, current);
        self.known.truncate(self.versions * processes.len());
        Ok((spectra, missing.len()))
    }
}
