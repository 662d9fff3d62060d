//! From the keys to the physics.

use super::Config;
use super::keys::{self, Key};
use crate::physics::{Collision, InitialState, Model, Process, Saturation, Source, Species, Thermal, Transport};
use crate::{Error, Result};

/// Each key of gq's own, and the one that it follows while it is `same`.
const BACKWARD: [(Key, Key); 4] = [
    (keys::BACKWARD_N, keys::FRAGMENTATION_N),
    (keys::BACKWARD_D_L, keys::FRAGMENTATION_D_L),
    (keys::BACKWARD_D_T, keys::FRAGMENTATION_D_T),
    (keys::BACKWARD_FLOW, keys::FRAGMENTATION_FLOW),
];

#[doc(hidden)]
impl Config {
    /// A parameter's number, also where it is `same` or `beam`.
    pub fn resolved(&self, key: Key) -> f64 {
        self.optional(key).unwrap_or_else(|| match BACKWARD.iter().find(|pair| pair.0.name == key.name) {
            Some(&(_, forward)) if self.word(key) == "same" => self.resolved(forward),
            _ => self.collision().beam_rapidity(),
        })
    }

    fn of_beams(&self, [projectile, target]: [Key; 2]) -> [u64; 2] {
        let first = self.count(projectile).unwrap_or_default();
        [first, self.count(target).unwrap_or(first)]
    }

    /// Of the projectile and the target.
    pub fn mass_numbers(&self) -> [u64; 2] {
        self.of_beams([keys::MASS_NUMBER, keys::TARGET_MASS])
    }

    pub fn charge_numbers(&self) -> [u64; 2] {
        self.of_beams([keys::CHARGE_NUMBER, keys::TARGET_CHARGE])
    }

    /// A warning if unequal nuclei have one charge by default.
    pub fn beam_warning(&self) -> Option<String> {
        let ([a, b], key) = (self.mass_numbers(), keys::TARGET_CHARGE);
        (a != b && self.count(key).is_none() && self.word(keys::FORMAT) == "hepmc3")
            .then(|| format!("the target has the projectile's charge; set {} if that is wrong", key.name))
    }

    pub(super) fn multiplicities(&self) -> [f64; 3] {
        [keys::CENTRAL_N, keys::FRAGMENTATION_N, keys::BACKWARD_N].map(|key| self.resolved(key))
    }

    /// A warning if the nuclei were changed and the multiplicities were not.
    pub fn yields_warning(&self) -> Option<String> {
        let (([a, b], yields), [c, d]) = (self.basis.0, self.mass_numbers());
        (yields == self.multiplicities() && [a, b] != [c, d]).then(|| {
            format!(
                "the multiplicities are those of A = {a} on {b}, and no rule scales them to {c} on {d}; set \
                 central.multiplicity and fragmentation.multiplicity"
            )
        })
    }

    /// Whether a fit, or a band, may move the model into or out of a mirror symmetry.
    pub fn may_break_symmetry(&self) -> bool {
        let fitted = self.covariance.iter().flat_map(|covariance| &covariance.keys).map(String::as_str);
        let mut moving = [keys::FREE, keys::TIED].into_iter().flat_map(|list| self.words(list)).chain(fitted);
        let is_shift = |entry: &str| {
            [keys::CENTRE, keys::RAPIDITY_SHIFT].iter().any(|key| entry.trim().to_lowercase().starts_with(key.name))
        };
        moving.any(is_shift) || BACKWARD[1..].iter().any(|(key, _)| self.word(*key) != "same")
    }

    pub fn collision(&self) -> Collision {
        Collision { sqrt_s_nn: self.real(keys::SQRT_S_NN), mass_numbers: self.mass_numbers().map(|a| a as f64) }
    }

    /// The physics, after the checks that involve more than one key.
    pub fn model(&self) -> Result<Model> {
        let collision = self.collision();
        let transport = |[longitudinal, transverse, flow]: [Key; 3]| Transport {
            longitudinal_diffusivity: self.resolved(longitudinal),
            transverse_diffusivity: self.resolved(transverse),
            flow_rapidity: self.resolved(flow),
        };
        let model = Model {
            collision,
            saturation: Saturation {
                exponent: self.real(keys::SATURATION_EXPONENT),
                scale: self.real(keys::SATURATION_SCALE),
            },
            thermal: Thermal {
                temperature: self.real(keys::TEMPERATURE),
                surface_velocity: self.real(keys::SURFACE_VELOCITY),
                flow_exponent: self.real(keys::FLOW_EXPONENT),
                tail_exponent: self.real(keys::TAIL_EXPONENT),
            },
            transport: [
                transport([keys::CENTRAL_D_L, keys::CENTRAL_D_T, keys::CENTRAL_FLOW]),
                transport([keys::FRAGMENTATION_D_L, keys::FRAGMENTATION_D_T, keys::FRAGMENTATION_FLOW]),
                transport([keys::BACKWARD_D_L, keys::BACKWARD_D_T, keys::BACKWARD_FLOW]),
            ],
            sources: [("gg", "central", 1.0), ("qg", "fragmentation", 1.0), ("gq", "fragmentation", -1.0)]
                .map(|(name, section, direction)| Source {
                    name: name.into(),
                    section: section.into(),
                    direction,
                    is_net: false,
                })
                .into(),
            shapes: self.shapes()?,
            starts: self.starts()?,
            multiplicity: self.multiplicities(),
            centre: self.real(keys::CENTRE),
            rapidity_shift: self.real(keys::RAPIDITY_SHIFT),
            exploits_symmetry: true,
            species: self.species.clone(),
        };
        for (Species { name, mass, .. }, process) in model.species.iter().zip(model.processes()) {
            if InitialState::new(&Process { start: None, ..process }).kinematic_limit() < 0.5 {
                let cause = format!("√s_NN = {} GeV is too little to make a {name} of {mass} GeV", collision.sqrt_s_nn);
                return Err(Error::new(cause, "raise collision.sqrt_s_nn, or drop the species"));
            }
            let kappa = mass / model.thermal.temperature;
            if !(1e-7..=1000.0).contains(&kappa) {
                let cause = format!("mass / temperature is {kappa:.3e} for the {name}, outside 1e-7 to 1000");
                return Err(Error::new(cause, "give both in GeV"));
            }
        }
        self.data.iter().try_for_each(|data| data.check_species(&model))?;
        Ok(model)
    }
}
