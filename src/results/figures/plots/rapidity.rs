//! dN/dη and dN/dy: of all charged hadrons, and of each species that the data measure.

use super::comparison::{View, distinct};
use super::curve::Curve;
use super::selection::{self, Selection, grouped};
use super::symbols;
use crate::results::figures::chart::{Axis, Series};
use crate::results::figures::input::{Rapidity, Results};

pub fn views<'a>(all: &[(String, &'a Results)]) -> Vec<View<'a>> {
    let data: Vec<Selection> = selection::of_all(all).into_iter().filter(|set| set.bin().pt.is_none()).collect();
    let measured = data.iter().map(|set| (set.bin().axis, set.bin().species.as_str()));
    let kinds = grouped([(Rapidity::Eta, ""), (Rapidity::Y, "")].into_iter().chain(measured), |kind| *kind);
    kinds.into_iter().filter_map(|kind| view(all, &data, kind[0])).collect()
}

fn view<'a>(
    all: &[(String, &'a Results)],
    data: &[Selection<'a>],
    (axis, species): (Rapidity, &'a str),
) -> Option<View<'a>> {
    let data: Vec<&Selection> =
        data.iter().filter(|set| set.bin().axis == axis && set.bin().species == species).collect();
    let curve = |(owner, (name, results)): (usize, &(String, &'a Results))| {
        let table = if axis == Rapidity::Eta { &results.dndeta } else { &results.dndy };
        let own = table.as_ref().and_then(|table| Selection::own(table, |bin| bin.pt.is_none()));
        own.and_then(|own| Curve::new(name, own.of(owner)).of_species(species)).or_else(|| {
            Curve::through(name, &data.iter().copied().filter(|set| set.owner == owner).collect::<Vec<_>>())
        })
    };
    let curves: Vec<Curve> = all.iter().enumerate().filter_map(curve).collect();
    let beams = |one: &(String, &Results)| {
        [-1.0, 1.0].map(|side| one.1.summary.rapidity_shift + side * one.1.summary.beam_rapidity)
    };
    let ([low, high], shifted) = (beams(&all[0]), all[0].1.summary.rapidity_shift != 0.0);
    let places = curves.iter().flat_map(Curve::places).chain(data.iter().flat_map(|set| set.places()));
    let x = Axis::linear(symbols::rapidity(axis), places.chain([1.05 * low - 0.05 * high, 1.05 * high - 0.05 * low]));
    let names = if shifted { ["Δ*y* − *y*_{b}", "Δ*y* + *y*_{b}"] } else { ["−*y*_{b}", "*y*_{b}"] };
    let arrows = [low, high].into_iter().zip(names).filter(|_| all.iter().all(|one| beams(one) == [low, high]));
    let stem = if axis == Rapidity::Eta { "dndeta" } else { "dndy" };
    (!curves.is_empty()).then(|| View {
        name: if species.is_empty() { stem.to_owned() } else { format!("{stem}_{species}") },
        heading: symbols::species(species),
        x,
        logarithmic: false,
        curves,
        data: distinct(data.into_iter().cloned()),
        notes: arrows.map(|(beam, name)| Series::arrow(beam, name)).collect(),
    })
}
