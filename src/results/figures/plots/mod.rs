//! What each figure shows: one file a figure.

mod comparison;
mod correlation;
mod drift;
mod map;
mod profiles;
mod rapidity;
mod selection;
mod slices;
pub mod symbols;
mod trajectories;
mod transverse;
mod validation;

use super::chart::Figure;
use super::input::Results;

/// Every figure that the tables allow.
pub fn all(results: &Results) -> Vec<Figure> {
    let mut figures = rapidity::figures(results);
    figures.extend(transverse::figures(results));
    figures.extend(map::figure(results));
    figures.extend(slices::figures(results));
    figures.extend(drift::figure(&results.drift));
    figures.extend(validation::figures(results));
    figures.extend(trajectories::figure(&results.histories));
    figures.extend(results.fit.as_ref().and_then(correlation::figure));
    figures.extend(results.fit.as_ref().and_then(profiles::figure));
    figures
}
