//! Drawing Y at δ = 0.

use super::quantile::{Quantile, cell_weights, with_midpoints};
use crate::physics::Start;
use crate::vector::{Cubic, LOGIT_LIMIT, QuantileRows, Vector, logit};

const PIECES: usize = 512;

/// The quantile functions of S = Y(0) + √(2D_L) W(1), where a particle would end without drift, and of Y(0) given S.
#[derive(Debug)]
pub struct FreeEnd {
    pub end: Cubic,
    pub start: QuantileRows,
}

fn tabulated(quantile: &Quantile) -> Cubic {
    Cubic::new(-LOGIT_LIMIT, LOGIT_LIMIT, PIECES, |v| quantile.at(v))
}

/// The edges and midpoints of equal cells.
fn equal_nodes([low, high]: [f64; 2]) -> Vec<f64> {
    const CELLS: usize = 320;
    let at = |i: usize| low.midpoint(high) + (high - low) / 2.0 * (i as f64 / CELLS as f64 - 1.0);
    (0..=2 * CELLS).map(at).collect()
}

/// The edges and midpoints of cells that are halved until the start's marginal is nearly straight in each, and the
/// marginal there.
fn adapted_nodes(start: &Start) -> (Vec<f64>, Vec<f64>) {
    /// A cell is halved if its midpoint is off the chord by this part, and it holds more than `EMPTY` of the particles.
    const BEND: f64 = 0.01;
    const EMPTY: f64 = 1e-9;
    const MOST_HALVINGS: usize = 12;
    const MOST_NODES: usize = 20_000;
    let [low, high] = start.support;
    let cells = ((high - low) / (start.widths[1] / 4.0).min(1.0 / 16.0)).ceil() as u32;
    let mut y =
        with_midpoints(&(0..=cells).map(|i| low + (high - low) * f64::from(i) / f64::from(cells)).collect::<Vec<_>>());
    let mut density = start.marginals(&y);
    for _ in 0..MOST_HALVINGS {
        let weights = cell_weights(&y, &density);
        let least = EMPTY * weights.iter().sum::<f64>();
        let is_bent = |&cell: &usize| {
            let f = &density[2 * cell..];
            weights[cell] > least && (f[1] - f[0].midpoint(f[2])).abs() > BEND * f[0].max(f[1]).max(f[2])
        };
        let quarters = |cell: usize| [0, 1].map(|half| y[2 * cell + half].midpoint(y[2 * cell + half + 1]));
        let added: Vec<f64> = (0..weights.len()).filter(is_bent).flat_map(quarters).collect();
        if added.is_empty() || y.len() + added.len() > MOST_NODES {
            break;
        }
        let marginals = start.marginals(&added);
        let mut nodes: Vec<(f64, f64)> = y.into_iter().zip(density).chain(added.into_iter().zip(marginals)).collect();
        nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
        (y, density) = nodes.into_iter().unzip();
    }
    (y, density)
}

#[derive(Debug)]
pub struct InitialRapidity {
    /// The edges and midpoints of cells, and the density of Y there.
    pub nodes: Vec<f64>,
    density: Vec<f64>,
    table: Cubic,
    /// A start with humps or gaps has a quantile function with steps, which no cubic holds. The table leaves those
    /// few pieces to the function itself. A colour-glass start has none.
    exact: Option<Quantile>,
}

impl InitialRapidity {
    pub fn new(start: &Start) -> Self {
        /// A shift in y by this much changes a bin by about 10⁻⁴ at most.
        const TOLERANCE: f64 = 2e-5;
        let (nodes, density) = if start.is_colour_glass() {
            let nodes = equal_nodes(start.support);
            let density = start.marginals(&nodes);
            (nodes, density)
        } else {
            adapted_nodes(start)
        };
        let quantile = Quantile::new(&nodes, &density, 0.0);
        let mut table = tabulated(&quantile);
        let exact = (!start.is_colour_glass()).then_some(quantile);
        if let Some(exact) = &exact {
            table.void_where_off(TOLERANCE, |v| exact.at(v));
        }
        Self { nodes, density, table, exact }
    }

    pub fn draw(&self, vector: Vector, bits: &[u32], y: &mut [f32]) {
        vector.quantiles(&self.table, bits, y);
        if let Some(exact) = &self.exact {
            y.iter_mut().zip(bits).filter(|(y, _)| y.is_nan()).for_each(|(y, &bits)| *y = exact.at(logit(bits)) as f32);
        }
    }

    /// There is none if the noise is too narrow for the cells, and then Y(0) is nearly S anyway; or if it is so wide
    /// that the drift, not S, decides where a particle ends; or if the start is not known to be smooth.
    pub fn free_end(&self, deviation: f64) -> Option<FreeEnd> {
        let (low, high) = (self.nodes[0], self.nodes[self.nodes.len() - 1]);
        if deviation < 4.0 * (self.nodes[2] - low) || 2.0 * deviation > high - low || self.exact.is_some() {
            return None;
        }
        let joint = |end: f64| {
            let term = move |(y, f): (&f64, &f64)| f * (-0.5 * ((end - y) / deviation).powi(2)).exp();
            self.nodes.iter().zip(&self.density).map(term)
        };
        let reach = [low - 6.0 * deviation, high + 6.0 * deviation];
        let ends = equal_nodes(reach);
        // The integrand is smooth and vanishes at both ends, so every fourth node is plenty.
        let marginal: Vec<f64> = ends.iter().map(|&end| joint(end).step_by(4).sum()).collect();
        let start = QuantileRows::new(reach, 0.0, 100.0, |end| {
            let quantile = Quantile::new(&self.nodes, &joint(end).collect::<Vec<_>>(), 0.0);
            move |v| quantile.at(v)
        });
        Some(FreeEnd { end: tabulated(&Quantile::new(&ends, &marginal, 0.0)), start })
    }
}
