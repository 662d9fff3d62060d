//! The collision that the exports name.

use crate::config::Config;
use crate::measurements::nucleus;
use crate::spectrum::Nucleus;

#[derive(Debug, Clone, Copy)]
pub struct Beams {
    /// In GeV.
    pub sqrt_s_nn: f64,
    /// Nothing if there are no such nuclei.
    pub nuclei: Option<[Nucleus; 2]>,
}

impl Beams {
    pub fn of(config: &Config) -> Self {
        let (masses, charges) = (config.mass_numbers(), config.charge_numbers());
        let [projectile, target] = [0, 1].map(|beam| nucleus(masses[beam] as u32, charges[beam] as i32));
        Self { sqrt_s_nn: config.collision().sqrt_s_nn, nuclei: projectile.zip(target).map(Into::into) }
    }

    /// The qualifier that names the nuclei.
    pub(super) fn system(self) -> Option<(&'static str, String)> {
        self.nuclei.map(|[projectile, target]| ("SYSTEM", format!("{projectile} + {target}")))
    }
}
