//! How the diffusivity depends on the state:
//!
//! D_hh = D_T · t(h, y),  D_yy = D_L · l(h, y),  D_hy = ρ(h, y) √(D_hh D_yy).
//!
//! The formulas are evaluated at y ≥ 0 and mirrored: t and l are even, and ρ is odd.

use super::formula::Formula;
use super::parameters::Transport;

/// The formulas t, l and ρ of one channel.
#[derive(Debug, Clone, PartialEq)]
pub struct Shapes(pub [Formula; 3]);

/// Where a formula is 0/0 on an axis, its value this far beside the axis counts.
const BESIDE: f64 = 1e-8;

impl Shapes {
    /// The last parts of their keys.
    pub const NAMES: [&str; 3] = ["transverse_shape", "longitudinal_shape", "correlation"];
    /// No shape counts as larger.
    const LARGEST: f64 = 1e12;

    /// Moves a constant shape into the transport's own number, where it costs nothing.
    pub fn fold_into(&mut self, transport: &mut Transport) {
        let diffusivities = [&mut transport.transverse_diffusivity, &mut transport.longitudinal_diffusivity];
        for (formula, diffusivity) in self.0.iter_mut().zip(diffusivities) {
            if let Some(factor) = formula.constant().filter(|factor| (0.0..=Self::LARGEST).contains(factor)) {
                *diffusivity *= if diffusivity.is_finite() { factor } else { 1.0 };
                *formula = Formula::number(1.0);
            }
        }
    }

    /// Which of the three are not their default.
    pub fn are_given(&self) -> [bool; 3] {
        std::array::from_fn(|i| self.0[i].constant() != Some([1.0, 1.0, 0.0][i]))
    }

    /// The formulas' own values at y ≥ 0.
    pub(super) fn written(&self, h: f64, y: f64) -> [f64; 3] {
        self.0.each_ref().map(|formula| match formula.at(h, y) {
            value if value.is_nan() && h.min(y) < BESIDE => formula.at(h.max(BESIDE), y.max(BESIDE)),
            value => value,
        })
    }

    /// Tables reach beyond the region that was [checked](super::Survey), so a shape is kept within its range.
    fn limited(shape: usize, written: f64, y: f64) -> f64 {
        let value = if written.is_nan() { 0.0 } else { written };
        if shape == 2 { value.clamp(-1.0, 1.0) * y.signum() } else { value.clamp(0.0, Self::LARGEST) }
    }

    /// t, l and ρ at any y.
    pub fn at(&self, h: f64, y: f64) -> [f64; 3] {
        let written = self.written(h.abs(), y.abs());
        std::array::from_fn(|shape| Self::limited(shape, written[shape], y))
    }

    /// A row each of t, l and ρ at fixed rapidities, for one h after another.
    pub fn rows<'a>(&self, rapidities: &'a [f64]) -> impl Fn(f64) -> [Vec<f64>; 3] + use<'a> {
        let distances: Vec<f64> = rapidities.iter().map(|y| y.abs().max(BESIDE)).collect();
        let rows = self.0.each_ref().map(|formula| formula.rows(&distances));
        move |h| {
            std::array::from_fn(|shape| {
                let mut row = rows[shape].values(h.max(BESIDE), 0..rapidities.len());
                row.iter_mut().zip(rapidities).for_each(|(value, &y)| *value = Self::limited(shape, *value, y));
                row
            })
        }
    }

    /// Whether any of the three depends on h, and on y.
    pub(super) fn variables(&self) -> [bool; 2] {
        [0, 1].map(|axis| self.0.iter().any(|formula| formula.variables()[axis]))
    }

    /// The shapes whose formulas would give another law at negative y than the mirrored one that is used.
    pub fn lopsided(&self) -> impl Iterator<Item = usize> {
        const PROBES: [[f64; 2]; 6] = [[0.4, 0.3], [1.1, 0.9], [2.3, 1.7], [0.7, 2.9], [1.6, 4.3], [0.9, 7.1]];
        (0..3).filter(|&shape| {
            let sign = if shape == 2 { -1.0 } else { 1.0 };
            let differs = |&[h, y]: &[f64; 2]| {
                let forward = self.0[shape].at(h, y);
                (forward - sign * self.0[shape].at(h, -y)).abs() > 1e-9 * forward.abs()
            };
            PROBES.iter().any(differs)
        })
    }
}
