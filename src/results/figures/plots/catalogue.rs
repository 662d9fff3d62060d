//! Which figures a result gets, and which several results get together.

use super::{
    corner, correlation, drift, identified, laws, map, parts, profiles, rapidity, slices, symbols, system,
    trajectories, transverse, validation,
};
use crate::results::figures::Style;
use crate::results::figures::chart::Figure;
use crate::results::figures::input::Results;

/// Every figure that the tables allow.
pub fn all(results: &Results, parts: &[(String, Results)], style: &Style) -> Vec<Figure> {
    let mut figures = Vec::from_iter(results.samples.as_ref().zip(results.posterior.as_ref()).and_then(corner::figure));
    figures.extend(parts::figures(parts, style));
    figures.extend(laws::figure(&results.numbers, parts));
    figures.extend(spectra(&[(String::new(), results)], style));
    figures.extend(identified::figure(&transverse::views(&[(String::new(), results)])));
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
