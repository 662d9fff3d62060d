//! Cells and time steps. The domain follows from the parameters, and its walls reflect.

use crate::physics::{Equilibrium, InitialState, Process};

/// The domain ends where the density can be no more than e⁻²⁵ of its peak.
const FALL: f64 = 25.0;

/// Cells in h are equal in u, where h = STRETCH · sinh(u / STRETCH), so that a long tail costs few of them.
const STRETCH: f64 = 4.0;

/// The coarsest two-dimensional mesh has no more cells than this. The finest has 16 times as many.
const MOST_CELLS: f64 = 6e4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mesh {
    /// The domain is |y| ≤ `y_max`.
    pub y_max: f64,
    pub y_cells: usize,
    u_max: f64,
    /// 1 in the instant limit.
    pub h_cells: usize,
    pub steps: usize,
}

impl Mesh {
    /// The coarsest of the three meshes that a solution is extrapolated from.
    pub fn new(process: &Process, equilibrium: &Equilibrium, resolution: f64) -> Self {
        let (initial, transport) = (InitialState::new(process), process.transport);
        let (y_start, y_max) = (initial.rapidity_limit(), equilibrium.rapidity_reach(process, FALL));
        let h_start = (-8..=8).map(|i| initial.transverse_limit(y_start * f64::from(i) / 8.0)).fold(0.0, f64::max);
        // Cells must be narrow beside the thermal width, and beside 1/|∇Φ|, or the fluxes smear what drifts in.
        // Where |∇Φ| is far above 1/D, a steep tail has lost its particles long before the end.
        let fineness = |force: f64, diffusivity: f64, most: f64| {
            let steepness = if diffusivity > 0.0 { force.abs().min(2.0 / diffusivity) / 7.0 } else { 0.0 };
            resolution * (0.3 / equilibrium.fireball.thermal_width).max(steepness.powi(2).clamp(1.0, most))
        };
        let y_force = equilibrium.marginal().force(y_start - 1.0);
        let count = |cells: f64| (cells.ceil() as usize).max(8);
        if transport.is_instant() {
            let fineness = fineness(y_force, transport.longitudinal_diffusivity, 12.0);
            let (y_cells, steps) =
                (2 * count(16.0 * fineness * y_max.max(4.0)), count(32.0 * (resolution * fineness).sqrt()));
            return Self { y_max, y_cells, u_max: 0.0, h_cells: 1, steps };
        }
        let free = h_start + (4.0 * FALL * transport.transverse_diffusivity).sqrt();
        let u_max = STRETCH * (h_start.max(equilibrium.transverse_reach(FALL, free)) / STRETCH).asinh();
        let [h_force, _] = equilibrium.force(h_start, y_start - 1.0);
        let y_cells = 16.0 * y_max.max(4.0) * fineness(y_force, transport.longitudinal_diffusivity, 5.0);
        let h_cells = 10.0 * u_max.max(3.0) * fineness(h_force, transport.transverse_diffusivity, 5.0);
        let shrink = (MOST_CELLS * resolution.max(1.0) / (y_cells * h_cells)).sqrt().min(1.0);
        let steps = count(32.0 * resolution * if y_force.abs() > 14.0 { 2.0 } else { 1.0 });
        Self { y_max, y_cells: 2 * count(shrink * y_cells / 2.0), u_max, h_cells: count(shrink * h_cells), steps }
    }

    /// With cells and steps `factor` times smaller.
    pub fn refined(self, factor: usize) -> Self {
        let h_cells = if self.is_instant() { 1 } else { self.h_cells * factor };
        Self { y_cells: self.y_cells * factor, h_cells, steps: self.steps * factor, ..self }
    }

    /// The domain of `self` in as many cells as `other` has, so that a solution changes smoothly with its parameters.
    pub fn divided_like(self, other: Self) -> Self {
        Self { y_max: self.y_max, u_max: self.u_max, ..other }
    }

    pub fn is_instant(&self) -> bool {
        self.h_cells == 1
    }

    pub fn y_width(&self) -> f64 {
        2.0 * self.y_max / self.y_cells as f64
    }

    /// The centre of a cell.
    pub fn y(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) * self.y_width() - self.y_max
    }

    /// The inverse of [`Self::y`].
    pub fn y_index(&self, y: f64) -> f64 {
        (y + self.y_max) / self.y_width() - 0.5
    }

    /// Centres lie at whole indices, and faces halfway between.
    pub fn h(&self, index: f64) -> f64 {
        STRETCH * ((index + 0.5) * self.u_max / self.h_cells as f64 / STRETCH).sinh()
    }

    /// The inverse of [`Self::h`].
    pub fn h_index(&self, h: f64) -> f64 {
        STRETCH * (h / STRETCH).asinh() * self.h_cells as f64 / self.u_max - 0.5
    }

    pub fn h_max(&self) -> f64 {
        self.h(self.h_cells as f64 - 0.5)
    }

    /// h·Δh of a cell: its area in the plane of which h is the radius, over 2π.
    pub fn ring(&self, cell: usize) -> f64 {
        let index = cell as f64;
        self.h(index) * (self.h(index + 0.5) - self.h(index - 0.5))
    }

    /// The length of a step. δ grows as the square of the step's number, which resolves the quick start.
    pub fn step(&self, step: usize) -> f64 {
        (2 * step + 1) as f64 / (self.steps * self.steps) as f64
    }
}
