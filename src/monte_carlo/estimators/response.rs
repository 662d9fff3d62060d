//! The instant limit's conditional estimator. H given Y is known, so a particle gives every region its
//! probability: Y is deposited on a fine lattice, and a response matrix takes the lattice to the regions.
//!
//! Every step is accurate to the fourth power of the lattice's spacing.

use super::last_steps::LastSteps;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::physics::{Equilibrium, Relaxation, Sides};
use crate::spectrum::{Binning, Probabilities, Total};
use crate::vector::Vector;

/// A particle's place between two nodes is kept to this many bits.
const FRACTION_BITS: u32 = 12;
/// A cell's sum holds the number of its particles above this bit, and the sum of their places below it.
const COUNT_BIT: u32 = 38;

/// Nodes at y = (j − half) · spacing, for j from 0 to 2·half.
#[derive(Debug, Clone, Copy)]
struct Lattice {
    spacing: f64,
    half: usize,
}

impl Lattice {
    fn nodes(self) -> usize {
        2 * self.half + 1
    }

    /// The fractional node at y, kept far enough from the ends for a cubic.
    fn index(self, y: f64) -> f64 {
        (y / self.spacing + self.half as f64).clamp(1.0, (self.nodes() - 3) as f64)
    }
}

/// A region's probability is Σ weights · lattice[first..].
#[derive(Debug, Clone, Default)]
struct Row {
    first: usize,
    weights: Vec<f32>,
}

#[derive(Debug, Clone)]
pub struct Response {
    lattice: Lattice,
    last_steps: LastSteps,
    /// By region, for a process that goes forward, and for one that goes backward unless that has the same.
    rows: Vec<Vec<Row>>,
}

/// The particles stay within the lattice, but for one in e to this power.
const FALL: f64 = 25.0;

/// The integral up to n + t of the piecewise cubic through the nodes gives each node below n − 1 the weight 1,
/// and the next four nodes these.
fn end_weights(t: f64) -> [f64; 4] {
    let quartic = |c: [f64; 5]| c.iter().rev().fold(0.0, |sum, c| sum * t + c) / 24.0;
    [[25., 0., -4., 4., -1.], [12., 24., -6., -8., 3.], [-1., 0., 12., 4., -3.], [0., 0., -2., 0., 1.]].map(quartic)
}

/// A region's weights while they are summed over h, from the node `first` on.
#[derive(Clone)]
struct Sums {
    first: usize,
    weights: Vec<f64>,
}

impl Sums {
    /// Has room for the nodes around two ranges and all between them.
    fn covering([a, b]: [[f64; 2]; 2]) -> Self {
        let first = a[0].min(b[0]) as usize - 1;
        Self { first, weights: vec![0.0; a[1].max(b[1]) as usize + 3 - first] }
    }

    /// Adds the integral of the densities between two fractional nodes.
    fn add(&mut self, densities: &[f64], [from, to]: [f64; 2], weight: f64) {
        let whole = (from as usize - 1).max(self.first)..to as usize - 1;
        let terms =
            self.weights.iter_mut().skip(whole.start - self.first).zip(densities.get(whole).unwrap_or_default());
        terms.for_each(|(sum, density)| *sum += weight * density);
        for (end, weight) in [(to, weight), (from, -weight)] {
            for (node, share) in (end as usize - 1..).zip(end_weights(end.fract())) {
                if let Some(sum) = self.weights.get_mut(node.wrapping_sub(self.first)) {
                    *sum += weight * share * densities[node];
                }
            }
        }
    }
}

/// The sums of some regions that share their range in pT: for a process that goes forward, and if it differs, backward.
fn integrate(
    relaxation: &Relaxation,
    conditional: &Sides,
    lattice: Lattice,
    binning: &Binning,
    group: &[usize],
) -> Vec<Vec<Sums>> {
    let (equilibrium, mass, half) = (&relaxation.equilibrium, relaxation.process.setting.mass, lattice.half);
    let [low, high] = binning.regions[group[0]].transverse_range(mass);
    let ends = |h: f64| binning.rapidity_ranges(group, h).map(|ends| ends.map(|y| lattice.index(y)));
    // The ends move one way as h grows.
    let blank: Vec<Sums> = ends(low).zip(ends(high)).map(|corners| Sums::covering(corners.into())).collect();
    let mut sums = vec![blank; if equilibrium.is_thermal() { 1 } else { 2 }];
    // For each direction, the density of H = h given Y at the nodes that are asked for.
    let mut densities = vec![vec![0.0; lattice.nodes()]; sums.len()];
    for (h, h_weight) in equilibrium.transverse_rule(low, high, equilibrium.panel()) {
        let ranges: Vec<[f64; 2]> = ends(h).collect();
        let middle = half as f64;
        let nearest = ranges.iter().map(|[from, to]| (from - middle).max(middle - to)).fold(f64::MAX, f64::min);
        let farthest = ranges.iter().map(|[from, to]| (to - middle).max(middle - from)).fold(0.0, f64::max);
        conditional.each(h, (nearest - 3.0) as usize..(farthest as usize + 4).min(half + 1), |j, sides| {
            for (direction, densities) in densities.iter_mut().enumerate() {
                (densities[half + j], densities[half - j]) = (sides[direction], sides[1 - direction]);
            }
        });
        for (index, (&region, range)) in group.iter().zip(ranges).enumerate() {
            let weight = h_weight * binning.regions[region].transverse_weight(equilibrium, mass, h);
            sums.iter_mut().zip(&densities).for_each(|(sums, densities)| sums[index].add(densities, range, weight));
        }
    }
    sums
}

/// The spacing of a lattice, and the relative error that it may leave in a bin.
#[derive(Debug, Clone, Copy)]
pub struct Resolution {
    pub spacing: f64,
    pub loss: f64,
}

impl Response {
    /// The spacing is a power of two, and a tenth of the narrowest feature at δ = 1 or less. `stiffness` is the
    /// largest D·|Φ″| where particles stay.
    pub fn resolution(relaxation: &Relaxation, stiffness: f64) -> Resolution {
        const COARSEST: f64 = 1.0 / 32.0;
        const MOST_NODES: f64 = 32_768.0;
        /// A Gaussian's bins at 1 % of its peak are off by this times (spacing / σ)⁴.
        const ERROR: f64 = 0.6;
        let Relaxation { process, start, equilibrium, .. } = relaxation;
        let diffusivity = process.transport.longitudinal_diffusivity;
        // Diffusion widens a narrow start, unless its shape stops it somewhere.
        let blur = if process.has_varying_noise() { 0.0 } else { diffusivity.sqrt() };
        let mut narrowest = equilibrium.widths()[1].min(start.widths[1].max(blur));
        if matches!(equilibrium, Equilibrium::Surveyed(_)) && diffusivity > 0.0 {
            // A steep slope squeezes the particles that come down it.
            let squeezed = (diffusivity * relaxation.survey.typical[1] / stiffness).sqrt();
            narrowest = narrowest.min(squeezed).min(4.0 * relaxation.smooth_length());
        }
        let finest = (2.0 * relaxation.rapidity_limit(FALL) / MOST_NODES).log2().ceil().exp2();
        let spacing = (narrowest / 10.0).log2().floor().exp2().min(COARSEST).max(finest);
        // The lattice smears a jump over a twelfth of its spacing, which a bin at 1 % of the peak beside it feels.
        let at_edges = if start.sharp_edge.is_some() && blur < start.widths[1] { 30.0 * spacing } else { 0.0 };
        Resolution { spacing, loss: ERROR * (spacing / narrowest).powi(4) + at_edges }
    }

    /// The response takes over the last steps of the dynamics.
    pub fn new(dynamics: &mut Dynamics, spacing: f64, binning: &Binning) -> Self {
        let half = (dynamics.tables.relaxation.rapidity_limit(FALL) / spacing) as usize + 8;
        let (lattice, last_steps) = (Lattice { spacing, half }, LastSteps::split_off(dynamics, spacing, half));
        let relaxation = &dynamics.tables.relaxation;
        let conditional =
            relaxation.equilibrium.conditional_sides(&(0..=half).map(|j| j as f64 * spacing).collect::<Vec<_>>());
        let boost = |node: usize| ((node as f64 - half as f64) * spacing + binning.centre).cosh();
        let directions = if relaxation.equilibrium.is_thermal() { 1 } else { 2 };
        let mut rows = vec![vec![Row::default(); binning.regions.len()]; directions];
        for group in binning.by_pt() {
            for (rows, sums) in rows.iter_mut().zip(integrate(relaxation, &conditional, lattice, binning, &group)) {
                for (&region, Sums { first, weights }) in group.iter().zip(sums) {
                    let is_energy = binning.regions[region].total == Some(Total::Energy);
                    let weight =
                        |(node, sum): (usize, f64)| if is_energy { (sum * boost(node)).min(1e30) } else { sum } as f32;
                    rows[region] = Row { first, weights: (first..).zip(weights).map(weight).collect() };
                }
            }
        }
        Self { lattice, last_steps, rows }
    }

    /// The most that one particle gives a region.
    pub fn grain(&self, region: usize) -> f64 {
        self.rows.iter().flat_map(|rows| &rows[region].weights).copied().fold(0.0, f32::max).into()
    }

    /// Whether a particle is still nearly a point in y.
    pub fn is_sharp(&self) -> bool {
        self.last_steps.spread < 0.05
    }

    pub fn deposit(&self) -> Deposit<'_> {
        Deposit { response: self, cells: vec![0; self.lattice.nodes()] }
    }
}

/// The rapidities of one replica, of up to 2²⁶ particles.
pub struct Deposit<'a> {
    response: &'a Response,
    cells: Vec<u64>,
}

/// Four running sums, which the compiler keeps in a vector.
fn dot(weights: &[f32], values: &[f64]) -> f64 {
    let ((weights, last_weights), (values, last_values)) =
        (weights.as_chunks::<4>(), values[..weights.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (weights, values) in weights.iter().zip(values) {
        (0..4).for_each(|k| sums[k] += f64::from(weights[k]) * values[k]);
    }
    last_weights.iter().zip(last_values).map(|(&weight, value)| f64::from(weight) * value).chain(sums).sum()
}

impl Deposit<'_> {
    pub fn add(&mut self, vector: Vector, block: &mut Block) {
        let Lattice { spacing, half } = self.response.lattice;
        let (low, scale) = (-(half as f64) * spacing, f64::from(1 << FRACTION_BITS) / spacing);
        let last = ((self.cells.len() - 2) << FRACTION_BITS) as f32;
        vector.slots(&block.y[..block.lanes], low as f32, scale as f32, last, &mut block.bits);
        for &slot in &block.bits[..block.len] {
            self.cells[(slot >> FRACTION_BITS) as usize] += 1 << COUNT_BIT | u64::from(slot % (1 << FRACTION_BITS));
        }
    }

    pub fn probabilities(self, particles: u64) -> Probabilities {
        // A particle is shared between its two nodes in proportion to their nearness.
        let mut shared = vec![0.0; self.cells.len() + 2];
        for (node, &cell) in self.cells.iter().enumerate() {
            let count = (cell >> COUNT_BIT) as f64;
            let upper = ((cell % (1 << COUNT_BIT)) as f64 + count / 2.0) / f64::from(1 << FRACTION_BITS);
            shared[node + 1] += count - upper;
            shared[node + 2] += upper;
        }
        // Sharing widens the density by a twelfth of its second difference, which is taken back.
        let sharpen = |p: &[f64]| (14.0 * p[1] - p[0] - p[2]) / (12.0 * particles as f64);
        let mut forward: Vec<f64> = shared.windows(3).map(sharpen).collect();
        self.response.last_steps.take(&mut forward);
        let backward: Vec<f64> = forward.iter().rev().copied().collect();
        let (rows, apply) =
            (&self.response.rows, |row: &Row, lattice: &[f64]| dot(&row.weights, &lattice[row.first..]));
        rows[0].iter().zip(&rows[rows.len() - 1]).map(|(a, b)| [apply(a, &forward), apply(b, &backward)]).collect()
    }
}
