//! The distributions of H: given Y at the start and in equilibrium, and alone in the start's tail.

use super::conditional::{Conditional, Mixture};
use super::quantile::{Quantile, cell_weights, with_midpoints};
use crate::physics::{ColourGlass, Columns, Equilibrium, Flowing, Relaxation, Start, StartForm};
use crate::vector::QuantileRows;

/// Beyond this h, pT exceeds 10¹² m and η equals y. Particles further out are put here.
const LARGEST_H: f64 = 30.0;
/// The rows of an equilibrium end where one particle in e to this power goes.
const FALL: f64 = 16.0;
/// Each panel of a density's rule in h is cut into so many cells.
const CELLS_IN_A_PANEL: u32 = 4;
/// The rows of a mixture are at most this far apart.
const WIDEST_GAP: f64 = 0.125;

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

/// For each of the columns' rapidities, the values at some heights.
fn along_h(columns: &Columns, heights: &[f64]) -> Vec<Vec<f64>> {
    let rows: Vec<Vec<f64>> = heights.iter().map(|&h| columns.at(h.max(1e-300))).collect();
    (0..columns.count()).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
}

/// H given Y at δ = 0.
pub fn initial(start: &Start) -> Conditional {
    match &start.form {
        StartForm::ColourGlass(state) => {
            // A range that starts at 0 would be taken as even.
            let [low, high] = start.support.map(|y| if y == 0.0 { -1e-9 } else { y });
            Conditional::Smooth(QuantileRows::new([low, high], low.midpoint(high), 100.0, |y| {
                let stops = state.smooth_pieces(y);
                let h = with_midpoints(&transverse_edges(&stops, (stops[3] / 40.0).min(0.12)));
                let quantile = Quantile::new(&h, &h.iter().copied().map(state.along_h(y)).collect::<Vec<_>>(), 0.0);
                move |v| quantile.at(v)
            }))
        }
        StartForm::Scanned { panels, .. } => {
            let h = with_midpoints(&panels.edges(CELLS_IN_A_PANEL));
            let densities = |rapidities: &[f64]| along_h(&start.rows(rapidities), &h);
            Conditional::Mixed(Mixture::new(start.support, start.widths[1].min(WIDEST_GAP), &h, densities, |_| 1.0))
        }
    }
}

/// H given Y in equilibrium.
pub fn in_equilibrium(relaxation: &Relaxation) -> Conditional {
    let range = relaxation.rapidity_range(FALL);
    match &relaxation.equilibrium {
        Equilibrium::Thermal(flowing) => Conditional::Smooth(thermal(flowing, range[1])),
        Equilibrium::Surveyed(landscape) => {
            let h = with_midpoints(&landscape.panels.edges(CELLS_IN_A_PANEL));
            let densities = |rapidities: &[f64]| along_h(&landscape.conditional(rapidities), &h);
            let spacing = landscape.texture.widths[1].min(WIDEST_GAP);
            Conditional::Mixed(Mixture::new(range, spacing, &h, densities, |y| (-landscape.reach.along_y.at(y)).exp()))
        }
    }
}

fn thermal(flowing: &Flowing, y_max: f64) -> QuantileRows {
    let fireball = &flowing.fireball;
    let h_max = flowing.transverse_reach(28.0, LARGEST_H);
    let h = with_midpoints(&transverse_edges(&[h_max], (fireball.thermal_width / 4.0).min(0.12)));
    let slices: Vec<_> = h.iter().map(|&h| flowing.along_y(h.max(1e-300))).collect();
    QuantileRows::new([0.0, y_max], flowing.flow_rapidity, fireball.rapidity_width.min(0.5), |y| {
        let ln_density: Vec<f64> = slices.iter().map(|slice| slice(y)).collect();
        let peak = ln_density.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let density: Vec<f64> = ln_density.iter().map(|value| (value - peak).exp()).collect();
        // The tail falls exponentially in h.
        let last = h.len() - 1;
        let decay = (ln_density[last - 1] - ln_density[last]) / (h[last] - h[last - 1]);
        let quantile = Quantile::new(&h, &density, density[last] / decay.max(1e-9));
        move |v| quantile.at(v)
    })
}

/// The start the other way round, for its tail: H alone, and Y given H.
#[derive(Debug)]
pub struct InitialTail {
    h: Quantile,
    pub y: Conditional,
}

impl InitialTail {
    /// `rapidities` are the edges and midpoints of cells that resolve the start's marginal.
    pub fn new(Relaxation { process, start, .. }: &Relaxation, rapidities: &[f64]) -> Self {
        let panels = match &start.form {
            StartForm::ColourGlass(state) => {
                return Self::of_colour_glass(state, start.highest, |h| process.setting.allowed_rapidities(h));
            }
            StartForm::Scanned { panels, .. } => panels,
        };
        let (h, rows) = (with_midpoints(&panels.edges(CELLS_IN_A_PANEL)), start.rows(rapidities));
        let marginal: Vec<f64> = h.iter().map(|&h| cell_weights(rapidities, &rows.at(h)).iter().sum()).collect();
        // The rows are normalised, since the faintest of them matter here as much as any.
        let normalised = |&h: &f64| {
            let row = rows.at(h);
            let peak = row.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            row.into_iter().map(|f| f / peak).collect()
        };
        let densities = |heights: &[f64]| heights.iter().map(normalised).collect();
        let y = Mixture::new([1e-3, start.highest], start.widths[0].min(WIDEST_GAP), rapidities, densities, |_| 1.0);
        Self { h: Quantile::new(&h, &marginal, 0.0), y: Conditional::Mixed(y) }
    }

    fn of_colour_glass(state: &ColourGlass, reach: f64, allowed: impl Fn(f64) -> [f64; 2]) -> Self {
        const CELLS: u32 = 96;
        let row = |h: f64| -> [Vec<f64>; 2] {
            let [low, high] = allowed(h);
            let at = |i: u32| low.midpoint(high) + (high - low) / 2.0 * (f64::from(i) / f64::from(CELLS) - 1.0);
            let y: Vec<f64> = (0..=2 * CELLS).map(at).collect();
            [state.rows(&y).at(h), y]
        };
        let h = with_midpoints(&transverse_edges(&[reach], 0.05));
        let marginal: Vec<f64> =
            h.iter().map(|&h| row(h)).map(|[f, y]| (y[1] - y[0]) * f.iter().sum::<f64>()).collect();
        let y = QuantileRows::new([0.0, reach], 0.0, 100.0, |h| {
            let [density, y] = row(h.clamp(1e-3, reach - 1e-3));
            let quantile = Quantile::new(&y, &density, 0.0);
            move |v| quantile.at(v)
        });
        Self { h: Quantile::new(&h, &marginal, 0.0), y: Conditional::Smooth(y) }
    }

    /// The h above which this fraction of the particles starts.
    pub fn above(&self, fraction: f64) -> f64 {
        self.h.at(((1.0 - fraction) / fraction).ln())
    }
}
