//! The CSV files of a result.

mod cells;
mod columns;
mod fields;
mod parameters;
mod paths;
mod spectra;

pub use columns::{Column, Columns, read_columns};
pub use fields::{drift, write_density};
pub use parameters::{parameters, samples};
pub use paths::{PathRows, evolving, write_evolution};
pub use spectra::{spectra_files, validation, write_spectra};
