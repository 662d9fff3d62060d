//! One row a hadron, as CSV. Parquet has the same columns.

use std::collections::TryReserveError;

use super::lines::Lines;
use crate::monte_carlo::events::{Event, Hadron};
use crate::physics::Model;
use crate::results::schema::column;
use crate::results::tables::{Column, Columns};

pub fn head() -> String {
    column::EVENTS.join(",") + "\n"
}

/// The columns from `mass` on.
pub fn reals(hadron: &Hadron) -> [f64; 8] {
    [hadron.mass, hadron.energy, hadron.px, hadron.py, hadron.pz, hadron.pt, hadron.eta, hadron.y]
}

pub fn event(lines: &mut Lines, event: &Event, model: &Model) {
    for hadron in &event.hadrons {
        lines
            .integer(event.number)
            .field(&model.source(hadron.channel).name)
            .field(&model.species[hadron.channel.species].name);
        lines.integer(hadron.pdg).integer(hadron.charge).reals(reals(hadron)).end();
    }
}

/// The same table in memory.
#[derive(Default)]
pub struct Hadrons {
    names: [Vec<u32>; 2],
    /// The event, the PDG code and the charge.
    integers: [Vec<i64>; 3],
    reals: [Vec<f64>; 8],
}

impl Hadrons {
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
        fn push<T, const N: usize>(columns: &mut [Vec<T>; N], row: [T; N]) {
            columns.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell));
        }
        for hadron in &event.hadrons {
            push(&mut self.names, [hadron.channel.source as u32, hadron.channel.species as u32]);
            push(&mut self.integers, [event.number as i64, hadron.pdg.into(), hadron.charge.into()]);
            push(&mut self.reals, reals(hadron));
        }
    }

    pub fn into_columns(self, model: &Model) -> Columns {
        let ([event, pdg, charge], [source, species]) = (self.integers.map(Column::Integers), self.names);
        let source = Column::Names(model.sources.iter().map(|source| source.name.clone()).collect(), source);
        let species = Column::Names(model.species.iter().map(|species| species.name.clone()).collect(), species);
        let columns = [event, source, species, pdg, charge].into_iter().chain(self.reals.map(Column::Reals));
        column::EVENTS.into_iter().map(str::to_owned).zip(columns).collect()
    }
}
