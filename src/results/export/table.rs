//! What is exported.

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
