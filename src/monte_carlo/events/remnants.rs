//! The beams' nuclei after the collision, which carry what the hadrons leave of the four-momentum.

use super::record::Hadron;
use crate::physics::Beam;

/// The projectile's remnant and the target's, unless the hadrons leave too little for their masses.
pub fn remnants(beams: &[Beam; 2], hadrons: &[Hadron]) -> Option<[Hadron; 2]> {
    let sum = |part: fn(&Hadron) -> f64| hadrons.iter().map(part).sum::<f64>();
    let energy = beams[0].energy + beams[1].energy - sum(|hadron| hadron.energy);
    let pz = beams[0].pz + beams[1].pz - sum(|hadron| hadron.pz);
    let recoil = [0.0 - sum(|hadron| hadron.px), 0.0 - sum(|hadron| hadron.py)];
    let transverse = beams.map(|beam| recoil.map(|all| all * beam.nucleons / (beams[0].nucleons + beams[1].nucleons)));
    let mt = [0, 1].map(|beam| beams[beam].mass.hypot(transverse[beam][0].hypot(transverse[beam][1])));

    // This is the decay of the mass √s into two bodies along z, in the light-cone momenta E ± pz.
    let light_cone = [energy + pz, energy - pz];
    let s = light_cone[0] * light_cone[1];
    if energy <= 0.0 || s < (mt[0] + mt[1]).powi(2) {
        return None;
    }
    let root = ((s - (mt[0] + mt[1]).powi(2)) * (s - (mt[0] - mt[1]).powi(2))).sqrt();
    Some([(0, 1.0), (1, -1.0)].map(|(beam, direction): (usize, f64)| {
        let (Beam { pdg, charge, mass, .. }, [px, py], own) = (beams[beam], transverse[beam], mt[beam]);
        let along = light_cone[beam] * (s + own.powi(2) - mt[1 - beam].powi(2) + root) / (2.0 * s);
        let (pt, y) = (px.hypot(py), direction * (along / own).ln());
        let (energy, pz) = (own * y.cosh(), own * y.sinh());
        let eta = (pz / pt).asinh();
        Hadron { channel: None, pdg, charge, mass, energy, px, py, pz, pt, eta, y, position: [0.0; 4] }
    }))
}
