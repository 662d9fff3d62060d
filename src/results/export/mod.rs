//! Results for other programs: a YODA file, and a HEPData submission.

mod beams;
mod hepdata;
mod names;
mod scalar;
mod series;
mod yoda;

pub use beams::Beams;
pub use hepdata::hepdata;
pub use yoda::yoda;

use crate::measurements::ModelRow;

/// The model on any bins, in any order.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    /// Names the table's objects and files.
    pub name: String,
    /// Describes it.
    pub label: String,
    pub rows: Vec<ModelRow>,
}
