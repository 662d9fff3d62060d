//! HepMC3 ASCII: two beam nuclei enter one vertex, and every hadron leaves it.

use super::lines::Lines;
use crate::monte_carlo::events::Event;
use crate::physics::{Beam, Model};
use crate::spectrum::Interval;

pub const HEAD: &str = concat!(
    "HepMC::Version 3.02.05\nHepMC::Asciiv3-START_EVENT_LISTING\nW Default\nT rdm-mc\\|",
    env!("CARGO_PKG_VERSION"),
    "\\|Relativistic diffusion model\n"
);
pub const TAIL: &str = "HepMC::Asciiv3-END_EVENT_LISTING\n\n";

/// The heavy-ion record. What the model does not know is −1.
pub fn heavy_ion(model: &Model, beams: &[Beam; 2], centrality: Option<Interval>) -> String {
    let first = model.participants_by_nucleus()[0].round();
    let participants = [first, model.participants.round() - first];
    let spectators = [0, 1].map(|beam| beams[beam].nucleons - participants[beam]);
    let [projectile, target] = participants;
    if spectators == [0.0; 2] && centrality.is_none() {
        // The collision is head-on, so the impact parameter and the centrality are 0.
        return format!("A 0 GenHeavyIon v0 -1 {projectile} {target} -1 0 0 -1 -1 -1 0 -1 -1 -1 0 -1 0 0 0 0 0 0");
    }
    let protons = [0, 1].map(|beam| (spectators[beam] * f64::from(beams[beam].charge) / beams[beam].nucleons).round());
    let neutrons = [0, 1].map(|beam| spectators[beam] - protons[beam]);
    let spectators = [neutrons, protons].as_flattened().iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let centrality = centrality.map_or(-1.0, Interval::centre);
    format!("A 0 GenHeavyIon v1 -1 {projectile} {target} -1 -1 -1 -1 -1 -1 -1 {centrality} -1 {spectators} 0 0")
}

pub fn event(lines: &mut Lines, event: &Event, beams: &[Beam; 2], heavy_ion: &str) {
    lines.field("E").integer(event.number).integer(1).integer(event.hadrons.len() + 2).end();
    lines.field("U GEV MM\nW").reals([event.weight.unwrap_or(1.0)]).end();
    lines.field(heavy_ion).end();
    for (id, beam) in (1..).zip(beams) {
        let numbers = [0.0, 0.0, beam.pz, beam.energy, beam.mass];
        lines.field("P").integer(id).field("0").integer(beam.pdg).reals(numbers).field("4").end();
    }
    lines.field("V -1 0 [1,2]").end();
    for (id, hadron) in (3_u64..).zip(&event.hadrons) {
        let numbers = [hadron.px, hadron.py, hadron.pz, hadron.energy, hadron.mass];
        lines.field("P").integer(id).field("-1").integer(hadron.pdg).reals(numbers).field("1").end();
    }
}
