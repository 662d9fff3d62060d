//! HepMC3 ASCII: two beam nuclei enter one vertex, and every hadron leaves it.

use super::lines::Lines;
use crate::monte_carlo::events::Event;
use crate::physics::Model;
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

pub fn event(lines: &mut Lines, event: &Event, model: &Model, charge_numbers: [u64; 2]) {
    let (collision, nucleons) = (model.collision, model.collision.mass_numbers.map(|nucleons| nucleons as u64));
    lines.field("E").integer(event.number).integer(1).integer(event.hadrons.len() + 2).end();
    lines.field("U GEV MM\nW 1.0").end();
    // If all nucleons take part, the impact parameter and the centrality are 0, and none is a spectator. What the
    // model does not know is −1.
    let participants = model.participants_by_nucleus();
    let first = participants[0].round();
    let is_head_on = participants == collision.mass_numbers;
    lines
        .field("A 0 GenHeavyIon v0 -1")
        .integer(first as u64)
        .integer((model.participants.round() - first) as u64)
        .field(if is_head_on {
            "-1 0 0 -1 -1 -1 0 -1 -1 -1 0 -1 0 0 0 0 0 0"
        } else {
            "-1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 0 0"
        })
        .end();
    let (cosh, sinh) = (model.rapidity_shift.cosh(), model.rapidity_shift.sinh());
    for (beam, direction) in [1.0, -1.0].into_iter().enumerate() {
        let [energy, mass] = [collision.sqrt_s_nn / 2.0, NUCLEON_MASS].map(|each| collision.mass_numbers[beam] * each);
        let pz = direction * (energy * energy - mass * mass).sqrt();
        let (energy, pz) = (energy * cosh + pz * sinh, pz * cosh + energy * sinh);
        lines
            .field("P")
            .integer(beam + 1)
            .integer(0)
            .integer(nucleus(nucleons[beam], charge_numbers[beam]))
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
