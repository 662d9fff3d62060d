//! χ² as a function of the free parameters.

use pyo3::prelude::*;
use rdm_mc::commands;

use crate::commands::{Named, parts};
use crate::config::Config;
use crate::raise;
use crate::watch::Settings;

#[pyclass(frozen, module = "rdm_mc._core")]
pub struct Chi2 {
    function: commands::Chi2,
    #[pyo3(get)]
    keys: Vec<String>,
    #[pyo3(get)]
    start: Vec<f64>,
    #[pyo3(get)]
    bounds: Vec<(f64, f64)>,
}

#[pymethods]
impl Chi2 {
    #[new]
    fn new(configs: Named, shared: Vec<String>, settings: Settings) -> PyResult<Self> {
        let parts = parts(&configs);
        let function = settings.run(|options| commands::Chi2::jointly(&parts, &shared, options))?;
        // Minimisers subtract the bounds, which would overflow at the largest number.
        let open = |end: f64| if end.abs() == f64::MAX { end * 2.0 } else { end };
        Ok(Self {
            keys: function.keys().into_iter().map(str::to_owned).collect(),
            start: function.start().to_vec(),
            bounds: function.bounds().iter().map(|bounds| (open(bounds.low), open(bounds.high))).collect(),
            function,
        })
    }

    fn residuals(&self, values: Vec<f64>, settings: Settings) -> PyResult<Vec<f64>> {
        settings.run(|options| self.function.residuals(&values, options))
    }

    fn model(&self, values: Vec<f64>, settings: Settings) -> PyResult<Vec<f64>> {
        settings.run(|options| self.function.model(&values, options))
    }

    fn gradient(&self, values: Vec<f64>, settings: Settings) -> PyResult<Vec<f64>> {
        settings.run(|options| self.function.gradient(&values, options))
    }

    fn configs(&self, values: Vec<f64>) -> PyResult<Vec<(String, Config)>> {
        Ok(self.function.configs(&values).map_err(raise)?.into_iter().map(|(name, own)| (name, Config(own))).collect())
    }
}
