//! What a configuration asks of its events.

use super::keys;
use super::store::Config;
use crate::physics::{Beam, Model};
use crate::spectrum::Interval;
use crate::{Error, Result};

impl Config {
    /// Whether its events name the nuclei, as beams or as remnants.
    pub(super) fn writes_nuclei(&self) -> bool {
        self.word(keys::FORMAT) == "hepmc3" || self.flag(keys::CONSERVE)
    }

    /// The projectile and the target. Their charges are checked only if events name them.
    pub(crate) fn beams(&self, model: &Model) -> Result<[Beam; 2]> {
        let beams = Beam::both(model, self.charge_numbers());
        for (beam, key) in beams.iter().zip([keys::CHARGE_NUMBER, keys::TARGET_CHARGE]) {
            if self.writes_nuclei() && f64::from(beam.charge) > beam.nucleons {
                let cause = format!("a beam of {} nucleons cannot have {} protons", beam.nucleons, beam.charge);
                return Err(Error::new(cause, format!("set {}", key.name)));
            }
        }
        Ok(beams)
    }

    /// The trigger's window in η and in pT, if there is a trigger.
    pub(crate) fn trigger(&self) -> Option<[Option<Interval>; 2]> {
        Some([keys::TRIGGER_ETA, keys::TRIGGER_PT].map(|key| self.window(key))).filter(|window| *window != [None; 2])
    }
}
