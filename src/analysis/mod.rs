//! What is done with spectra: comparison with data, fits, predictions and validation.

mod comparison;
pub mod fit;
pub mod histories;
mod prediction;
mod run;
mod spectra;
pub mod validation;

pub use comparison::Comparison;
pub use prediction::{band, predict};
pub use run::{Precision, Run};
pub use spectra::{Spectra, Table, all_bins, simulate, solve};
