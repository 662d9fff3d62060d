//! The extrapolated density at one h, on nodes as far apart as the middle mesh's cells, and its integrals in y.
//!
//! Both are of sixth order, so that they add nothing to the meshes' own error.

use std::array::from_fn;
use std::ops::Range;

use super::density::Density;
use super::mesh::Mesh;
use crate::physics::{Sides, lagrange};

/// Richardson extrapolation of a second-order method: from all three meshes, and from the two coarser ones.
#[derive(Debug, Clone, Copy)]
pub struct Extrapolation([[f64; 3]; 2]);

impl Extrapolation {
    /// A mesh's weight is that of Lagrange's polynomial in the square of the cells' width, at the width 0.
    pub fn new(mesh: Mesh) -> Self {
        let squares = mesh.ratios().map(|ratio| (ratio * ratio) as f64);
        let weight = |own: usize, meshes: usize| -> f64 {
            let others = (0..meshes).filter(|&other| other != own);
            f64::from(own < meshes)
                * others.map(|other| squares[own] / (squares[own] - squares[other])).product::<f64>()
        };
        Self([3, 2].map(|meshes| from_fn(|own| weight(own, meshes))))
    }

    pub fn of(&self, [coarse, middle, fine]: [f64; 3]) -> [f64; 2] {
        self.0.map(|weights| weights[0] * coarse + weights[1] * middle + weights[2] * fine)
    }
}

/// The nodes beyond each wall, where the density is 0.
const PADDING: usize = 6;

/// The quintic through the nodes n − 2 to n + 3 has the integral Σ weight · node up to n + t, if all nodes before them
/// have the weight 1. These are the weights' coefficients of t⁰ to t⁶, times 1440.
const END_WEIGHTS: [[f64; 7]; 6] = [
    [1429.0, 0.0, 36.0, -20.0, -15.0, 12.0, -2.0],
    [1522.0, 0.0, -360.0, 320.0, -15.0, -48.0, 10.0],
    [720.0, 1440.0, -240.0, -600.0, 150.0, 72.0, -20.0],
    [-82.0, 0.0, 720.0, 320.0, -210.0, -48.0, 20.0],
    [11.0, 0.0, -180.0, -20.0, 105.0, 12.0, -10.0],
    [0.0, 0.0, 24.0, 0.0, -15.0, 0.0, 2.0],
];

/// At each node: the value and its rougher twin, and the same two at −y. Only the nodes last filled are valid.
#[derive(Debug, Clone, Default)]
pub struct Row(Vec<[f64; 4]>);

impl Row {
    /// Becomes another row times f_eq(h | y), at some nodes above y = 0 and at their mirror images.
    pub fn set_product(&mut self, other: &Self, conditional: &Sides, h: f64, nodes: Range<usize>) {
        let middle = other.0.len() / 2;
        self.0.resize(other.0.len(), [0.0; 4]);
        conditional.each(h, nodes, |node, [forward, backward]| {
            let [a, b, c, d] = other.0[middle + node];
            let [a, b, c, d] = [a * forward, b * forward, c * backward, d * backward];
            (self.0[middle + node], self.0[middle - 1 - node]) = ([a, b, c, d], [c, d, a, b]);
        });
    }
}

/// The first of six cells, and their weights.
type Stencil = (usize, [f64; 6]);

pub struct Lattice {
    spacing: f64,
    extrapolation: Extrapolation,
    /// For each node above y = 0, and each mesh, what interpolates it and what interpolates its mirror image.
    stencils: Vec<[[Stencil; 2]; 3]>,
    /// For each mesh, its [`Density::row_factors`].
    factors: [Vec<f64>; 3],
}

impl Lattice {
    pub fn new(levels: &[Density; 3]) -> Self {
        let middle = levels[1].mesh;
        let (spacing, [low, high]) = (middle.y_width(), middle.rapidities);
        let stencil = |mesh: Mesh, y: f64| {
            if (low..high).contains(&y) { lagrange(mesh.y_index(y), mesh.y_cells) } else { Stencil::default() }
        };
        let stencils = |node: usize| {
            let y = (node as f64 + 0.5) * spacing;
            levels.each_ref().map(|level| [y, -y].map(|y| stencil(level.mesh, y)))
        };
        Self {
            spacing,
            extrapolation: Extrapolation::new(middle),
            factors: levels.each_ref().map(Density::row_factors),
            stencils: (0..(high.max(-low) / spacing).round() as usize).map(stencils).collect(),
        }
    }

    /// The number of nodes above y = 0.
    pub fn half(&self) -> usize {
        self.stencils.len()
    }

    pub fn rapidity(&self, node: usize) -> f64 {
        (node as f64 + 0.5) * self.spacing
    }

    /// The rapidity of every place in a row.
    pub fn rapidities(&self) -> impl Iterator<Item = f64> {
        let middle = self.half() + PADDING;
        (0..2 * middle).map(move |place| (place as f64 - middle as f64 + 0.5) * self.spacing)
    }

    /// The fractional place in a row, kept far enough from its ends for a quintic.
    fn place(&self, y: f64) -> f64 {
        let middle = (self.half() + PADDING) as f64;
        (y / self.spacing + middle - 0.5).clamp(2.0, 2.0 * middle - 4.0)
    }

    /// The nodes above y = 0 that integrals over these ranges need.
    pub fn nodes_for(&self, ranges: &[[f64; 2]]) -> Range<usize> {
        let nearest = ranges.iter().map(|[low, high]| low.max(-high)).fold(f64::INFINITY, f64::min);
        let farthest = ranges.iter().map(|[low, high]| high.max(-low)).fold(0.0, f64::max);
        let node = |y: f64, margin: f64| ((y / self.spacing + margin) as usize).min(self.half());
        node(nearest, -4.0)..node(farthest, 5.0)
    }

    /// With f at one h, at some nodes and their mirror images. In the instant limit, with ∫ f dh.
    pub fn fill(&self, levels: &[Density; 3], h: f64, nodes: Range<usize>, row: &mut Row) {
        /// A stencil reaches fewer cells than this beyond its node.
        const MARGIN: f64 = 7.0;
        let (middle, reach) = (self.half() + PADDING, nodes.end as f64 * self.spacing);
        let cells: [Vec<f64>; 3] = from_fn(|level| {
            let mesh = levels[level].mesh;
            let column = |y: f64, margin: f64| ((mesh.y_index(y) + margin) as usize).min(mesh.y_cells);
            let mut cells = vec![0.0; mesh.y_cells];
            levels[level].add_row(h, &self.factors[level], column(-reach, -MARGIN)..column(reach, MARGIN), &mut cells);
            cells
        });
        row.0.resize(2 * middle, [0.0; 4]);
        for node in nodes {
            let (mut forward, mut backward) = ([0.0; 3], [0.0; 3]);
            for (level, ([own, mirrored], cells)) in self.stencils[node].iter().zip(&cells).enumerate() {
                let (above, below) = (&cells[own.0..][..6], &cells[mirrored.0..][..6]);
                for k in 0..6 {
                    forward[level] += own.1[k] * above[k];
                    backward[level] += mirrored.1[k] * below[k];
                }
            }
            let ([a, b], [c, d]) = (self.extrapolation.of(forward), self.extrapolation.of(backward));
            (row.0[middle + node], row.0[middle - 1 - node]) = ([a, b, c, d], [c, d, a, b]);
        }
    }

    pub fn value(&self, row: &Row, y: f64) -> f64 {
        let (first, weights) = lagrange::<6>(self.place(y), row.0.len());
        weights.iter().zip(&row.0[first..]).map(|(weight, node)| weight * node[0]).sum()
    }

    pub fn integral(&self, row: &Row, range: [f64; 2]) -> [f64; 4] {
        let [from, to] = range.map(|y| self.place(y));
        let mut sum = [0.0; 4];
        let mut add = |weight: f64, node: &[f64; 4]| (0..4).for_each(|k| sum[k] += weight * node[k]);
        row.0[from as usize - 2..to as usize - 2].iter().for_each(|node| add(1440.0, node));
        for (end, sign) in [(to, 1.0), (from, -1.0)] {
            let t = end - f64::from(end as u32);
            for (coefficients, node) in END_WEIGHTS.iter().zip(&row.0[end as usize - 2..]) {
                add(sign * coefficients.iter().rev().fold(0.0, |sum, c| sum * t + c), node);
            }
        }
        sum.map(|sum| sum * self.spacing / 1440.0)
    }

    /// Over all y, with a weight for each place.
    pub fn weighted(&self, row: &Row, weights: &[f64]) -> [f64; 4] {
        let terms = row.0.iter().zip(weights);
        terms.fold([0.0; 4], |sum, (node, weight)| from_fn(|k| sum[k] + self.spacing * weight * node[k]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrals_are_exact_for_a_quintic() {
        let lattice = Lattice {
            spacing: 0.25,
            extrapolation: Extrapolation([[0.0; 3]; 2]),
            factors: Default::default(),
            stencils: vec![Default::default(); 12],
        };
        let row = Row(lattice.rapidities().map(|y| [1.0, y, y.powi(4), (y - 1.0).powi(5)]).collect());
        let antiderivatives = |y: f64| [y, y * y / 2.0, y.powi(5) / 5.0, (y - 1.0).powi(6) / 6.0];
        for [low, high] in [[-1.3, 2.07], [0.41, 0.42]] {
            for (k, integral) in lattice.integral(&row, [low, high]).into_iter().enumerate() {
                assert!((integral - antiderivatives(high)[k] + antiderivatives(low)[k]).abs() < 1e-12, "{k}");
            }
        }
    }
}
