//! Results for other programs: a YODA file, and a HEPData submission.

mod beams;
mod hepdata;
mod names;
mod scalar;
mod series;
mod table;
mod yoda;

pub use beams::Beams;
pub use hepdata::hepdata;
pub use table::Table;
pub use yoda::yoda;

use crate::measurements::ModelRow;
