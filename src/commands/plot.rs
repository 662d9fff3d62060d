//! The figures of results that are on disk.

use std::path::{Path, PathBuf};

use super::{Destination, Existing, Options, Parts, Style};
use crate::results::schema::file;
use crate::results::{Claim, Files, Folder, Plans, figures};
use crate::{Error, Result};

/// Draws the figures of one result, or the spectra of several together, and returns their paths.
///
/// They go to `figures/` in `options.out`. Without that, those of one result go to its own folder.
pub fn plot(folders: &[impl AsRef<Path>], style: &Style, options: &Options) -> Result<Vec<PathBuf>> {
    let named = |folder: &Path| (Parts::name_of(folder), Files::of(folder));
    let mut all: Vec<(String, Files)> = folders.iter().map(|folder| named(folder.as_ref())).collect();
    if !style.labels.is_empty() && (style.labels.len() != all.len() || all.len() < 2) {
        let cause = format!("the results are {}, and the labels {}", all.len(), style.labels.len());
        return Err(Error::new(cause, "give a --label for each of two results or more"));
    }
    // Folders of one name are told apart by their paths.
    if (1..all.len()).any(|i| all[..i].iter().any(|other| other.0 == all[i].0)) {
        all.iter_mut().zip(folders).for_each(|(one, folder)| one.0 = folder.as_ref().display().to_string());
    }
    let figures = match &all[..] {
        [] => return Err(Error::new("there is nothing to draw", "name a result's folder")),
        [(_, files)] => figures::draw(files, style)?,
        _ => figures::draw_together(&all, style)?,
    };
    let own = Some(folders[0].as_ref()).filter(|_| folders.len() == 1);
    let (path, is_own) = match &options.out {
        Destination::Folder(path) => {
            (Some(path.as_path()), own.is_some_and(|own| own.canonicalize().ok() == path.canonicalize().ok()))
        }
        _ => (own, own.is_some()),
    };
    // Figures alone may be added to, one by one. The figures of another result are its own.
    if let Some(path) =
        path.filter(|path| !is_own && options.existing != Existing::Replace && path.join(file::SUMMARY).exists())
    {
        let cause = format!("{} holds another result, whose figures would be replaced", path.display());
        return Err(Error::new(cause, "choose another folder with --out, or give --force"));
    }
    let mut folder = Folder::claim(path, Claim::Amend, &Plans::default())?;
    if let Some((name, _)) = figures
        .iter()
        .find(|(name, _)| !is_own && options.existing != Existing::Replace && folder.path.join(name).exists())
    {
        let cause = format!("{} is there already", folder.path.join(name).display());
        return Err(Error::new(cause, "replace it with --force, or choose another folder with --out"));
    }
    figures.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
    let path = folder.commit()?;
    Ok(figures.iter().map(|(name, _)| path.join(name)).collect())
}
