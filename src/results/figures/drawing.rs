//! From results to the files of their figures.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::chart::Figure;
use super::input::Results;
use super::style::Style;
use super::{plots, render};
use crate::config::file_stem;
use crate::results::Files;
use crate::results::schema::file;
use crate::{Error, Result};

/// Paths within a folder, each with its contents.
pub type Drawings = Vec<(String, Vec<u8>)>;

/// Whether a path within a result is that of a figure.
pub fn is_figure(path: &str) -> bool {
    path.rsplit('/').nth(1) == Some(file::FIGURES)
}

/// Every figure of a result, those of a joint fit's parts too. The same tables give the same bytes.
pub fn draw(files: &Files, style: &Style) -> Result<Drawings> {
    let results = Results::read(files)?;
    let names = results.summary.parts.iter().filter(|part| **part == file_stem(part));
    let parts = names.map(|name| Ok((name.clone(), Results::read(&files.part(name))?))).collect::<Result<Vec<_>>>()?;
    let figures = plots::all(&results, &parts, style);
    if figures.is_empty() {
        let remedy = match results.summary.command.as_str() {
            "events" => "events have no figures: run `simulate` with the same configuration",
            _ => "give a folder with tables, and join shards with `merge` first",
        };
        let place = files.folder.as_ref().map_or("this result".into(), |folder| folder.to_string_lossy());
        return Err(Error::new(format!("{place} holds nothing to draw"), remedy));
    }
    let shown: Vec<&Results> =
        if parts.is_empty() { vec![&results] } else { parts.iter().map(|part| &part.1).collect() };
    let mut drawn = render(figures, &plots::system::common(&shown), style)?;
    for (name, part) in parts.iter().filter(|_| style.figure.is_none()) {
        let own = render(plots::all(part, &[], style), &plots::system::common(&[part]), style)?;
        drawn.extend(own.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
    }
    Ok(drawn)
}

/// The spectra of several named results in the same figures.
pub fn draw_together(all: &[(String, Files)], style: &Style) -> Result<Drawings> {
    let read = |(name, files): &(String, Files)| match Results::read(files)? {
        results if results.dndeta.is_some() => Ok((name.clone(), results)),
        _ => Err(Error::new(
            format!("{} holds no spectra", files.path("").display()),
            "give results of simulate, solve, fit, predict or merge; of a joint fit, give the folders of its parts",
        )),
    };
    let all = all.iter().map(read).collect::<Result<Vec<_>>>()?;
    render(
        plots::together(&all, style),
        &plots::system::common(&all.iter().map(|one| &one.1).collect::<Vec<_>>()),
        style,
    )
}

fn render(figures: Vec<Figure>, collision: &[String], style: &Style) -> Result<Drawings> {
    let mut figures: Vec<(String, Figure)> = stems(&figures).into_iter().zip(figures).collect();
    let names = figures.iter().map(|(stem, _)| stem.as_str()).collect::<Vec<_>>().join(", ");
    figures.retain(|(stem, _)| style.figure.as_ref().is_none_or(|wanted| wanted == stem));
    match (&style.figure, &mut figures[..]) {
        (Some(wanted), []) => {
            return Err(Error::new(format!("there is no figure `{wanted}`"), format!("choose from {names}")));
        }
        (None, _) if style.changes_axes() => {
            return Err(Error::new("a range or a scale is for one figure", format!("name it with --figure: {names}")));
        }
        (_, [(_, figure)]) if style.changes_axes() => figure.restyle(style)?,
        _ => {}
    }
    let formats = |(stem, figure): (String, Figure)| {
        let sheet = figure.draw(collision, style.single_column)?;
        let files = [("svg", render::svg(&sheet)), ("png", render::png(&sheet)?), ("pdf", render::pdf(&sheet)?)];
        Ok(files.map(|(extension, bytes)| (format!("{}/{stem}.{extension}", file::FIGURES), bytes)))
    };
    Ok(figures
        .into_par_iter()
        .with_max_len(1)
        .map(formats)
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
        .collect())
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
