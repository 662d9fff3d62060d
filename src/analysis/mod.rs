//! What is done with spectra: comparison with data, fits, predictions and validation.

mod comparison;
mod curves;
mod derived;
mod effort;
mod events;
mod fields;
pub mod fit;
mod goodness;
pub mod histories;
mod lean;
pub mod posterior;
mod prediction;
mod run;
mod sample;
mod sections;
mod solution;
mod spectra;
mod totals;
mod trigger;
pub mod validation;

pub use comparison::Comparison;
pub use derived::{Derived, derived};
pub use effort::Effort;
pub use events::{Census, EventRun, EventSums};
pub use fields::{Forces, Snapshot};
pub use goodness::Goodness;
pub use prediction::{Target, add_band, incomplete_covariance, predict, scaled_keys};
pub use run::{Run, simulate};
pub use sample::Sample;
pub use sections::{Contents, NamedTally, Section, all_bins};
pub use solution::{solution, solve};
pub use spectra::Spectra;
pub use totals::{Sums, Totals, excess_energy};
