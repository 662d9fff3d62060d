//! Cells and time steps. The domain follows from the parameters, and its walls reflect.

use crate::physics::{Equilibrium, InitialState, Process, Survey, Transport};

/// The domain ends where the density can be no more than e⁻²⁵ of its peak.
const FALL: f64 = 25.0;

/// The coarsest two-dimensional mesh has no more cells than this. The finest has 16 times as many.
const MOST_CELLS: f64 = 6e4;

fn count(cells: f64) -> usize {
    (cells.ceil() as usize).max(8)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mesh {
    /// The domain is |y| ≤ `y_max`.
    pub y_max: f64,
    pub y_cells: usize,
    /// Cells in h are equal in u, where h = stretch · sinh(u / stretch), so that a long tail costs few of them.
    stretch: f64,
    u_max: f64,
    /// 1 in the instant limit.
    pub h_cells: usize,
    pub steps: usize,
    /// The length on which the diffusivity is smooth.
    pub smooth_length: f64,
    /// The width in h of a user's start.
    pub start_width: f64,
}

/// The widths of the cells in h and y, and the steps, for a diffusivity that depends on the state. Its fluxes do not
/// smear, so a steep potential only counts where particles start.
fn varying_widths(process: &Process, equilibrium: &Equilibrium, survey: &Survey) -> ([f64; 2], f64) {
    let initial = InitialState::new(process);
    let last_above = |density: &dyn Fn(f64) -> f64, range: f64, fall: f64| {
        let samples = (1..64).map(|i| range * f64::from(i) / 64.0).map(|x| (x, density(x))).collect::<Vec<_>>();
        let level = samples.iter().map(|sample| sample.1).fold(0.0, f64::max) * (-fall).exp();
        samples.iter().rfind(|sample| sample.1 > level).map_or(range, |sample| sample.0)
    };
    let h_tail = last_above(&|h| initial.density(h, -process.centre), initial.central_limit(), 20.0);
    let y_edge = last_above(&|y| initial.either_side(y, |y| initial.marginal(y)), initial.rapidity_limit(), 3.0);
    let steep = [equilibrium.force(h_tail, 0.0)[0] < -100.0, equilibrium.marginal().force(y_edge) < -14.0];
    let fireball = &equilibrium.fireball;
    let smooth = [fireball.thermal_width, fireball.rapidity_width].map(|width| width.min(2.0 * survey.length));
    let (h_width, y_width, steps) = match steep {
        [true, true] => (0.06, 0.14, 48.0),
        [true, false] => (0.06, 0.3, 48.0),
        [false, true] => (0.15, 0.14, 32.0),
        [false, false] => (0.15, 0.3, 20.0),
    };
    // The mixed derivative is explicit, and must not carry the density across many cells in a step.
    let Transport { longitudinal_diffusivity, transverse_diffusivity, .. } = process.transport;
    let mixed = survey.mixing * (longitudinal_diffusivity * transverse_diffusivity).sqrt();
    ([(smooth[0] / 3.0).min(h_width), smooth[1].min(y_width)], (12.0 * mixed).clamp(steps, 256.0))
}

impl Mesh {
    /// The coarsest of the three meshes that a solution is extrapolated from.
    pub fn new(process: &Process, equilibrium: &Equilibrium, survey: &Survey, resolution: f64) -> Self {
        let (initial, transport) = (InitialState::new(process), process.transport);
        let (y_start, y_max) = (initial.rapidity_limit(), equilibrium.rapidity_reach(process, FALL));
        let (h_start, smooth_length, start_width) = (initial.transverse_reach(), survey.length, survey.start_widths[0]);
        // Friction carries the tail a long way, which needs fine cells all along it.
        let stretch = if process.varies() { 16.0 } else { 4.0 };
        // Cells must be narrow beside the thermal width, and beside 1/|∇Φ|, or the fluxes smear what drifts in.
        // Where |∇Φ| is far above 1/D, a steep tail has lost its particles long before the end.
        let fineness = |width: f64, force: f64, diffusivity: f64, [least, most]: [f64; 2]| {
            let steepness = if diffusivity > 0.0 { force.abs().min(2.0 / diffusivity) / 7.0 } else { 0.0 };
            resolution * (0.3 / width).max(steepness.powi(2).clamp(least, most))
        };
        let (across, along) = (equilibrium.fireball.thermal_width, equilibrium.fireball.rapidity_width);
        // Cells in a unit of h and of y that a user's start needs.
        let least = survey.start_widths.map(|width| 1.5 * resolution / width);
        let y_force = equilibrium.marginal().force(y_start - 1.0);
        // Extrapolation gains most where everything is smooth.
        let gentlest = if process.varies() || process.start.is_some() { 1.0 } else { 0.7 };
        if transport.is_instant() {
            let fineness =
                fineness(along, y_force, transport.longitudinal_diffusivity * survey.typical[1], [gentlest, 12.0])
                    .max(resolution / (8.0 * smooth_length).max(0.125))
                    .max(least[1] / 8.0);
            let (y_cells, steps) =
                (2 * count(16.0 * fineness * y_max.max(4.0)), count(32.0 * (resolution * fineness).sqrt()));
            return Self { y_max, y_cells, stretch, u_max: 0.0, h_cells: 1, steps, smooth_length, start_width };
        }
        let free = h_start + (4.0 * FALL * process.largest_diffusivities(h_start, y_start)[0]).sqrt();
        let u_max = stretch * (h_start.max(equilibrium.transverse_reach(FALL, free)) / stretch).asinh();
        let (cells, steps, most_cells) = if process.varies() {
            let ([h_width, y_width], steps) = varying_widths(process, equilibrium, survey);
            ([u_max / h_width, 2.0 * y_max / y_width].map(|cells| resolution * cells), steps, MOST_CELLS / 2.0)
        } else {
            let [h_force, _] = equilibrium.force(h_start, y_start - 1.0);
            let y_cells =
                16.0 * y_max.max(4.0) * fineness(along, y_force, transport.longitudinal_diffusivity, [gentlest, 5.0]);
            let h_cells =
                10.0 * u_max.max(3.0) * fineness(across, h_force, transport.transverse_diffusivity, [1.0, 5.0]);
            let travel =
                (y_force * transport.longitudinal_diffusivity).hypot(h_force * transport.transverse_diffusivity);
            let steps = if y_force.abs() > 14.0 { 64.0 } else { (2.0 * travel).clamp(18.0, 32.0) };
            ([h_cells, y_cells], steps, MOST_CELLS)
        };
        let cells = [cells[0].max(least[0] * u_max), cells[1].max(least[1] * 2.0 * y_max)];
        let shrink = (most_cells * resolution.max(1.0) / (cells[1] * cells[0])).sqrt().min(1.0);
        let (h_cells, y_cells) = (count(shrink * cells[0]), 2 * count(shrink * cells[1] / 2.0));
        Self { y_max, y_cells, stretch, u_max, h_cells, steps: count(resolution * steps), smooth_length, start_width }
    }

    /// With cells and steps `factor` times smaller.
    pub fn refined(self, factor: usize) -> Self {
        let h_cells = if self.is_instant() { 1 } else { self.h_cells * factor };
        Self { y_cells: self.y_cells * factor, h_cells, steps: self.steps * factor, ..self }
    }

    /// Cells times steps.
    pub fn work(&self) -> f64 {
        (self.y_cells * self.h_cells * self.steps) as f64
    }

    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// The domain of `self` in as many cells as `other` has, so that a solution changes smoothly with its parameters.
    pub fn divided_like(self, other: Self) -> Self {
        Self { y_max: self.y_max, u_max: self.u_max, ..other }
    }

    /// The widest that the cells of the bulk are, in either direction.
    pub fn width(&self) -> f64 {
        self.y_width().max(self.u_max / self.h_cells as f64)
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
        self.stretch * ((index + 0.5) * self.u_max / self.h_cells as f64 / self.stretch).sinh()
    }

    /// The inverse of [`Self::h`].
    pub fn h_index(&self, h: f64) -> f64 {
        self.stretch * (h / self.stretch).asinh() * self.h_cells as f64 / self.u_max - 0.5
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
