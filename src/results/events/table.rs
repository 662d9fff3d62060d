//! One row a hadron, as CSV. Parquet has the same columns.

use super::Lines;
use crate::monte_carlo::events::{Event, Hadron};
use crate::physics::Model;

pub const HEAD: &str = "event,source,species,pdg,charge,mass,energy,px,py,pz,pt,eta,y\n";

/// The columns from `mass` on.
pub fn reals(hadron: &Hadron) -> [f64; 8] {
    [hadron.mass, hadron.energy, hadron.px, hadron.py, hadron.pz, hadron.pt, hadron.eta, hadron.y]
}

pub fn event(lines: &mut Lines, event: &Event, model: &Model) {
    for hadron in &event.hadrons {
        lines
            .integer(event.number)
            .field(hadron.channel.source.name())
            .field(&model.species[hadron.channel.species].name);
        lines.integer(hadron.pdg).integer(hadron.charge).reals(reals(hadron)).end();
    }
}
