//! dN/dη, and any other rapidity spectrum that the data measure.

use super::comparison::Comparison;
use super::selection::{self, Selection, grouped};
use super::symbols;
use crate::results::figures::chart::{Axis, Figure, Series};
use crate::results::figures::input::{Rapidity, Results};

pub fn figures(results: &Results) -> Vec<Figure> {
    let data = selection::of_data(&results.data).into_iter().filter(|set| set.bin().pt.is_none());
    let (charged, others): (Vec<_>, Vec<_>) =
        data.partition(|set| set.bin().axis == Rapidity::Eta && set.bin().species.is_empty());
    let own = results.dndeta.as_ref().and_then(|spectrum| Selection::own(spectrum, |bin| bin.pt.is_none()));
    let others = grouped(others, |set| (set.bin().axis, &set.bin().species));
    let comparisons = others.into_iter().filter_map(|sets| Comparison::new(None, sets));
    let all = Comparison::new(own, charged).into_iter().chain(comparisons);
    all.map(|comparison| figure(&comparison, results.summary.beam_rapidity)).collect()
}

fn figure(comparison: &Comparison, beam: f64) -> Figure {
    let bin = comparison.bin();
    let stem = if bin.axis == Rapidity::Eta { "dndeta" } else { "dndy" };
    let name = if bin.species.is_empty() { stem.to_owned() } else { format!("{stem}_{}", bin.species) };
    let x = Axis::linear(symbols::rapidity(bin.axis), comparison.places().chain([-1.1 * beam, 1.1 * beam]));
    let arrows = vec![Series::arrow(-beam, "−*y*_{b}"), Series::arrow(beam, "*y*_{b}")];
    comparison.draw(Figure::new(name, symbols::species(&bin.species)), &x, false, arrows)
}
