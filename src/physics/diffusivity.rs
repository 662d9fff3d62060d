//! How the diffusivity depends on the state:
//!
//! D_hh = D_T · t(h, y),  D_yy = D_L · l(h, y),  D_hy = ρ(h, y) √(D_hh D_yy).
//!
//! The formulas are evaluated at y ≥ 0 and mirrored: t and l are even, and ρ is odd.

use super::equilibrium::{Conditional, Equilibrium};
use super::formula::{Formula, State};
use super::interpolation::interpolate;
use super::model::{Process, Transport};

/// The formulas t, l and ρ for one mass.
#[derive(Debug, Clone, PartialEq)]
pub struct Shapes {
    pub mass: f64,
    pub formulas: [Formula; 3],
}

impl Shapes {
    /// The last parts of their keys.
    pub const NAMES: [&str; 3] = ["transverse_shape", "longitudinal_shape", "correlation"];
    /// No shape counts as larger.
    const LARGEST: f64 = 1e12;

    /// Moves a constant shape into the transport's own number, where it costs nothing.
    pub(super) fn fold_into(&mut self, transport: &mut Transport) {
        let diffusivities = [&mut transport.transverse_diffusivity, &mut transport.longitudinal_diffusivity];
        for (formula, diffusivity) in self.formulas.iter_mut().zip(diffusivities) {
            if let Some(factor) = formula.constant().filter(|factor| (0.0..=Self::LARGEST).contains(factor)) {
                *diffusivity *= if diffusivity.is_finite() { factor } else { 1.0 };
                *formula = Formula::number(1.0);
            }
        }
    }

    /// Which of the three are not their default.
    pub fn are_given(&self) -> [bool; 3] {
        std::array::from_fn(|i| self.formulas[i].constant() != Some([1.0, 1.0, 0.0][i]))
    }

    /// The formulas' own values at y ≥ 0. Where one is 0/0 on an axis, its limit counts.
    pub(super) fn written(&self, h: f64, y: f64) -> [f64; 3] {
        const BESIDE: f64 = 1e-8;
        let state = State::new(self.mass, h, y);
        self.formulas.each_ref().map(|formula| match formula.at(&state) {
            value if value.is_nan() && h.min(y) < BESIDE => {
                formula.at(&State::new(self.mass, h.max(BESIDE), y.max(BESIDE)))
            }
            value => value,
        })
    }

    /// t, l and ρ at any y. Tables reach beyond the region that was [checked](super::Survey), so they are kept
    /// within their ranges here.
    pub fn at(&self, h: f64, y: f64) -> [f64; 3] {
        let [t, l, rho] = self.written(h.abs(), y.abs()).map(|value| if value.is_nan() { 0.0 } else { value });
        [t.clamp(0.0, Self::LARGEST), l.clamp(0.0, Self::LARGEST), rho.clamp(-1.0, 1.0) * y.signum()]
    }
}

impl Process {
    /// Whether the noise depends on the state. In the instant limit t drops out.
    pub fn varies(&self) -> bool {
        self.shapes.are_given()[usize::from(self.transport.is_instant())..].contains(&true)
    }

    /// D_hh, D_yy and D_hy, at finite D_T.
    pub fn tensor(&self, h: f64, y: f64) -> [f64; 3] {
        let [t, l, rho] = self.shapes.at(h, y);
        let (hh, yy) = (self.transport.transverse_diffusivity * t, self.transport.longitudinal_diffusivity * l);
        [hh, yy, rho * (hh * yy).sqrt()]
    }

    /// A bound on D_hh and D_yy around a place, for the reach of free diffusion from there.
    pub fn largest_diffusivities(&self, h: f64, y: f64) -> [f64; 2] {
        let places = (0..=16).flat_map(|i| (0..=16).map(move |j| (f64::from(i) / 16.0, f64::from(j) / 16.0)));
        let shapes = places.filter(|_| self.varies()).map(|(i, j)| self.shapes.at(i * (h + 6.0), j * (y + 6.0)));
        let [t, l] = shapes.fold([1.0_f64; 2], |[t, l], shapes| [t.max(shapes[0]), l.max(shapes[1])]);
        [t * self.transport.transverse_diffusivity, l * self.transport.longitudinal_diffusivity]
    }
}

/// The instant limit's shape: ⟨l (1 − ρ²)⟩ over f_eq(h | y), tabulated against |y|.
#[derive(Debug, Clone)]
pub struct AveragedShape {
    spacing: f64,
    values: Vec<f64>,
}

impl AveragedShape {
    /// `length` is that on which the shapes are smooth.
    pub fn new(process: &Process, equilibrium: &Equilibrium, y_max: f64, length: f64) -> Self {
        let width = equilibrium.fireball.thermal_width.min(0.5).min(2.0 * length.max(1.0 / 32.0));
        let spacing = (width.min(equilibrium.fireball.rapidity_width) / 8.0).min(length / 2.0);
        let nodes = (y_max / spacing) as usize + 4;
        let conditional = Conditional::new(equilibrium, (0..nodes).map(|node| node as f64 * spacing));
        let mut sums = vec![[0.0; 2]; nodes];
        for (h, h_weight) in equilibrium.fireball.transverse_rule(0.0, f64::INFINITY, width) {
            for (node, (sum, density)) in sums.iter_mut().zip(conditional.at(h, 0..nodes)).enumerate() {
                let (weight, [_, l, rho]) = (h_weight * density, process.shapes.at(h, node as f64 * spacing));
                *sum = [sum[0] + weight * l * (1.0 - rho * rho), sum[1] + weight];
            }
        }
        Self { spacing, values: sums.iter().map(|[sum, weight]| sum / weight.max(f64::MIN_POSITIVE)).collect() }
    }

    pub fn at(&self, y: f64) -> f64 {
        interpolate::<4>(&self.values, (y.abs() / self.spacing).min((self.values.len() - 1) as f64)).max(0.0)
    }

    /// The derivative at y > 0.
    pub fn slope(&self, y: f64) -> f64 {
        let step = (0.01 * self.spacing).min(y);
        (self.at(y + step) - self.at(y - step)) / (2.0 * step)
    }
}
