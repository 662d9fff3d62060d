//! What is done with spectra: comparison with data, fits, predictions and validation.

mod comparison;
mod curves;
mod fields;
pub mod fit;
pub mod histories;
mod lean;
mod prediction;
mod run;
mod solution;
mod spectra;
mod totals;
pub mod validation;

pub use comparison::Comparison;
pub use fields::{Forces, Snapshot};
pub use prediction::{add_band, incomplete_covariance, predict, scaled_keys};
pub use run::{Precision, Run, simulate};
pub use solution::{solution, solve};
pub use spectra::{Spectra, all_bins, bins_of_format_1};
pub use totals::{Sums, Totals, excess_energy};
