//! The distributions of a channel's selected particles at each recorded time.

use super::moments::{Moments, Weights};
use crate::monte_carlo::motion::paths::Paths;
use crate::physics::kinematics::transverse_rapidity;
use crate::spectrum::Variable;
use crate::vector::{Column, Edges, Vector};

/// The width of the cells in y and η, and their number on each side of 0. The outermost take all beyond them.
const CELL: f64 = 0.25;
const CELLS_A_SIDE: usize = 128;
/// The cells in pT are even in its logarithm from 10 MeV to 10⁵ GeV, and the first one begins at 0.
const CELLS_IN_A_DECADE: f64 = 10.0;
const PT_CELLS: usize = 71;

/// The lower edge of a cell.
fn edge(variable: Variable, cell: usize) -> f64 {
    match (variable, cell) {
        (Variable::Pt, 0) => 0.0,
        (Variable::Pt, _) => 10.0_f64.powf((cell - 1) as f64 / CELLS_IN_A_DECADE - 2.0),
        _ => CELL * (cell as f64 - CELLS_A_SIDE as f64),
    }
}

/// The particles at one time. Both arrays have one entry for each [`Variable`].
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    moments: [Moments; 4],
    cells: [Vec<f64>; 4],
}

impl Snapshot {
    /// η and pT have moments only if they are cut.
    pub fn moments(&self, variable: Variable) -> Moments {
        self.moments[variable as usize]
    }

    /// The edges and the weight of each cell, from the first that has a particle to the last. There are cells in y and
    /// pT, and in η if that is cut.
    pub fn cells(&self, variable: Variable) -> impl Iterator<Item = ([f64; 2], f64)> {
        let (cells, is_filled) = (&self.cells[variable as usize], |weight: &f64| *weight > 0.0);
        let (first, last) = (cells.iter().position(is_filled), cells.iter().rposition(is_filled));
        (first.unwrap_or(1)..=last.unwrap_or(0))
            .map(move |cell| ([edge(variable, cell), edge(variable, cell + 1)], cells[cell]))
    }

    pub fn join(&mut self, other: &Self) {
        self.moments.iter_mut().zip(&other.moments).for_each(|(own, other)| own.join(other));
        for (own, other) in self.cells.iter_mut().zip(&other.cells) {
            own.resize(own.len().max(other.len()), 0.0);
            own.iter_mut().zip(other).for_each(|(own, other)| *own += other);
        }
    }

    fn count(&mut self, variable: Variable, places: &[u32], weights: &Weights) {
        let cells = &mut self.cells[variable as usize];
        cells.resize(if variable == Variable::Pt { PT_CELLS } else { 2 * CELLS_A_SIDE }, 0.0);
        if weights.differ() {
            return places.iter().zip(weights.values).for_each(|(&place, weight)| cells[place as usize] += weight);
        }
        // Whole numbers are quicker to add to one cell again and again. No variable has more cells than a byte counts.
        let mut counts = [0_u32; 2 * CELLS_A_SIDE];
        places[..weights.values.len()].iter().for_each(|&place| counts[usize::from(place as u8)] += 1);
        cells.iter_mut().zip(counts).for_each(|(cell, count)| *cell += f64::from(count));
    }
}

/// Adds the paths of one species to snapshots.
pub struct Camera {
    vector: Vector,
    mass: f64,
    /// The cells in pT, by their edges in h.
    pt_edges: Edges,
    variables: Vec<Variable>,
}

impl Camera {
    /// `variables` are those that have moments.
    pub fn new(vector: Vector, mass: f64, variables: Vec<Variable>) -> Self {
        let pt_edges = Edges::new((1..PT_CELLS).map(|cell| transverse_rapidity(edge(Variable::Pt, cell), mass)));
        Self { vector, mass, pt_edges, variables }
    }

    pub fn add(&self, paths: &Paths, snapshots: &mut [Snapshot]) {
        let (weights, vector) = (Weights::new(&paths.weights), self.vector);
        let (mut places, mut derived) = (Column::<u32>::default(), Column::<f32>::default());
        for (snapshot, states) in snapshots.iter_mut().zip(&paths.states) {
            let (h, y) = (&states.h[..], &states.y[..]);
            for &variable in &self.variables {
                let values = match variable {
                    Variable::Y => y,
                    Variable::H => h,
                    Variable::Eta => {
                        vector.pseudorapidities(h, y, &mut derived);
                        &derived[..h.len()]
                    }
                    Variable::Pt => {
                        derived.iter_mut().zip(h).for_each(|(pt, h)| *pt = self.mass as f32 * h.sinh());
                        &derived[..h.len()]
                    }
                };
                snapshot.moments[variable as usize].join(&Moments::of(values, &weights));
                if matches!(variable, Variable::Y | Variable::Eta) {
                    let last = (2 * CELLS_A_SIDE - 1) as f32;
                    vector.slots(values, edge(variable, 0) as f32, CELL.recip() as f32, last, &mut places);
                    snapshot.count(variable, &places, &weights);
                }
            }
            vector.cells(&self.pt_edges, h, &mut places);
            snapshot.count(Variable::Pt, &places, &weights);
        }
    }
}
