//! pT spectra: on linear axes where most particles are, and on logarithmic ones over the whole range.

use super::comparison::Comparison;
use super::selection::{self, Selection, grouped};
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::{Axis, Figure};
use crate::results::figures::input::{Bin, Results};

/// Where the linear figure ends, in GeV.
const SOFT: f64 = 2.0;

pub fn figures(results: &Results) -> Vec<Figure> {
    let data = selection::of_data(&results.data).into_iter().filter(|set| set.bin().pt.is_some() && !set.is_joint());
    let mut spectra = grouped(data.flat_map(|set| set.split(Bin::window)), |set| set.bin().window());
    if !spectra.iter().flatten().any(|set| set.bin().species.is_empty() && set.is_measured()) {
        spectra.splice(0..0, central(results).map(|own| vec![own]));
    }
    spectra.into_iter().flat_map(|sets| [linear(&sets), logarithmic(sets)]).flatten().collect()
}

/// The bins of the model's own table that are nearest to η = 0.
fn central(results: &Results) -> Option<Selection<'_>> {
    let windows = Selection::own(results.pt_eta.as_ref()?, |bin| bin.pt.is_some())?.split(Bin::window);
    let distance = |window: &Selection| window.bin().rapidity.centre().abs();
    windows.into_iter().rev().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

fn headed(stem: &str, bin: &Bin) -> Figure {
    let name = if bin.species.is_empty() { stem.to_owned() } else { format!("{stem}_{}", bin.species) };
    Figure::new(name, symbols::window(bin))
}

fn linear(sets: &[Selection]) -> Option<Figure> {
    let soft = sets.iter().filter_map(|set| set.only(|bin| bin.span().centre() <= SOFT));
    let comparison = Comparison::new(None, soft.collect())?;
    Some(comparison.draw(headed("pt", comparison.bin()), &Axis::linear(PT_AXIS, [0.0, SOFT]), false, Vec::new()))
}

fn logarithmic(sets: Vec<Selection>) -> Option<Figure> {
    let comparison = Comparison::new(None, sets)?;
    let x = Axis::logarithmic(PT_AXIS, comparison.places()).padded(0.02, 0.02);
    Some(comparison.draw(headed("pt_log", comparison.bin()), &x, true, Vec::new()))
}
