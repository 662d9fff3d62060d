//! From a density at the points of a mesh to its means in cells, which particles can test.
//!
//! Between two nodes the density is integrated as the polynomial through the six nearest nodes. A seventh node, on
//! either side, changes that integral, and the larger change gives the error.

use std::ops::Range;

use crate::measurements::Mesh;
use crate::physics::quadrature::gauss;
use crate::spectrum::{Bin, Interval};
use crate::{Error, Result};

const NODES: usize = 6;
/// The change is the error of a smooth density. At a jump the error can be so many times larger.
const SAFETY: f64 = 16.0;
/// The most cells in h and in y, which one χ² takes together; and the most for a mesh in one variable.
const MOST_CELLS: [usize; 2] = [16, 24];
const MOST_CELLS_IN_LINE: usize = 64;

/// A cell, the density's mean in it, and the error of that mean.
pub struct Cell {
    pub bin: Bin,
    pub mean: f64,
    pub error: f64,
}

/// The weights of some neighbouring nodes in the integral between two of them.
struct Stencil {
    first: usize,
    weights: Vec<f64>,
}

impl Stencil {
    /// Takes `count` nodes from `first` on, or as near to those as the mesh allows.
    fn new(nodes: &[f64], interval: usize, first: usize, count: usize) -> Self {
        let first = first.min(nodes.len() - count);
        let own = &nodes[first..first + count];
        let weight = |&node: &f64| -> f64 {
            let others = || own.iter().filter(|&&other| other != node);
            let basis = |x: f64| others().map(|other| (x - other) / (node - other)).product::<f64>();
            gauss(4, nodes[interval], nodes[interval + 1]).map(|(x, weight)| weight * basis(x)).sum()
        };
        Self { first, weights: own.iter().map(weight).collect() }
    }

    fn of(&self, values: &[f64]) -> f64 {
        self.weights.iter().zip(&values[self.first..]).map(|(weight, value)| weight * value).sum()
    }
}

/// The rule of integration along one axis of a mesh.
struct Rule {
    /// For each interval, the stencil of its integral and the two that test it.
    stencils: Vec<[Stencil; 3]>,
    /// The intervals of each cell.
    cells: Vec<Range<usize>>,
}

impl Rule {
    /// `profile` is the density at each node, summed over the other axis. Cells are narrower where it is large.
    fn new(nodes: &[f64], profile: &[f64], most_cells: usize) -> Self {
        let stencils = |interval: usize| {
            let first = interval.saturating_sub(NODES / 2 - 1);
            [(first, NODES), (first.saturating_sub(1), NODES + 1), (first, NODES + 1)]
                .map(|(first, count)| Stencil::new(nodes, interval, first, count))
        };
        let intervals = nodes.len().saturating_sub(1);
        let peak = profile.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let demand = |i: usize| (nodes[i + 1] - nodes[i]) * (0.02 + (profile[i].max(profile[i + 1]) / peak).cbrt());
        let per_cell = (0..intervals).map(demand).sum::<f64>() / most_cells as f64;
        let (mut cells, mut first, mut so_far) = (Vec::new(), 0, 0.0);
        for interval in 0..intervals {
            so_far += demand(interval);
            if so_far >= per_cell * (cells.len() + 1) as f64 || interval + 1 == intervals {
                cells.push(first..interval + 1);
                first = interval + 1;
            }
        }
        Self { stencils: (0..intervals).map(stencils).collect(), cells }
    }

    /// The integral over each cell, and its error. An axis without nodes leaves its one value as it is.
    fn integrals(&self, values: &[f64]) -> Vec<[f64; 2]> {
        if self.cells.is_empty() {
            return vec![[values[0], 0.0]];
        }
        let add = |[sum, error]: [f64; 2], stencils: &[Stencil; 3]| {
            let [own, left, right] = stencils.each_ref().map(|stencil| stencil.of(values));
            [sum + own, error + SAFETY * (left - own).abs().max((right - own).abs())]
        };
        self.cells.iter().map(|cell| self.stencils[cell.clone()].iter().fold([0.0; 2], add)).collect()
    }

    fn edges(&self, nodes: &[f64], cell: usize) -> Option<Interval> {
        self.cells.get(cell).map(|cell| Interval::new(nodes[cell.start], nodes[cell.end]))
    }
}

/// The cells of a mesh, row by row in h. Their edges are nodes, and they fill the mesh from end to end.
pub fn cells(mesh: &Mesh) -> Result<Vec<Cell>> {
    let [heights, rapidities] = &mesh.nodes;
    for (name, nodes) in [("h", heights), ("y", rapidities)] {
        if (1..=NODES).contains(&nodes.len()) {
            let cause = format!("the mesh has only {} values of {name}, too few to integrate it", nodes.len());
            return Err(Error::new(cause, format!("give at least {}, or give bins with their edges", NODES + 1)));
        }
    }
    let rows: Vec<&[f64]> = mesh.values.chunks(rapidities.len().max(1)).collect();
    let most = if heights.is_empty() || rapidities.is_empty() { [MOST_CELLS_IN_LINE; 2] } else { MOST_CELLS };
    let along_h: Vec<f64> = rows.iter().map(|row| row.iter().map(|value| value.abs()).sum()).collect();
    let along_y: Vec<f64> = (0..rapidities.len()).map(|y| rows.iter().map(|row| row[y].abs()).sum()).collect();
    let (in_h, in_y) = (Rule::new(heights, &along_h, most[0]), Rule::new(rapidities, &along_y, most[1]));

    let strips: Vec<Vec<[f64; 2]>> = rows.iter().map(|row| in_y.integrals(row)).collect();
    let column =
        |y: usize| [0, 1].map(|part| in_h.integrals(&strips.iter().map(|strip| strip[y][part]).collect::<Vec<_>>()));
    let columns: Vec<[Vec<[f64; 2]>; 2]> = (0..strips[0].len()).map(column).collect();
    let cell = |h: usize, y: usize| {
        let rapidity = in_y.edges(rapidities, y).unwrap_or(Interval::ALL);
        let bin = Bin { h: in_h.edges(heights, h), rapidity, ..mesh.hadrons.clone() };
        let ([integral, error_in_h], [error_in_y, _]) = (columns[y][0][h], columns[y][1][h]);
        Cell { mean: integral / bin.size(), error: (error_in_h + error_in_y.abs()) / bin.size(), bin }
    };
    Ok((0..columns[0][0].len())
        .flat_map(|h| (0..columns.len()).map(move |y| (h, y)))
        .map(|(h, y)| cell(h, y))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectrum::Axis;

    /// For a density of y on uneven nodes: the largest true error, and the largest ratio of true to stated error.
    fn errors(density: impl Fn(f64) -> f64, integral: impl Fn(f64) -> f64) -> [f64; 2] {
        let nodes: Vec<f64> = (-100..=100).map(|i| 3.0 * (f64::from(i) / 70.0).sinh()).collect();
        let values = nodes.iter().map(|&y| density(y)).collect();
        let mesh =
            Mesh { hadrons: Bin::new(Axis::Y, Interval::ALL, None), delta: None, nodes: [Vec::new(), nodes], values };
        cells(&mesh).unwrap().iter().fold([0.0; 2], |[largest, ratio], cell| {
            let Interval { low, high } = cell.bin.rapidity;
            let error = (cell.mean - (integral(high) - integral(low)) / (high - low)).abs();
            [error.max(largest), (error / (cell.error + 1e-12)).max(ratio)]
        })
    }

    #[test]
    fn the_stated_error_covers_smooth_densities_kinks_and_jumps() {
        let smooth = errors(|y| y.cosh().powi(-2), f64::tanh);
        assert!(smooth[0] < 1e-7 && smooth[1] < 1.0, "{smooth:?}");
        for place in (0..20).map(|i| 0.5 + f64::from(i) / 400.0) {
            let kink = errors(|y| (y - place).max(0.0), |y| (y - place).max(0.0).powi(2) / 2.0);
            let jump = errors(|y| f64::from(y > place), |y| (y - place).max(0.0));
            assert!(kink[1] < 1.0 && jump[1] < 1.0, "{place}: {kink:?} {jump:?}");
        }
    }
}
