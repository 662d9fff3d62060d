//! Figures, drawn from the tables of a result folder.
//!
//! Data flows one way: `input` reads the tables, `plots` says what each figure shows, `chart` lays that out through
//! plotters, and `render` turns the recorded shapes into files.

mod chart;
mod input;
mod plots;
mod render;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::Files;
use crate::config::file_stem;
use crate::{Error, Result};
use chart::Figure;
use input::Results;

/// Whether a path within a result is that of a figure.
pub fn is_figure(path: &str) -> bool {
    path.rsplit('/').nth(1) == Some("figures")
}

/// The path and the contents of each figure, those of a joint fit's parts too. The same tables give the same bytes.
pub fn draw(files: &Files) -> Result<Vec<(String, Vec<u8>)>> {
    let results = Results::read(files)?;
    let figures = plots::all(&results);
    if figures.is_empty() {
        let remedy = match results.summary.command.as_str() {
            "events" => "events have no figures: run `simulate` with the same configuration",
            _ => "give a folder with tables, and join shards with `merge` first",
        };
        let place = files.folder.as_ref().map_or("this result".into(), |folder| folder.to_string_lossy());
        return Err(Error::new(format!("{place} holds nothing to draw"), remedy));
    }
    let summary = &results.summary;
    let collision = if summary.parts.is_empty() { plots::symbols::energy(summary.sqrt_s_nn) } else { String::new() };
    let formats = |(figure, stem): (&Figure, String)| {
        let sheet = figure.draw(&collision)?;
        Ok([
            (format!("figures/{stem}.svg"), render::svg(&sheet)),
            (format!("figures/{stem}.png"), render::png(&sheet)?),
        ])
    };
    let pairs = figures.par_iter().zip(stems(&figures)).with_max_len(1).map(formats).collect::<Result<Vec<_>>>()?;
    let mut drawn: Vec<_> = pairs.into_iter().flatten().collect();
    for part in summary.parts.iter().filter(|part| **part == file_stem(part)) {
        drawn.extend(draw(&files.part(part))?.into_iter().map(|(path, bytes)| (format!("{part}/{path}"), bytes)));
    }
    Ok(drawn)
}

/// Distinct file names that any file system takes, although a species' name may be part of them.
fn stems(figures: &[Figure]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let stem = |figure: &Figure| {
        let safe = |letter: char| if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '_' };
        let plain: String = figure.name.chars().take(60).map(safe).collect();
        let (mut stem, mut count) = (plain.clone(), 1);
        while !taken.insert(stem.clone()) {
            count += 1;
            stem = format!("{plain}_{count}");
        }
        stem
    };
    figures.iter().map(stem).collect()
}
