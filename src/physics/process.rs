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

    /// D_hh, D_yy and D_hy at fixed rapidities, for one h after another, at finite D_T. The last is empty if ρ = 0.
    pub fn tensor_rows<'a>(&'a self, rapidities: &'a [f64]) -> impl Fn(f64) -> [Vec<f64>; 3] {
        let (shapes, is_correlated) = (self.shapes.rows(rapidities), self.shapes.are_given()[2]);
        move |h| {
            let [t, l, mut hy] = shapes(h);
            let hh: Vec<f64> = t.into_iter().map(|t| t * self.transport.transverse_diffusivity).collect();
            let yy: Vec<f64> = l.into_iter().map(|l| l * self.transport.longitudinal_diffusivity).collect();
            hy.truncate(if is_correlated { rapidities.len() } else { 0 });
            hy.iter_mut().zip(hh.iter().zip(&yy)).for_each(|(rho, (hh, yy))| *rho *= (hh * yy).sqrt());
            [hh, yy, hy]
        }
    }

    /// A bound on D_hh and D_yy around a place, for the reach of free diffusion from there.
    pub fn largest_diffusivities(&self, h: f64, y: f64) -> [f64; 2] {
        let places = |end: f64| (0..=16).map(move |i| f64::from(i) / 16.0 * (end + 6.0));
        let (rapidities, mut largest) = (places(y).collect::<Vec<f64>>(), [1.0; 2]);
        if self.has_varying_noise() {
            for shapes in places(h).map(self.shapes.rows(&rapidities)) {
                largest = [0, 1].map(|shape| shapes[shape].iter().copied().fold(largest[shape], f64::max));
            }
        }
        let [t, l] = largest;
        [t * self.transport.transverse_diffusivity, l * self.transport.longitudinal_diffusivity]
    }
}
