//! Statistics of the selected paths of one channel.

use super::moments::{Moments, Quantiles, Weights};
use super::snapshots::Snapshot;
use crate::monte_carlo::motion::paths::Paths;
use crate::physics::Channel;
use crate::spectrum::Variable;

#[derive(Debug, Clone)]
pub struct Statistics {
    pub channel: Channel,
    /// The particles that started, of which each gives one path at most.
    pub simulated: u64,
    pub selected: u64,
    /// The probability that the weight 1 stands for.
    pub unit: f64,
    pub snapshots: Vec<Snapshot>,
    /// The moments of the last rapidity less the first, from which the correlation follows.
    shift: Moments,
    /// Its times are fractions of the run.
    pub passage: Quantiles,
    pub excursion: Quantiles,
}

impl Statistics {
    pub(super) fn new(channel: Channel, times: usize) -> Self {
        Self {
            channel,
            simulated: 0,
            selected: 0,
            unit: 0.0,
            snapshots: vec![Snapshot::default(); times],
            shift: Moments::default(),
            passage: Quantiles::default(),
            excursion: Quantiles::default(),
        }
    }

    /// Adds selected paths, and the snapshots that were taken of them.
    pub(super) fn add(&mut self, all: &[Paths], snapshots: &[Snapshot]) {
        self.snapshots.iter_mut().zip(snapshots).for_each(|(own, other)| own.join(other));
        for paths in all {
            let (first, last) = (&paths.states[0].y, &paths.states[paths.states.len() - 1].y);
            let shifts: Vec<f32> = last.iter().zip(first).map(|(last, first)| last - first).collect();
            self.shift.join(&Moments::of(&shifts, &Weights::new(&paths.weights)));
            self.excursion.add(&paths.excursions, &paths.weights);
            self.passage.add(&paths.passages, &paths.weights);
            self.selected += paths.count() as u64;
        }
    }

    /// The sum of the selected paths' weights.
    pub fn weight(&self) -> f64 {
        self.shift.weights()[0]
    }

    /// The number of plainly counted paths that would be as good.
    pub fn effective(&self) -> f64 {
        self.shift.effective()
    }

    /// The probability that a particle is selected, and its error.
    pub fn probability(&self) -> [f64; 2] {
        let [sum, squares] = self.shift.weights();
        [sum, (squares - sum * sum / self.simulated.max(1) as f64).max(0.0).sqrt()].map(|weight| self.unit * weight)
    }

    /// The part of the selected particles that reach the barrier.
    pub fn passed(&self) -> f64 {
        self.passage.weight() / self.excursion.weight()
    }

    /// The correlation between the first and the last rapidity. It needs two particles.
    pub fn correlation(&self) -> Option<f64> {
        let [first, last] =
            [self.snapshots.first()?, self.snapshots.last()?].map(|at| at.moments(Variable::Y).deviation());
        let correlation = (first * first + last * last - self.shift.deviation().powi(2)) / (2.0 * first * last);
        Some(correlation).filter(|r| r.is_finite() && self.selected > 1)
    }
}
