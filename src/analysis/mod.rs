//! What is done with spectra: comparison with data, fits, predictions and validation.

mod comparison;
pub mod fit;
pub mod histories;
mod prediction;
mod run;
mod solution;
mod spectra;
pub mod validation;

pub use comparison::Comparison;
pub use prediction::{add_band, incomplete_covariance, predict};
pub use run::{Precision, Run, simulate};
pub use solution::{solution, solve};
pub use spectra::{Spectra, all_bins};
