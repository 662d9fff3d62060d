//! χ² as a function of the free parameters.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use rdm_mc::commands;

use crate::config::Config;
use crate::raise;
use crate::watch::Settings;

/// Calls from several threads take turns.
#[pyclass(frozen, module = "rdm_mc._core")]
pub struct Chi2 {
    function: Mutex<commands::Chi2>,
    #[pyo3(get)]
    keys: Vec<String>,
    #[pyo3(get)]
    start: Vec<f64>,
    #[pyo3(get)]
    bounds: Vec<(f64, f64)>,
}

impl Chi2 {
    /// Never while attached to the interpreter, which would then stand still.
    fn turn(&self) -> MutexGuard<'_, commands::Chi2> {
        self.function.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Chi2 {
    #[new]
    fn new(config: &Config, settings: Settings) -> PyResult<Self> {
        let function = settings.run(|options| commands::Chi2::new(&config.0, options))?;
        // Minimisers subtract the bounds, which would overflow at the largest number.
        let open = |end: f64| if end.abs() == f64::MAX { end * 2.0 } else { end };
        Ok(Self {
            keys: function.keys().into_iter().map(str::to_owned).collect(),
            start: function.start().to_vec(),
            bounds: function.bounds().iter().map(|bounds| (open(bounds.low), open(bounds.high))).collect(),
            function: Mutex::new(function),
        })
    }

    fn residuals(&self, values: Vec<f64>, settings: Settings) -> PyResult<Vec<f64>> {
        settings.run(|options| self.turn().residuals(&values, options))
    }

    fn config(&self, py: Python, values: Vec<f64>) -> PyResult<Config> {
        py.detach(|| self.turn().config(&values)).map(Config).map_err(raise)
    }
}
