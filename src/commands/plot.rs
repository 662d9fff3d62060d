//! The figures of a result that is on disk.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::results::{Claim, Files, Folder, Plans, figures};

/// Draws a result folder's figures into its `figures/`, and returns their paths.
pub fn plot(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let figures = figures::draw(&Files::of(folder.as_ref()))?;
    let mut folder = Folder::claim(Some(folder.as_ref()), Claim::Amend, &Plans::default())?;
    figures.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
    let path = folder.commit()?;
    Ok(figures.iter().map(|(name, _)| path.join(name)).collect())
}
