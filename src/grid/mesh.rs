//! Cells and time steps. The domain follows from the parameters, and its walls reflect.

use crate::physics::{Relaxation, Transport};

/// The domain ends where the density can be no more than e⁻²⁵ of its peak.
const FALL: f64 = 25.0;
/// The coarsest two-dimensional mesh has no more cells than this. The finest has 16 times as many.
const MOST_CELLS: f64 = 6e4;
/// A start gets so many cells across the width of its narrowest hump.
const CELLS_IN_A_HUMP: f64 = 1.5;
/// A force is steep from these sizes on, in h and in y.
const STEEP: [f64; 2] = [100.0, 14.0];
/// A tail that falls faster than this in h gets more steps.
const FAST: f64 = 2.7;

fn count(cells: f64) -> usize {
    (cells.ceil() as usize).max(8)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mesh {
    /// The domain in y. It is symmetric if the equilibrium is thermal, or the process even.
    pub rapidities: [f64; 2],
    pub y_cells: usize,
    /// Cells in h are equal in u, where h = stretch · sinh(u / stretch), so that a long tail costs few of them.
    stretch: f64,
    u_max: f64,
    /// The instant limit has one cell in h.
    pub h_cells: usize,
    pub steps: usize,
    /// Whether a steep force carries particles a long way from their start, with little noise.
    pub is_swept: bool,
    /// The length on which the diffusivity is smooth.
    pub smooth_length: f64,
}

/// Whether a process takes the fluxes of third order. Those of Scharfetter and Gummel are quicker, and are enough for
/// a constant diffusivity and the thermal equilibrium.
pub fn needs_third_order(relaxation: &Relaxation) -> bool {
    relaxation.process.has_varying_noise() || !relaxation.equilibrium.is_thermal()
}

/// The cells in a unit of length, and the steps, at a resolution of 1.
struct Fineness {
    /// The cells along h and along y.
    cells: [f64; 2],
    steps: f64,
    /// As in [`Mesh`].
    is_swept: bool,
}

/// A factor on the cells for Scharfetter–Gummel fluxes. Cells must be narrow beside the thermal `width`, and beside
/// 1/|∇Φ|, or the fluxes smear what drifts in. Where |∇Φ| is far above 1/D, a steep tail has lost its particles long
/// before the end.
fn against_smearing(width: f64, force: f64, diffusivity: f64, [least, most]: [f64; 2]) -> f64 {
    let steepness = if diffusivity > 0.0 { force.abs().min(2.0 / diffusivity) / 7.0 } else { 0.0 };
    (0.3 / width).max(steepness.powi(2).clamp(least, most))
}

/// Extrapolation gains most where everything is smooth, and there fewer cells will do.
fn gentlest(relaxation: &Relaxation) -> f64 {
    if relaxation.process.has_varying_noise() || !relaxation.start.is_colour_glass() { 1.0 } else { 0.7 }
}

/// The largest force in y where the start's marginal is above e⁻³ of its peak, and the largest in h where its tail is
/// above e⁻²⁰.
fn forces_at_start(relaxation: &Relaxation) -> [f64; 2] {
    let Relaxation { process, start, equilibrium, .. } = relaxation;
    let sampled = |[low, high]: [f64; 2]| (1..64).map(|i| low + (high - low) * f64::from(i) / 64.0).collect::<Vec<_>>();
    let above = |places: &[f64], values: &[f64], fall: f64| -> Vec<f64> {
        let level = values.iter().copied().fold(0.0, f64::max) * (-fall).exp();
        places.iter().zip(values).filter(|(_, value)| **value > level).map(|(place, _)| *place).collect()
    };
    let heights = sampled([0.0, start.highest_at_centre]);
    let tail_at = |y: f64| {
        let rows = start.rows(&[y]);
        let filled = above(&heights, &heights.iter().map(|&h| rows.at(h)[0]).collect::<Vec<_>>(), 20.0);
        filled.last().copied().unwrap_or(start.highest_at_centre)
    };
    if equilibrium.is_thermal() {
        let distances = sampled([0.0, start.rapidity_limit()]);
        let filled = above(&distances, &start.either_side(&distances, |side| start.marginals(side)), 3.0);
        let edge = filled.last().copied().unwrap_or(start.rapidity_limit());
        return [equilibrium.force(tail_at(-process.setting.centre), 0.0)[0], equilibrium.marginal_force(edge)]
            .map(f64::abs);
    }
    let rapidities = sampled(start.support);
    let forces = |y: f64| {
        if relaxation.is_instant() {
            return [0.0, equilibrium.marginal_force(y)];
        }
        [equilibrium.force(tail_at(y), y)[0], equilibrium.force(1.0, y)[1]]
    };
    let filled = above(&rapidities, &start.marginals(&rapidities), 3.0);
    filled.into_iter().map(forces).fold([0.0; 2], |[h, y], own| [own[0].abs().max(h), own[1].abs().max(y)])
}

fn instant(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, start, equilibrium, survey } = relaxation;
    let diffusivity = process.transport.longitudinal_diffusivity * survey.typical[1];
    let width = equilibrium.widths()[1];
    let force = if equilibrium.is_thermal() {
        equilibrium.marginal_force(start.rapidity_limit() - 1.0)
    } else {
        forces_at_start(relaxation)[1]
    };
    let factor = against_smearing(width, force, diffusivity, [gentlest(relaxation), 12.0])
        .max((8.0 * relaxation.smooth_length()).max(0.125).recip())
        .max(CELLS_IN_A_HUMP / start.widths[1] / 8.0);
    let mut steps = 32.0 * factor.sqrt();
    if !equilibrium.is_thermal() {
        // Particles that drift as a narrow packet must not move by much of its width in a step.
        let packet = width.min(start.widths[1].hypot(diffusivity.sqrt()));
        let [low, high] = relaxation.rapidity_range(5.0);
        steps = steps.max(48.0).max((4.0 * (force * diffusivity).min(high - low) / packet).min(1024.0));
    }
    Fineness { cells: [0.0, 16.0 * factor], steps, is_swept: false }
}

/// How fast the highest particles of the start still fall at δ = 1. The tail ends in a cliff there.
fn last_speed_of_tail(Relaxation { process, start, equilibrium, .. }: &Relaxation) -> f64 {
    const STEPS: u32 = 16;
    let speed = |h: f64| {
        process.transport.transverse_diffusivity * process.shapes.at(h, 0.0)[0] * equilibrium.force(h, 0.0)[0].abs()
    };
    speed((0..STEPS).fold(start.highest_at_centre, |h, _| (h - (speed(h) / f64::from(STEPS)).min(1.0)).max(1.0)))
}

/// Fluxes of third order do not smear, so a steep potential only counts where particles start.
fn third_order(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, equilibrium, survey, .. } = relaxation;
    let forces = forces_at_start(relaxation);
    let is_steep = [0, 1].map(|axis| forces[axis] > STEEP[axis]);
    let smooth = equilibrium.widths().map(|width| width.min(2.0 * relaxation.smooth_length()));
    let mut widths = [
        (smooth[0] / 3.0).min(if is_steep[0] { 0.06 } else { 0.15 }),
        smooth[1].min(if is_steep[1] { 0.14 } else { 0.3 }),
    ];
    let mut steps = match is_steep {
        [true, _] => 48.0,
        [false, true] => 32.0,
        [false, false] => 20.0,
    };
    if !equilibrium.is_thermal() {
        // A formula's width is that of a Gaussian, and the thermal one is the scale of a soft edge.
        widths[1] = widths[1].min(equilibrium.widths()[1] / 2.0).min(0.2);
        steps = f64::max(steps, 32.0);
    }
    let is_swept = is_steep.contains(&true) && equilibrium.is_thermal() && !process.shapes.are_given()[2];
    if is_swept && is_steep[0] {
        // A cliff that moves far in one step leaves ripples behind it.
        steps *= (last_speed_of_tail(relaxation) / FAST).powf(1.5).clamp(1.0, 2.2);
    }
    // The mixed derivative is explicit, and must not carry the density across many cells in a step.
    let Transport { longitudinal_diffusivity, transverse_diffusivity } = process.transport;
    let mixed = survey.mixing * (longitudinal_diffusivity * transverse_diffusivity).sqrt();
    Fineness { cells: widths.map(f64::recip), steps: (12.0 * mixed).clamp(steps, 256.0), is_swept }
}

fn second_order(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, start, equilibrium, .. } = relaxation;
    let Transport { longitudinal_diffusivity, transverse_diffusivity } = process.transport;
    let ([across, along], edge) = (equilibrium.widths(), start.rapidity_limit() - 1.0);
    let (h_force, y_force) = (equilibrium.force(start.highest, edge)[0], equilibrium.marginal_force(edge));
    let cells = [
        10.0 * against_smearing(across, h_force, transverse_diffusivity, [1.0, 5.0]),
        8.0 * against_smearing(along, y_force, longitudinal_diffusivity, [gentlest(relaxation), 5.0]),
    ];
    let travel = (y_force * longitudinal_diffusivity).hypot(h_force * transverse_diffusivity);
    Fineness {
        cells,
        steps: if y_force.abs() > STEEP[1] { 64.0 } else { (2.0 * travel).clamp(18.0, 32.0) },
        is_swept: false,
    }
}

impl Mesh {
    /// The coarsest of the three meshes that a solution is extrapolated from.
    pub fn new(relaxation: &Relaxation, resolution: f64) -> Self {
        /// A shorter domain gets as many cells as one of these lengths in h and y.
        const SHORTEST: [f64; 2] = [3.0, 8.0];
        let (start, is_third_order) = (&relaxation.start, needs_third_order(relaxation));
        let mesh = Self {
            rapidities: [0.0; 2],
            y_cells: 0,
            // Friction carries the tail a long way, which needs fine cells all along it.
            stretch: if is_third_order { 16.0 } else { 4.0 },
            u_max: 0.0,
            h_cells: 1,
            steps: 0,
            is_swept: false,
            smooth_length: relaxation.survey.length,
        }
        .over(relaxation);
        let lengths = [mesh.u_max, mesh.rapidities[1] - mesh.rapidities[0]];
        if relaxation.is_instant() {
            let Fineness { cells, steps, .. } = instant(relaxation);
            let y_cells = 2 * count(resolution * cells[1] * lengths[1].max(SHORTEST[1]) / 2.0);
            return Self { y_cells, steps: count(resolution * steps), ..mesh };
        }
        let Fineness { cells, steps, is_swept } =
            if is_third_order { third_order(relaxation) } else { second_order(relaxation) };
        let cells = [0, 1].map(|axis| {
            let counted = if is_third_order { lengths[axis] } else { lengths[axis].max(SHORTEST[axis]) };
            resolution * (cells[axis] * counted).max(CELLS_IN_A_HUMP / start.widths[axis] * lengths[axis])
        });
        let most_cells = if is_third_order { MOST_CELLS / 2.0 } else { MOST_CELLS };
        let shrink = (most_cells * resolution.max(1.0) / (cells[1] * cells[0])).sqrt().min(1.0);
        let counts = [shrink * cells[0], shrink * cells[1] / 2.0, resolution * steps];
        let [h_cells, half, steps] = if is_swept { Self::tuned(counts) } else { counts.map(count) };
        Self { y_cells: 2 * half, h_cells, steps, is_swept, ..mesh }
    }

    /// The cells in h and y and the steps of a swept process, from those that any other would get.
    ///
    /// Such a process needs many cells, and most of its error in time arises in the first steps. So its meshes are in the
    /// ratio 2 : 3 : 4, which spares the finest over half of its cells, and its first steps are shorter. Other processes would
    /// lose accuracy by either.
    fn tuned(counts: [f64; 3]) -> [usize; 3] {
        const FACTORS: [f64; 3] = [1.6, 1.7, 0.93];
        std::array::from_fn(|axis| count(FACTORS[axis] * counts[axis] - 1.0).next_multiple_of(2))
    }

    /// The ratio of the three meshes that a solution is extrapolated from.
    pub fn ratios(&self) -> [usize; 3] {
        if self.is_swept { [2, 3, 4] } else { [1, 2, 4] }
    }

    /// A factor on the difference between two extrapolations, which makes it an error. Close meshes magnify what does not
    /// converge smoothly, and their two extrapolations differ by less.
    pub fn safety(&self) -> f64 {
        if self.is_swept { 2.0 } else { 1.0 }
    }

    /// The three meshes that a solution is extrapolated from. This one is the first.
    pub fn levels(self) -> [Self; 3] {
        let ratios = self.ratios();
        ratios.map(|ratio| {
            let Self { y_cells, h_cells, steps, .. } = self.refined(ratio);
            Self { y_cells: y_cells / ratios[0], h_cells: h_cells / ratios[0], steps: steps / ratios[0], ..self }
        })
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

    /// Stretches the mesh over the domain of another relaxation. It keeps its cells and steps, so that a solution changes
    /// smoothly with its parameters.
    pub fn over(self, relaxation: &Relaxation) -> Self {
        let Relaxation { process, start, .. } = relaxation;
        let rapidities = relaxation.rapidity_range(FALL);
        if relaxation.is_instant() {
            return Self { rapidities, ..self };
        }
        let transverse = process.largest_diffusivities(start.highest, start.rapidity_limit())[0];
        let h_max =
            start.highest.max(relaxation.transverse_reach(FALL, start.highest + (4.0 * FALL * transverse).sqrt()));
        Self { rapidities, u_max: self.stretch * (h_max / self.stretch).asinh(), ..self }
    }

    /// The widest that the cells of the bulk are on the middle mesh, in either direction.
    pub fn width(&self) -> f64 {
        let [_, middle, _] = self.levels();
        middle.y_width().max(middle.u_max / middle.h_cells as f64)
    }

    pub fn is_instant(&self) -> bool {
        self.h_cells == 1
    }

    pub fn y_width(&self) -> f64 {
        (self.rapidities[1] - self.rapidities[0]) / self.y_cells as f64
    }

    /// The centre of a cell.
    pub fn y(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) * self.y_width() + self.rapidities[0]
    }

    /// The centres of the last so many cells.
    pub fn centres(&self, columns: usize) -> Vec<f64> {
        (self.y_cells - columns..self.y_cells).map(|cell| self.y(cell)).collect()
    }

    /// The inverse of [`Self::y`].
    pub fn y_index(&self, y: f64) -> f64 {
        (y - self.rapidities[0]) / self.y_width() - 0.5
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

    /// δ after the part s of the steps. It is s², which resolves the quick start, or 2s³/(1 + s) for a swept process. A plain
    /// cube would make the last steps so long that a steep tail moves too far in one.
    fn time(&self, steps: usize) -> f64 {
        let s = steps as f64 / self.steps as f64;
        s * s * if self.is_swept { 2.0 * s / (1.0 + s) } else { 1.0 }
    }

    /// The length of a step.
    pub fn step(&self, step: usize) -> f64 {
        self.time(step + 1) - self.time(step)
    }
}
