//! The instant limit's conditional estimator. H given Y is known, so a particle gives every region its
//! probability: Y is deposited on a fine lattice, and a response matrix takes the lattice to the regions.
//!
//! Every step is accurate to the fourth power of the lattice's spacing.

use super::last_steps::LastSteps;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::physics::{Conditional, Equilibrium};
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
    rows: Vec<Row>,
}

/// The integral up to n + t of the piecewise cubic through the nodes gives each node below n − 1 the weight 1,
/// and the next four nodes these.
fn end_weights(t: f64) -> [f64; 4] {
    let quartic = |c: [f64; 5]| c.iter().rev().fold(0.0, |sum, c| sum * t + c) / 24.0;
    [[25., 0., -4., 4., -1.], [12., 24., -6., -8., 3.], [-1., 0., 12., 4., -3.], [0., 0., -2., 0., 1.]].map(quartic)
}

impl Response {
    /// A power of two, a tenth of the narrowest feature or less.
    pub fn spacing(equilibrium: &Equilibrium) -> f64 {
        (equilibrium.fireball.rapidity_width / 10.0).log2().floor().exp2().min(1.0 / 32.0)
    }

    /// It takes over the last steps of the dynamics.
    pub fn new(dynamics: &mut Dynamics, spacing: f64, binning: &Binning) -> Self {
        let half = (dynamics.equilibrium.rapidity_reach(&dynamics.process, 25.0) / spacing) as usize + 8;
        let (lattice, last_steps) = (Lattice { spacing, half }, LastSteps::split_off(dynamics, spacing, half));
        let (equilibrium, mass) = (&dynamics.equilibrium, dynamics.process.mass);
        let conditional = Conditional::new(equilibrium, (0..=half).map(|j| j as f64 * spacing));
        let boost = |node: usize| ((node as f64 - half as f64) * spacing + binning.centre).cosh();
        // The density of H = h given Y, at the nodes that are asked for.
        let mut densities = vec![0.0; lattice.nodes()];
        let mut rows = vec![Row::default(); binning.regions.len()];
        for group in binning.by_pt() {
            let [low, high] = binning.regions[group[0]].transverse_range(mass);
            let rule = equilibrium.fireball.transverse_rule(low, high, equilibrium.fireball.panel());
            let ends = |h: f64| binning.rapidity_ranges(&group, h).map(|ends| ends.map(|y| lattice.index(y)));
            // The ends move one way as h grows.
            let blank = |corners: ([f64; 2], [f64; 2])| {
                let corners = <[_; 2]>::from(corners);
                let first = corners[0][0].min(corners[1][0]) as usize - 1;
                (first, vec![0.0; corners[0][1].max(corners[1][1]) as usize + 3 - first])
            };
            let mut sums: Vec<(usize, Vec<f64>)> = ends(low).zip(ends(high)).map(blank).collect();
            for (h, h_weight) in rule {
                let ranges: Vec<[f64; 2]> = ends(h).collect();
                let distance = |end: fn(&[f64; 2], f64) -> f64| ranges.iter().map(move |range| end(range, half as f64));
                let nearest = distance(|[from, to], middle| (from - middle).max(middle - to)).fold(f64::MAX, f64::min);
                let farthest = distance(|[from, to], middle| (to - middle).max(middle - from)).fold(0.0, f64::max);
                let nodes = (nearest - 3.0) as usize..(farthest as usize + 4).min(half + 1);
                for (j, density) in nodes.clone().zip(conditional.at(h, nodes)) {
                    (densities[half + j], densities[half - j]) = (density, density);
                }
                for ((&region, [from, to]), (first, sums)) in group.iter().zip(ranges).zip(&mut sums) {
                    let tail = |total| if total == Total::Hadrons { 1.0 } else { equilibrium.fireball.tail_factor(h) };
                    let factor =
                        binning.regions[region].total.map_or(1.0, |total| total.transverse(mass, h) * tail(total));
                    let (weight, whole) = (h_weight * factor, (from as usize - 1).max(*first)..to as usize - 1);
                    let terms =
                        sums.iter_mut().skip(whole.start - *first).zip(densities.get(whole).unwrap_or_default());
                    terms.for_each(|(sum, density)| *sum += weight * density);
                    for (end, weight) in [(to, weight), (from, -weight)] {
                        for (node, share) in (end as usize - 1..).zip(end_weights(end.fract())) {
                            if let Some(sum) = sums.get_mut(node.wrapping_sub(*first)) {
                                *sum += weight * share * densities[node];
                            }
                        }
                    }
                }
            }
            for (&region, (first, sums)) in group.iter().zip(sums) {
                let is_energy = binning.regions[region].total == Some(Total::Energy);
                let weight = |(node, sum): (usize, f64)| if is_energy { sum * boost(node) } else { sum } as f32;
                rows[region] = Row { first, weights: (first..).zip(sums).map(weight).collect() };
            }
        }
        Self { lattice, last_steps, rows }
    }

    /// The most that one particle gives a region.
    pub fn grain(&self, region: usize) -> f64 {
        self.rows[region].weights.iter().copied().fold(0.0, f32::max).into()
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
        let apply = |row: &Row| [&forward, &backward].map(|lattice| dot(&row.weights, &lattice[row.first..]));
        self.response.rows.iter().map(apply).collect()
    }
}
