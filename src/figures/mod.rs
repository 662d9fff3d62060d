//! Figures, drawn from the tables of a result folder.

use std::path::Path;

use crate::Result;

/// The name and the contents of each file for `figures/`.
pub fn draw(_folder: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    Ok(Vec::new())
}
