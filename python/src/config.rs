//! A configuration, whose values come and go as Python's own types.

use std::path::{Path, PathBuf};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use toml::Value;

use crate::{Error, raise};

/// It never changes: each amendment gives a new one, so threads may share it and a failure leaves no trace.
#[pyclass(frozen, module = "rdm_mc._core")]
pub struct Config(pub rdm_mc::Config);

fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::String(text) => text.into_bound_py_any(py),
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Boolean(flag) => flag.into_bound_py_any(py),
        Value::Datetime(time) => time.to_string().into_bound_py_any(py),
        Value::Array(items) => {
            items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Table(table) => {
            let entries = PyDict::new(py);
            table.iter().try_for_each(|(key, value)| entries.set_item(key, to_python(py, value)?))?;
            Ok(entries.into_any())
        }
    }
}

impl Config {
    fn amended(&self, amend: impl FnOnce(&mut rdm_mc::Config) -> rdm_mc::Result<()>) -> PyResult<Self> {
        let mut config = self.0.clone();
        amend(&mut config).map(|()| Self(config)).map_err(raise)
    }
}

#[pymethods]
impl Config {
    #[staticmethod]
    fn find(name: PathBuf) -> PyResult<Self> {
        rdm_mc::Config::find(name).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn from_toml(text: &str) -> PyResult<Self> {
        rdm_mc::Config::from_toml(text, Path::new("")).map(Self).map_err(raise)
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn keys(&self) -> Vec<String> {
        self.0.keys()
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Bound<'py, PyAny>> {
        let value = self.0.get(key).map_err(raise)?.parse::<Value>();
        to_python(py, &value.map_err(|error| Error::new_err(error.to_string()))?)
    }

    fn set(&self, key: &str, value: &str) -> PyResult<Self> {
        self.amended(|config| config.set(key, value))
    }

    fn free(&self, entry: &str) -> PyResult<Self> {
        self.amended(|config| config.free(entry))
    }

    fn fix(&self, key: &str) -> PyResult<Self> {
        self.amended(|config| config.fix(key))
    }

    fn tie(&self, entry: &str) -> PyResult<Self> {
        self.amended(|config| config.tie(entry))
    }

    fn profile(&self, entry: &str) -> PyResult<Self> {
        self.amended(|config| config.profile(entry))
    }

    fn prior(&self, entry: &str) -> PyResult<Self> {
        self.amended(|config| config.prior(entry))
    }

    fn add_data(&self, entries: &str) -> PyResult<Self> {
        self.amended(|config| {
            config.set("data", entries)?;
            config.set_data([self.0.data(), config.data()].concat());
            Ok(())
        })
    }
}
