//! The two nuclei as they enter the collision, in the laboratory.

use super::hadron::nucleus_code;
use super::kinematics::NUCLEON_MASS;
use super::model::Model;

/// A Δy this near to that of a collider is taken to be its rounded value.
const ROUNDING: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beam {
    pub pdg: i32,
    pub charge: i32,
    pub nucleons: f64,
    pub mass: f64,
    pub energy: f64,
    pub pz: f64,
}

impl Beam {
    /// The projectile and the target.
    pub fn both(model: &Model, charge_numbers: [u64; 2]) -> [Self; 2] {
        let collision = model.collision;
        // A collider's beams have one rigidity, so a nucleon's energy goes as Z/A. Analyses know a run by those energies.
        let [first, second] = [0, 1].map(|beam| charge_numbers[beam] as f64 / collision.mass_numbers[beam]);
        let of_collider = (first / second).ln() / 2.0;
        let is_collider = of_collider != 0.0 && (model.rapidity_shift - of_collider).abs() < ROUNDING;
        let shift = if is_collider { of_collider } else { model.rapidity_shift };
        [(0, 1.0), (1, -1.0)].map(|(beam, direction): (usize, f64)| {
            let (nucleons, charge) = (collision.mass_numbers[beam], charge_numbers[beam] as i32);
            let [energy, mass] = [collision.sqrt_s_nn / 2.0, NUCLEON_MASS].map(|each| nucleons * each);
            let pz = direction * (energy * energy - mass * mass).sqrt();
            let (energy, pz) = (energy * shift.cosh() + pz * shift.sinh(), pz * shift.cosh() + energy * shift.sinh());
            Self { pdg: nucleus_code(nucleons as i32, charge), charge, nucleons, mass, energy, pz }
        })
    }
}
