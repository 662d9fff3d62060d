//! OSCAR2013 particle lists, with the comment lines of SMASH that SPARKX finds events by.

use super::lines::Lines;
use crate::monte_carlo::events::Event;

pub const HEAD: &str = concat!(
    "#!OSCAR2013 particle_lists t x y z mass p0 px py pz pdg ID charge\n",
    "# Units: fm fm fm fm GeV GeV GeV GeV GeV none none e\n",
    "# rdm-mc-",
    env!("CARGO_PKG_VERSION"),
    "\n"
);

pub fn event(lines: &mut Lines, event: &Event) {
    lines.field("# event").integer(event.number).field("ensemble 0 out").integer(event.hadrons.len()).end();
    for (id, hadron) in event.hadrons.iter().enumerate() {
        let numbers = [hadron.mass, hadron.energy, hadron.px, hadron.py, hadron.pz];
        if hadron.position == [0.0; 4] {
            lines.field("0 0 0 0")
        } else {
            lines.reals(hadron.position)
        };
        lines.reals(numbers).integer(hadron.pdg).integer(id).integer(hadron.charge).end();
    }
    // SPARKX writes a file back only if `end` is the fourth word, and counts the impact parameter's place from the end.
    lines.field("# event").integer(event.number).field("end 0");
    if let Some(weight) = event.weight {
        lines.field("weight").reals([weight]);
    }
    lines.field("impact   0.000 scattering_projectile_target yes").end();
}
