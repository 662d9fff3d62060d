//! What a result folder holds, as far as figures need it. A file that is not there is no fault; a damaged one is.

mod bin;
mod histories;
mod parameters;
mod reports;
mod results;
mod spectrum;
mod table;

pub use bin::{Bin, Hadrons, Interval};
pub use histories::{History, State};
pub use parameters::{Number, Samples};
pub use results::{Check, DataSet, Force, Results};
pub use spectrum::{Row, Spectrum};

pub use crate::spectrum::Axis as Rapidity;
