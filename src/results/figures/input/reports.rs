//! The JSON files of a result.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::table::damaged;
use crate::config::FORMAT_VERSION;
use crate::results::schema::{FitReport, Summary, file};
use crate::results::{Files, old_formats};
use crate::{Error, Result};

/// The contents of a file, or `None` if there is none.
pub fn read<T: DeserializeOwned>(files: &Files, name: &str) -> Result<Option<T>> {
    #[derive(Deserialize)]
    struct Stamp {
        format_version: u64,
    }
    let (Some(bytes), path) = (files.read(name)?, &files.path(name)) else { return Ok(None) };
    let explain = |error: serde_json::Error| {
        let message = error.to_string();
        damaged(path, error.line() as u64, message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
    };
    // The version comes first, because the rest of a newer file may have any shape.
    let Stamp { format_version } = serde_json::from_slice(&bytes).map_err(explain)?;
    if format_version > FORMAT_VERSION {
        let cause = format!("format_version is {format_version}, and this program reads up to {FORMAT_VERSION}");
        return Err(Error::new(cause, "use a newer rdm-mc").within(path.display()));
    }
    serde_json::from_slice(&bytes).map(Some).map_err(explain)
}

pub fn summary(files: &Files) -> Result<Summary> {
    let folder = &files.folder.clone().unwrap_or_default();
    let refuse = |cause: &str| {
        let remedy = "give the folder that a command such as `simulate` wrote";
        Error::new(format!("{} {cause}", folder.display()), remedy)
    };
    if files.folder.is_some() && !folder.metadata().map_err(|error| Error::reading(folder, &error))?.is_dir() {
        return Err(refuse("is not a folder"));
    }
    let lacking = || refuse(&format!("is not a result: it has no {}", file::SUMMARY));
    let mut summary = read(files, file::SUMMARY)?.ok_or_else(lacking)?;
    old_formats::upgrade_summary(&mut summary, |name| files.read(name))?;
    Ok(summary)
}

pub fn fit(files: &Files) -> Result<Option<FitReport>> {
    let mut fit = read(files, file::FIT)?;
    fit.iter_mut().for_each(old_formats::upgrade_fit);
    Ok(fit)
}
