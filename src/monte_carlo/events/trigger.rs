//! A window in η and pT, and the hadrons that end in it, however rare they are.

use rand::distr::weighted::WeightedIndex;
use rand::{Rng, RngExt};
use rand_distr::Distribution;

use super::record::Hadron;
use crate::spectrum::Interval;

/// The window is cut into cells. Within a cell, a channel's density is exponential in η and in pT.
#[derive(Debug, Clone)]
pub struct Trigger {
    /// The window in η and in pT.
    window: [Option<Interval>; 2],
    /// The cells' edges in η and in pT.
    edges: [Vec<f64>; 2],
    /// d²N/dη dpT, by η, then by pT, then by channel.
    densities: Vec<f64>,
    channels: usize,
    entries: WeightedIndex<f64>,
    /// μ, the mean number of hadrons in the window of an ordinary event.
    pub mean: f64,
}

impl Trigger {
    /// There is no trigger for a window without hadrons.
    pub fn new(window: [Option<Interval>; 2], edges: [Vec<f64>; 2], densities: Vec<f64>) -> Option<Self> {
        let widths = |axis: usize| edges[axis].windows(2).map(|pair| pair[1] - pair[0]);
        let areas: Vec<f64> = widths(0).flat_map(|eta| widths(1).map(move |pt| eta * pt)).collect();
        let channels = densities.len() / areas.len();
        let hadrons = densities.iter().enumerate().map(|(entry, density)| density * areas[entry / channels]);
        let entries = WeightedIndex::new(hadrons).ok()?;
        Some(Self { window, mean: entries.total_weight(), edges, densities, channels, entries })
    }

    pub fn holds(&self, hadron: &Hadron) -> bool {
        Interval::admits(self.window[0], hadron.eta) && Interval::admits(self.window[1], hadron.pt)
    }

    /// The index of a hadron's channel, and its η and pT.
    pub fn draw(&self, random: &mut impl Rng) -> (usize, [f64; 2]) {
        let entry = self.entries.sample(random);
        let strides = [(self.edges[1].len() - 1) * self.channels, self.channels];
        (entry % self.channels, [0, 1].map(|axis| self.place(entry, &self.edges[axis], strides[axis], random.random())))
    }

    /// The quantile `u` of an entry's cell along one axis, on which its neighbours are `stride` entries away.
    fn place(&self, entry: usize, edges: &[f64], stride: usize, u: f64) -> f64 {
        /// The density changes by at most e to this power across a cell.
        const STEEPEST: f64 = 30.0;
        /// A hadron keeps this part of a cell's width from its edges, so that rounding leaves it in the window.
        const MARGIN: f64 = 1e-7;
        let cell = entry / stride % (edges.len() - 1);
        let (before, after) = (cell.saturating_sub(1), (cell + 1).min(edges.len() - 2));
        let [(from, first), (to, last)] = [before, after].map(|other| {
            (edges[other].midpoint(edges[other + 1]), self.densities[entry + other * stride - cell * stride])
        });
        let width = edges[cell + 1] - edges[cell];
        let rise = ((last / first).ln() / (to - from) * width).clamp(-STEEPEST, STEEPEST);
        // Between two empty neighbours the rise is not a number, and the cell is flat.
        let part = if rise.abs() > 1e-9 { (u * rise.exp_m1()).ln_1p() / rise } else { u };
        edges[cell] + width * part.clamp(MARGIN, 1.0 - MARGIN)
    }
}
