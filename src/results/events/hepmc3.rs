//! HepMC3 ASCII: two beam nuclei enter one vertex, and every hadron leaves it.

use super::Lines;
use crate::monte_carlo::events::Event;
use crate::physics::Collision;
use crate::physics::kinematics::NUCLEON_MASS;

pub const HEAD: &str = concat!(
    "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default\nT rdm-mc\\|",
    env!("CARGO_PKG_VERSION"),
    "\\|Relativistic diffusion model\n"
);
pub const TAIL: &str = "HepMC::Asciiv3-END_EVENT_LISTING\n\n";

/// 10LZZZAAAI, or the code of a single nucleon.
fn nucleus(mass_number: u64, charge_number: u64) -> u64 {
    if mass_number == 1 {
        2112 + 100 * charge_number
    } else {
        1_000_000_000 + 10_000 * charge_number + 10 * mass_number
    }
}

pub fn event(lines: &mut Lines, event: &Event, collision: Collision, charge_number: u64) {
    let nucleons = collision.mass_number as u64;
    lines.field("E").integer(event.number).integer(1).integer(event.hadrons.len() + 2).end();
    lines.field("U GEV MM\nW 1.0").end();
    // The model collides whole nuclei head on: all nucleons take part, at impact parameter and centrality 0, and
    // none is a spectator. What it does not know is −1.
    lines
        .field("A 0 GenHeavyIon v0 -1")
        .integer(nucleons)
        .integer(nucleons)
        .field("-1 0 0 -1 -1 -1 0 -1 -1 -1 0 -1 0 0 0 0 0 0")
        .end();
    let (energy, mass) = (collision.mass_number * collision.sqrt_s_nn / 2.0, collision.mass_number * NUCLEON_MASS);
    for (id, direction) in [(1, 1.0), (2, -1.0)] {
        let pz = direction * (energy * energy - mass * mass).sqrt();
        lines
            .field("P")
            .integer(id)
            .integer(0)
            .integer(nucleus(nucleons, charge_number))
            .reals([0.0, 0.0, pz, energy, mass])
            .integer(4)
            .end();
    }
    lines.field("V -1 0 [1,2]").end();
    for (id, hadron) in (3_u64..).zip(&event.hadrons) {
        let numbers = [hadron.px, hadron.py, hadron.pz, hadron.energy, hadron.mass];
        lines.field("P").integer(id).field("-1").integer(hadron.pdg).reals(numbers).field("1").end();
    }
}
