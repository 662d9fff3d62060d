//! `rdm_mc._core`: the library's commands for Python. `_core.pyi` has the types, and the package documents them.
#![allow(clippy::needless_pass_by_value, reason = "PyO3 hands over arguments by value")]

mod chi2;
mod commands;
mod config;
mod outcome;
mod watch;
mod wording;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(rdm_mc, Error, PyValueError, "Bad input. The message names the cause and the remedy.");

fn raise(error: rdm_mc::Error) -> PyErr {
    let message = wording::for_python(&error.to_string());
    if error.is_out_of_memory() { PyMemoryError::new_err(message) } else { Error::new_err(message) }
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::Error;
    #[pymodule_export]
    use super::chi2::Chi2;
    #[pymodule_export]
    use super::commands::{
        fit, import_table, list_tables, main, merge, part_name, plot, posterior, predict, run, validate,
    };
    #[pymodule_export]
    use super::config::Config;
    #[pymodule_export]
    use super::outcome::Outcome;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
