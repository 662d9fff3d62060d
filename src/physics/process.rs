//! How the hadrons of one channel start and move.

use super::density::Recipe;
use super::diffusivity::Shapes;
use super::parameters::{Setting, Transport};

/// All that a channel's normalised density depends on.
///
/// Its rapidity counts from y₀, in the direction of its source. So a mirror image can have its original's process.
#[derive(Debug, Clone, PartialEq)]
pub struct Process {
    /// The section of the configuration that messages name.
    pub section: String,
    pub setting: Setting,
    pub start: Recipe,
    pub equilibrium: Recipe,
    pub transport: Transport,
    pub shapes: Shapes,
    /// Whether its density is even in y at every time.
    pub is_even: bool,
}

impl Process {
    pub fn new(
        section: &str,
        setting: Setting,
        [start, equilibrium]: [Recipe; 2],
        mut transport: Transport,
        mut shapes: Shapes,
    ) -> Self {
        shapes.fold_into(&mut transport);
        let is_even = start.is_even(&setting) && equilibrium.is_even(&setting);
        Self { section: section.to_owned(), setting, start, equilibrium, transport, shapes, is_even }
    }

    /// The full name of one of its keys.
    pub fn key(&self, field: &str) -> String {
        format!("{}.{field}", self.section)
    }

    /// Whether the noise depends on the state. In the instant limit t drops out.
    pub fn has_varying_noise(&self) -> bool {
        self.shapes.are_given()[usize::from(self.transport.is_instant())..].contains(&true)
    }

    /// D_hh, D_yy and D_hy from t, l and ρ, at finite D_T.
    pub fn tensor(&self, [t, l, rho]: [f64; 3]) -> [f64; 3] {
        let (hh, yy) = (self.transport.transverse_diffusivity * t, self.transport.longitudinal_diffusivity * l);
        [hh, yy, rho * (hh * yy).sqrt()]
    }

    /// A bound on D_hh and D_yy around a place, for the reach of free diffusion from there.
    pub fn largest_diffusivities(&self, h: f64, y: f64) -> [f64; 2] {
        let places = (0..=16).flat_map(|i| (0..=16).map(move |j| (f64::from(i) / 16.0, f64::from(j) / 16.0)));
        let shapes =
            places.filter(|_| self.has_varying_noise()).map(|(i, j)| self.shapes.at(i * (h + 6.0), j * (y + 6.0)));
        let [t, l] = shapes.fold([1.0_f64; 2], |[t, l], shapes| [t.max(shapes[0]), l.max(shapes[1])]);
        [t * self.transport.transverse_diffusivity, l * self.transport.longitudinal_diffusivity]
    }
}
