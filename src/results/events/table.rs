//! One row a hadron, as CSV and in memory. Parquet has the same columns.

use std::collections::TryReserveError;

use super::lines::Lines;
use crate::monte_carlo::events::{Event, Hadron};
use crate::physics::Model;
use crate::results::schema::column;
use crate::results::tables::{Column, Columns};

/// The source and the species of a beam's remnant.
const REMNANT: [&str; 2] = ["remnant", "nucleus"];
/// The columns before the real numbers.
const LEADING: usize = 5;

/// The columns of a run's table, and the words that they may hold.
#[derive(Debug, Clone)]
pub struct Heading {
    pub columns: Vec<&'static str>,
    /// The names of the sources, and of the species. Each list ends with that of a remnant.
    pub names: [Vec<String>; 2],
}

impl Heading {
    pub fn new(model: &Model, has_weights: bool) -> Self {
        let sources = model.sources.iter().map(|source| source.name.clone()).chain([REMNANT[0].to_owned()]);
        let species = model.species.iter().map(|species| species.name.clone()).chain([REMNANT[1].to_owned()]);
        let columns = column::EVENTS.into_iter().chain(has_weights.then_some(column::WEIGHT)).collect();
        Self { columns, names: [sources.collect(), species.collect()] }
    }

    /// The places of a hadron's source and species among the `names`.
    fn indices(&self, hadron: &Hadron) -> [usize; 2] {
        let of_remnant = || self.names.each_ref().map(|names| names.len() - 1);
        hadron.channel.map_or_else(of_remnant, |channel| [channel.source, channel.species])
    }

    /// How many of a hadron's [`reals`] are columns.
    fn real_columns(&self) -> usize {
        self.columns.len() - LEADING
    }

    pub fn line(&self) -> String {
        self.columns.join(",") + "\n"
    }

    pub fn print(&self, lines: &mut Lines, event: &Event) {
        for hadron in &event.hadrons {
            let [source, species] = self.indices(hadron);
            lines.integer(event.number).field(&self.names[0][source]).field(&self.names[1][species]);
            lines.integer(hadron.pdg).integer(hadron.charge);
            lines.reals(reals(hadron, event.weight).into_iter().take(self.real_columns())).end();
        }
    }
}

/// The columns from `mass` on, and the event's weight.
fn reals(hadron: &Hadron, weight: Option<f64>) -> [f64; 9] {
    let Hadron { mass, energy, px, py, pz, pt, eta, y, .. } = *hadron;
    [mass, energy, px, py, pz, pt, eta, y, weight.unwrap_or(1.0)]
}

/// The table in memory.
pub struct Hadrons {
    pub(super) heading: Heading,
    pub(super) names: [Vec<u32>; 2],
    /// The event, the PDG code and the charge.
    pub(super) integers: [Vec<i64>; 3],
    pub(super) reals: Vec<Vec<f64>>,
}

impl Hadrons {
    pub fn new(heading: Heading) -> Self {
        let reals = vec![Vec::new(); heading.real_columns()];
        Self { heading, names: Default::default(), integers: Default::default(), reals }
    }

    pub(super) fn count(&self) -> usize {
        self.names[0].len()
    }

    pub(super) fn clear(&mut self) {
        self.names.iter_mut().for_each(Vec::clear);
        self.integers.iter_mut().for_each(Vec::clear);
        self.reals.iter_mut().for_each(Vec::clear);
    }

    /// Makes room for `expected` rows in all, unless `needed` fit already. A push that finds no memory would abort.
    pub fn reserve(&mut self, needed: usize, expected: usize) -> Result<(), TryReserveError> {
        /// The bytes that must stay free for the next events.
        const HEADROOM: usize = 64 << 20;
        if needed > self.reals[0].capacity() {
            let more = expected.max(needed) - self.reals[0].len();
            self.names.iter_mut().try_for_each(|column| column.try_reserve_exact(more))?;
            self.integers.iter_mut().try_for_each(|column| column.try_reserve_exact(more))?;
            self.reals.iter_mut().try_for_each(|column| column.try_reserve_exact(more))?;
            std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(HEADROOM)?;
        }
        Ok(())
    }

    pub fn add(&mut self, event: &Event) {
        /// So many rows stay in the cache while they are turned into columns.
        const BATCH: usize = 128;
        fn extend<T: Copy, const N: usize>(columns: &mut [Vec<T>], rows: impl Iterator<Item = [T; N]>) {
            let rows: Vec<[T; N]> = rows.collect();
            (0..N).zip(columns).for_each(|(index, column)| column.extend(rows.iter().map(|row| row[index])));
        }
        for hadrons in event.hadrons.chunks(BATCH).map(<[_]>::iter) {
            extend(&mut self.names, hadrons.clone().map(|own| self.heading.indices(own).map(|index| index as u32)));
            extend(
                &mut self.integers,
                hadrons.clone().map(|own| [event.number as i64, own.pdg.into(), own.charge.into()]),
            );
            extend(&mut self.reals, hadrons.map(|own| reals(own, event.weight)));
        }
    }

    pub fn into_columns(self) -> Columns {
        let ([event, pdg, charge], [source, species]) = (self.integers.map(Column::Integers), self.names);
        let [sources, all_species] = self.heading.names;
        let leading: [Column; LEADING] =
            [event, Column::Names(sources, source), Column::Names(all_species, species), pdg, charge];
        let columns = leading.into_iter().chain(self.reals.into_iter().map(Column::Reals));
        self.heading.columns.into_iter().map(str::to_owned).zip(columns).collect()
    }
}
