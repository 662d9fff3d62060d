//! The state that a source relaxes to.
//!
//! The potential is Φ = −ln f_eq, and the drift is −D ∇Φ.

use std::any::Any;
use std::ops::Range;

use super::density::{Columns, Density, Fireballs, Flowing};
use super::interpolation::Stretched;
use super::landscape::Landscape;
use super::process::Process;
use super::start::Start;
use crate::Result;

/// f_eq(h, y), of any normalisation.
#[derive(Debug, Clone)]
pub enum Equilibrium {
    /// The thermal state knows its own integrals and widths. It is even, so its tables fold at y = 0.
    Thermal(Flowing),
    /// Any other density is surveyed wherever particles can go.
    Surveyed(Box<Landscape>),
}

/// A function at y and at −y, for one h after another. An even one is evaluated once.
pub struct Sides<'a> {
    forward: Columns<'a>,
    backward: Option<Columns<'a>>,
}

impl Sides<'_> {
    /// Hands `visit` the index of each distance in a range, and the values at y and at −y.
    pub fn each(&self, h: f64, range: Range<usize>, mut visit: impl FnMut(usize, [f64; 2])) {
        let forward = self.forward.part(h, range.clone());
        let backward = self.backward.as_ref().map(|backward| backward.part(h, range.clone()));
        for (index, (&forward, &backward)) in range.zip(forward.iter().zip(backward.as_ref().unwrap_or(&forward))) {
            visit(index, [forward, backward]);
        }
    }
}

/// The step of the central differences of Φ.
const DIFFERENCE: f64 = 1e-3;

impl Equilibrium {
    /// Makes a process's equilibrium, and refuses one that is not allowed.
    pub fn new(process: &Process, start: &Start, fireballs: &Fireballs) -> Result<Self> {
        let bare = process.equilibrium.bare(&process.setting, fireballs);
        if let Some(flowing) = bare.as_deref().and_then(|bare| (bare as &dyn Any).downcast_ref::<Flowing>()) {
            return Ok(Self::Thermal(flowing.clone()));
        }
        let density = process.equilibrium.make(&process.setting, fireballs);
        Ok(Self::Surveyed(Box::new(Landscape::new(process, start, density)?)))
    }

    pub fn is_thermal(&self) -> bool {
        matches!(self, Self::Thermal(_))
    }

    pub fn density(&self) -> &dyn Density {
        match self {
            Self::Thermal(flowing) => flowing,
            Self::Surveyed(landscape) => &*landscape.density,
        }
    }

    /// The scales in h and y on which it can change.
    pub fn widths(&self) -> [f64; 2] {
        match self {
            Self::Thermal(flowing) => [flowing.fireball.thermal_width, flowing.fireball.rapidity_width],
            Self::Surveyed(landscape) => landscape.texture.widths,
        }
    }

    /// −Φ at fixed rapidities.
    pub fn columns(&self, rapidities: &[f64]) -> Columns<'_> {
        self.density().columns(rapidities)
    }

    /// f_eq(h | y) at fixed rapidities.
    pub fn conditional(&self, rapidities: &[f64]) -> Columns<'_> {
        match self {
            Self::Thermal(flowing) => flowing.conditional(rapidities),
            Self::Surveyed(landscape) => landscape.conditional(rapidities),
        }
    }

    /// f_eq(h | y) at fixed distances from y = 0, on both sides of it.
    pub fn conditional_sides(&self, distances: &[f64]) -> Sides<'_> {
        let mirrored = || distances.iter().map(|y| -y).collect::<Vec<_>>();
        Sides {
            forward: self.conditional(distances),
            backward: (!self.is_thermal()).then(|| self.conditional(&mirrored())),
        }
    }

    /// ln ∫ f_eq dh, whose slope moves Y in the instant limit. A surveyed equilibrium has it only in that limit.
    pub fn ln_marginal(&self, y: f64) -> f64 {
        match self {
            Self::Thermal(flowing) => flowing.ln_marginal(y),
            Self::Surveyed(landscape) => landscape.ln_marginal(y),
        }
    }

    fn difference_in_y(&self) -> f64 {
        if let Self::Thermal(flowing) = self { flowing.difference() } else { DIFFERENCE }
    }

    /// The slope of [`Self::ln_marginal`].
    pub fn marginal_force(&self, y: f64) -> f64 {
        let step = self.difference_in_y();
        (self.ln_marginal(y + step) - self.ln_marginal(y - step)) / (2.0 * step)
    }

    /// −∂Φ/∂h and −∂Φ/∂y. The pole 1/h is taken out of the difference.
    pub fn force(&self, h: f64, y: f64) -> [f64; 2] {
        let step = self.difference_in_y();
        let columns = self.columns(&[y - step, y, y + step]);
        let smooth = |h: f64| columns.at(h.abs().max(1e-9))[1] - h.abs().max(1e-9).ln();
        let row = columns.at(h);
        [
            h.recip() + (smooth(h + DIFFERENCE) - smooth(h - DIFFERENCE)) / (2.0 * DIFFERENCE),
            (row[2] - row[0]) / (2.0 * step),
        ]
    }

    /// The width of the panels in h that integrate it over a bin.
    pub fn panel(&self) -> f64 {
        (1.5 * self.widths()[0]).min(0.5)
    }

    /// Nodes and weights for ∫ dh from `low` to `high` ≤ ∞ of anything that is spread like f_eq. Panels are at most
    /// `width` wide in the bulk.
    pub fn transverse_rule(&self, low: f64, high: f64, width: f64) -> Vec<(f64, f64)> {
        match self {
            Self::Thermal(flowing) => flowing.fireball.transverse_rule(low, high, width),
            Self::Surveyed(landscape) => landscape.panels.rule(low, high, width),
        }
    }

    /// The last node of [`Self::transverse_rule`] stands for the whole tail beyond it. This is the factor by which it
    /// falls short for a quantity that grows as eʰ, if that has a mean at all.
    pub fn tail_factor(&self, h: f64) -> f64 {
        let decay = match self {
            Self::Thermal(flowing) => flowing.fireball.decay,
            Self::Surveyed(landscape) => landscape.panels.decay,
        };
        if h >= Stretched::END && decay > 1.0 { 1.0 + (decay - 1.0).recip() } else { 1.0 }
    }

    /// The mean relative error of its integrals over h, beyond that of the thermal tables.
    pub fn quadrature_error(&self) -> f64 {
        if let Self::Surveyed(landscape) = self { landscape.panels.error } else { 0.0 }
    }
}
