//! The quantile functions that particles are drawn from.

use crate::physics::{Equilibrium, InitialState};
use crate::vector::{Cubic, LOGIT_LIMIT, QuantileRows};

/// Beyond this h, pT exceeds 10¹² m and η equals y. Particles further out are put here.
const LARGEST_H: f64 = 30.0;

/// x against v = ln(F / (1 − F)), by Hermite interpolation between the edges of cells.
#[derive(Debug)]
struct Quantile {
    /// v, x and dx/dv.
    knots: Vec<[f64; 3]>,
    lowest: f64,
}

fn with_midpoints(edges: &[f64]) -> Vec<f64> {
    edges.windows(2).flat_map(|cell| [cell[0], cell[0].midpoint(cell[1])]).chain(edges.last().copied()).collect()
}

impl Quantile {
    /// From a density at edges and midpoints in turn, and the weight that lies beyond the last edge.
    fn new(x: &[f64], density: &[f64], beyond: f64) -> Self {
        let simpson = |(x, f): (&[f64], &[f64])| (x[2] - x[0]) * (f[0] + 4.0 * f[1] + f[2]) / 6.0;
        let cells: Vec<f64> = x.windows(3).zip(density.windows(3)).step_by(2).map(simpson).collect();
        // Each tail is summed from its own end, which keeps its digits.
        let mut above = vec![beyond; cells.len() + 1];
        (0..cells.len()).rev().for_each(|cell| above[cell] = above[cell + 1] + cells[cell]);
        let (mut below, mut knots) = (0.0, Vec::<[f64; 3]>::new());
        for (cell, weight) in cells.iter().enumerate() {
            below += weight;
            let (edge, above) = (2 * cell + 2, above[cell + 1]);
            let v = (below / above).ln();
            if v.is_finite() && knots.last().is_none_or(|last| v > last[0]) {
                knots.push([v, x[edge], below * (above / (below + above)) / density[edge]]);
            }
        }
        Self { knots, lowest: x[0] }
    }

    fn at(&self, v: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot[0] < v);
        if next == 0 || next == self.knots.len() {
            return self.knots.get(next.saturating_sub(1)).map_or(self.lowest, |knot| knot[1]);
        }
        let ([v0, x0, slope0], [v1, x1, slope1]) = (self.knots[next - 1], self.knots[next]);
        let (t, rise) = ((v - v0) / (v1 - v0), x1 - x0);
        // Slopes of at most three times the chord's keep the curve monotonic.
        let [a, b] = [slope0, slope1].map(|slope| (slope * (v1 - v0)).min(3.0 * rise) - rise);
        x0 + t * (rise + (1.0 - t) * (a * (1.0 - t) - b * t))
    }
}

/// Edges from 0 through each of `stops`: `width` apart in the bulk, and closing in on 0 geometrically.
fn transverse_edges(stops: &[f64], width: f64) -> Vec<f64> {
    let mut edges = vec![0.0];
    let mut h = 0.0_f64;
    for &stop in stops {
        while h < stop {
            h = (h + (0.3 * h).max(1e-4 * width).min(width * (h / 6.0).max(1.0))).min(stop);
            edges.push(h);
        }
    }
    edges
}

/// The density of Y at δ = 0, at the edges and midpoints of equal cells.
#[derive(Debug)]
pub struct InitialRapidity {
    y: Vec<f64>,
    density: Vec<f64>,
    /// A user's start may be narrow, or end abruptly.
    is_own: bool,
}

/// The quantile functions of S = Y(0) + √(2D_L) W(1), where a particle would end without drift, and of Y(0) given S.
#[derive(Debug)]
pub struct FreeEnd {
    pub end: Cubic,
    pub start: QuantileRows,
}

fn tabulated(quantile: &Quantile) -> Cubic {
    Cubic::new(-LOGIT_LIMIT, LOGIT_LIMIT, 512, |v| quantile.at(v))
}

impl InitialRapidity {
    const CELLS: usize = 320;

    fn nodes([low, high]: [f64; 2]) -> Vec<f64> {
        let at = |i: usize| low.midpoint(high) + (high - low) / 2.0 * (i as f64 / Self::CELLS as f64 - 1.0);
        (0..=2 * Self::CELLS).map(at).collect()
    }

    pub fn new(state: &InitialState) -> Self {
        let y = Self::nodes(state.support());
        Self { density: y.iter().map(|&y| state.marginal(y)).collect(), y, is_own: state.is_own() }
    }

    pub fn quantile(&self) -> Cubic {
        tabulated(&Quantile::new(&self.y, &self.density, 0.0))
    }

    /// Nothing if the noise is too narrow for the cells, and then Y(0) is nearly S anyway; or if it is so wide
    /// that the drift, not S, decides where a particle ends; or if the start is not known to be smooth.
    pub fn free_end(&self, deviation: f64) -> Option<FreeEnd> {
        let (low, high) = (self.y[0], self.y[self.y.len() - 1]);
        if deviation < 4.0 * (self.y[2] - low) || 2.0 * deviation > high - low || self.is_own {
            return None;
        }
        let joint = |end: f64| {
            let term = move |(y, f): (&f64, &f64)| f * (-0.5 * ((end - y) / deviation).powi(2)).exp();
            self.y.iter().zip(&self.density).map(term)
        };
        let reach = [low - 6.0 * deviation, high + 6.0 * deviation];
        let ends = Self::nodes(reach);
        // The integrand is smooth and vanishes at both ends, so every fourth node is plenty.
        let marginal: Vec<f64> = ends.iter().map(|&end| joint(end).step_by(4).sum()).collect();
        let start = QuantileRows::new(reach, 0.0, 100.0, |end| {
            let quantile = Quantile::new(&self.y, &joint(end).collect::<Vec<_>>(), 0.0);
            move |v| quantile.at(v)
        });
        Some(FreeEnd { end: tabulated(&Quantile::new(&ends, &marginal, 0.0)), start })
    }
}

/// Of H given Y at δ = 0.
pub fn initial_transverse(state: &InitialState) -> QuantileRows {
    // A range that starts at 0 would be taken as even.
    let [low, high] = state.support().map(|y| if y == 0.0 { -1e-9 } else { y });
    QuantileRows::new([low, high], low.midpoint(high), 100.0, |y| {
        let (stops, widest) = (state.smooth_pieces(y), if state.is_own() { 0.04 } else { 0.12 });
        let h = with_midpoints(&transverse_edges(&stops, (stops[3] / 40.0).min(widest)));
        let quantile = Quantile::new(&h, &h.iter().map(|&h| state.density(h, y)).collect::<Vec<_>>(), 0.0);
        move |v| quantile.at(v)
    })
}

/// The start the other way round, for its tail: H alone, and Y given H.
#[derive(Debug)]
pub struct InitialTail {
    h: Quantile,
    pub y: QuantileRows,
}

impl InitialTail {
    pub fn new(state: &InitialState) -> Self {
        let (cells, support) = (if state.is_own() { 256 } else { 96 }, state.support());
        let row = |h: f64| -> [Vec<f64>; 2] {
            let [low, high] = state.rapidity_range(h).map(|y| y.clamp(support[0], support[1]));
            let at = |i: u32| low.midpoint(high) + (high - low) / 2.0 * (f64::from(i) / f64::from(cells) - 1.0);
            let y: Vec<f64> = (0..=2 * cells).map(at).collect();
            [y.iter().map(|&y| state.density(h, y)).collect(), y]
        };
        let reach = state.transverse_reach();
        let h = with_midpoints(&transverse_edges(&[reach], 0.05));
        let marginal: Vec<f64> =
            h.iter().map(|&h| row(h)).map(|[f, y]| (y[1] - y[0]) * f.iter().sum::<f64>()).collect();
        let y = QuantileRows::new([0.0, reach], 0.0, 100.0, |h| {
            let [density, y] = row(h.clamp(1e-3, reach - 1e-3));
            let quantile = Quantile::new(&y, &density, 0.0);
            move |v| quantile.at(v)
        });
        Self { h: Quantile::new(&h, &marginal, 0.0), y }
    }

    /// The h above which this fraction of the particles starts.
    pub fn above(&self, fraction: f64) -> f64 {
        self.h.at(((1.0 - fraction) / fraction).ln())
    }
}

/// Of H given Y in equilibrium, for |Y| up to `y_max`.
pub fn equilibrium_transverse(equilibrium: &Equilibrium, y_max: f64) -> QuantileRows {
    let width = equilibrium.fireball.thermal_width;
    let h_max = equilibrium.transverse_reach(28.0, LARGEST_H);
    let h = with_midpoints(&transverse_edges(&[h_max], (width / 4.0).min(0.12)));
    let slices: Vec<_> = h.iter().map(|&h| equilibrium.at(h.max(1e-300))).collect();
    QuantileRows::new([0.0, y_max], equilibrium.flow_rapidity, equilibrium.fireball.rapidity_width.min(0.5), |y| {
        let ln_density: Vec<f64> = slices.iter().map(|slice| slice.ln_density(y)).collect();
        let peak = ln_density.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let density: Vec<f64> = ln_density.iter().map(|value| (value - peak).exp()).collect();
        // The tail falls exponentially in h.
        let last = h.len() - 1;
        let decay = (ln_density[last - 1] - ln_density[last]) / (h[last] - h[last - 1]);
        let quantile = Quantile::new(&h, &density, density[last] / decay.max(1e-9));
        move |v| quantile.at(v)
    })
}
