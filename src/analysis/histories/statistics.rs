//! Statistics of paths, gathered as they go by.

use hdrhistogram::Histogram;

use crate::monte_carlo::motion::paths::Path;
use crate::physics::Channel;

/// The width in y of the cells of the evolving density, which reach to ± this many of them.
pub const CELL: f64 = 0.25;
const CELLS_A_SIDE: usize = 128;

/// The mean and the standard deviation of a stream of numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    pub mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, x: f64) {
        let gap = x - self.mean;
        self.count += 1.0;
        self.mean += gap / self.count;
        self.squares += gap * (x - self.mean);
    }

    pub fn deviation(self) -> f64 {
        (self.squares / (self.count - 1.0).max(1.0)).sqrt()
    }

    pub fn error(self) -> f64 {
        self.deviation() / self.count.sqrt()
    }
}

/// Of a positive quantity with a long tail, to three digits at any size.
#[derive(Debug, Clone)]
pub struct Quantiles(Histogram<u64>);

impl Quantiles {
    const UNIT: f64 = 1e-6;

    fn new() -> Self {
        Self(Histogram::new(3).expect("three digits are within hdrhistogram's five"))
    }

    fn add(&mut self, x: f64) {
        // It grows to take any value, and so cannot fail.
        _ = self.0.record((x.min(1e9) / Self::UNIT) as u64);
    }

    pub fn count(&self) -> u64 {
        self.0.len()
    }

    pub fn at(&self, quantile: f64) -> Option<f64> {
        (!self.0.is_empty()).then(|| self.0.median_equivalent(self.0.value_at_quantile(quantile)) as f64 * Self::UNIT)
    }
}

/// One channel's particles at one time.
#[derive(Debug, Clone)]
pub struct Snapshot {
    pub y: Moments,
    pub h: Moments,
    cells: Vec<u64>,
}

impl Snapshot {
    /// The lower edge and the count of each cell, from the first that has a particle to the last.
    pub fn cells(&self) -> impl Iterator<Item = (f64, u64)> {
        let is_filled = |count: &u64| *count > 0;
        let (first, last) = (self.cells.iter().position(is_filled), self.cells.iter().rposition(is_filled));
        (first.unwrap_or(1)..=last.unwrap_or(0))
            .map(|cell| (CELL * (cell as f64 - CELLS_A_SIDE as f64), self.cells[cell]))
    }
}

/// Of the selected particles of one channel.
#[derive(Debug, Clone)]
pub struct Statistics {
    pub channel: Channel,
    pub simulated: u64,
    pub selected: u64,
    pub snapshots: Vec<Snapshot>,
    /// Of Y(1) − Y(0), from which the correlation follows.
    shift: Moments,
    pub passage: Quantiles,
    pub excursion: Quantiles,
}

impl Statistics {
    pub(super) fn new(channel: Channel, simulated: u64, times: usize) -> Self {
        let snapshots =
            vec![Snapshot { y: Moments::default(), h: Moments::default(), cells: vec![0; 2 * CELLS_A_SIDE] }; times];
        Self {
            channel,
            simulated,
            selected: 0,
            snapshots,
            shift: Moments::default(),
            passage: Quantiles::new(),
            excursion: Quantiles::new(),
        }
    }

    pub(super) fn add(&mut self, path: &Path) {
        self.selected += 1;
        for (snapshot, state) in self.snapshots.iter_mut().zip(&path.states) {
            snapshot.y.add(state.y.into());
            snapshot.h.add(state.h.into());
            snapshot.cells[((f64::from(state.y) / CELL + CELLS_A_SIDE as f64) as usize).min(2 * CELLS_A_SIDE - 1)] += 1;
        }
        self.shift.add(f64::from(path.states[path.states.len() - 1].y) - f64::from(path.states[0].y));
        self.excursion.add(path.excursion);
        if let Some(passage) = path.passage {
            self.passage.add(passage);
        }
    }

    /// Between the first and the last rapidity. It needs two particles.
    pub fn correlation(&self) -> Option<f64> {
        let (first, last) = (self.snapshots.first()?.y.squares, self.snapshots.last()?.y.squares);
        Some((first + last - self.shift.squares) / (2.0 * (first * last).sqrt())).filter(|r| r.is_finite())
    }
}
