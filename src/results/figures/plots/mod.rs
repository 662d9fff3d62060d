//! What each figure shows: one file a figure.

mod comparison;
mod correlation;
mod curve;
mod drift;
mod map;
mod parts;
mod profiles;
mod rapidity;
mod selection;
mod slices;
mod symbols;
pub mod system;
mod trajectories;
mod transverse;
mod validation;

use super::Style;
use super::chart::Figure;
use super::input::Results;

/// Every figure that the tables allow.
pub fn all(results: &Results, parts: &[(String, Results)], style: &Style) -> Vec<Figure> {
    let mut figures = parts::figures(parts, style);
    figures.extend(spectra(&[(String::new(), results)], style));
    figures.extend(map::figure(results));
    figures.extend(slices::figures(results));
    figures.extend(drift::figure(&results.drift));
    figures.extend(validation::figures(results));
    figures.extend(trajectories::figure(&results.histories, &results.study));
    figures.extend(results.fit.as_ref().and_then(correlation::figure));
    figures.extend(results.fit.as_ref().and_then(profiles::figure));
    figures
}

/// The legend calls each result by its name, and by what sets its collision apart.
pub fn together(all: &[(String, Results)], style: &Style) -> Vec<Figure> {
    let results: Vec<&Results> = all.iter().map(|one| &one.1).collect();
    let named = |(index, (name, own)): (usize, &(String, _))| {
        let given = style.labels.get(index).map(|label| symbols::text(label));
        (given.unwrap_or_else(|| system::named(name, own, &results)), results[index])
    };
    spectra(&all.iter().enumerate().map(named).collect::<Vec<_>>(), style)
}

fn spectra(all: &[(String, &Results)], style: &Style) -> Vec<Figure> {
    let views = rapidity::views(all).into_iter().chain(transverse::views(all));
    views.map(|view| view.figure(style)).collect()
}
