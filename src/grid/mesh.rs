//! Cells and time steps. The domain follows from the parameters, and its walls reflect.

use super::fineness::{CELLS_IN_A_HUMP, Fineness, needs_third_order};
use crate::physics::Relaxation;

/// The domain ends where the density can be no more than e⁻²⁵ of its peak.
const FALL: f64 = 25.0;
/// The coarsest two-dimensional mesh has no more cells than this. The finest has 16 times as many.
const MOST_CELLS: f64 = 6e4;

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
        let Fineness { cells, steps, is_swept } = Fineness::of(relaxation);
        if relaxation.is_instant() {
            let y_cells = 2 * count(resolution * cells[1] * lengths[1].max(SHORTEST[1]) / 2.0);
            return Self { y_cells, steps: count(resolution * steps), ..mesh };
        }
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
