//! A command's result, with its tables as numpy arrays.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rdm_mc::commands::{self, Column, Columns};

use crate::config::Config;
use crate::watch::Settings;
use crate::wording::for_python;
use crate::{Error, raise};

type Pieces = (String, String, Option<PathBuf>, BTreeMap<String, Vec<u8>>);

#[pyclass(frozen, module = "rdm_mc._core")]
pub struct Outcome {
    outcome: commands::Outcome,
    /// They go to Python once, without a copy.
    hadrons: Mutex<Option<Columns>>,
}

impl From<commands::Outcome> for Outcome {
    fn from(mut outcome: commands::Outcome) -> Self {
        Self { hadrons: Mutex::new(outcome.take_hadrons()), outcome }
    }
}

pub fn arrays(py: Python<'_>, columns: Columns) -> PyResult<Bound<'_, PyDict>> {
    // Through Python, so that a missing numpy is an ImportError.
    let (numpy, table) = (py.import("numpy")?, PyDict::new(py));
    for (name, column) in columns {
        let array = match column {
            Column::Reals(rows) => rows.into_pyarray(py).into_any(),
            Column::Integers(rows) => rows.into_pyarray(py).into_any(),
            Column::Flags(rows) => rows.into_pyarray(py).into_any(),
            Column::Names(names, rows) => numpy.call_method1("array", (names, "U"))?.get_item(rows.into_pyarray(py))?,
            _ => return Err(Error::new_err(format!("the column `{name}` has no array type; read it from its file"))),
        };
        table.set_item(name, array)?;
    }
    Ok(table)
}

#[pymethods]
impl Outcome {
    #[new]
    fn new(pieces: Pieces) -> PyResult<Self> {
        commands::Outcome::from_pieces(pieces).map(Self::from).map_err(raise)
    }

    fn __getnewargs__(&self) -> (Pieces,) {
        (self.outcome.to_pieces(),)
    }

    fn __str__(&self) -> String {
        self.outcome.to_string()
    }

    fn config(&self) -> Config {
        Config(self.outcome.config().clone())
    }

    fn parts(&self) -> Vec<(String, Self)> {
        self.outcome.parts().iter().map(|(name, part)| (name.clone(), part.clone().into())).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.outcome.warnings().iter().map(|warning| for_python(warning)).collect()
    }

    fn folder(&self) -> Option<PathBuf> {
        self.outcome.folder().map(Into::into)
    }

    fn files(&self) -> Vec<String> {
        self.outcome.files()
    }

    fn file(&self, name: &str) -> PyResult<Vec<u8>> {
        self.outcome.file(name).map_err(raise)
    }

    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        arrays(py, py.detach(|| self.outcome.table(name)).map_err(raise)?)
    }

    fn take_hadrons<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let hadrons = self.hadrons.lock().unwrap_or_else(PoisonError::into_inner).take();
        arrays(py, hadrons.unwrap_or_default())
    }

    fn figures(&self, settings: Settings) -> PyResult<Vec<(String, Vec<u8>)>> {
        settings.run(|_| self.outcome.figures())
    }

    fn write(&self, folder: PathBuf, settings: Settings) -> PyResult<()> {
        settings.run(|options| self.outcome.write(folder, options))
    }
}
