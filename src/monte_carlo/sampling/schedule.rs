//! When the steps are taken.

use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub struct Schedule {
    /// No step is longer than the inverse of this.
    pub nominal_steps: usize,
    /// So many of the steps below make up one of the scheme.
    pub stages: usize,
    /// δ before the first step, and after each.
    pub times: Arc<[f64]>,
}

impl Schedule {
    /// Equal steps, unless the start is stiff. A particle that starts where the drift is steep has D·Φ″ ≈ 1/δ on
    /// its way in, so the first steps are then cut into sub-steps that grow with δ. `initial` and `settled` are
    /// the largest D·|Φ″| at the start and later.
    pub fn new(nominal_steps: usize, initial: f64, settled: f64) -> Self {
        let count = nominal_steps as f64;
        if initial <= 3.0 * settled {
            return Self {
                nominal_steps,
                stages: 1,
                times: (0..=nominal_steps).map(|step| step as f64 / count).collect(),
            };
        }
        let shortest = (0.25 / initial).max(1e-9);
        let mut times = vec![0.0];
        while let Some(&delta) = times.last().filter(|&&delta| delta < 1.0) {
            let longest = (2.0 * (delta + 4.0 * shortest).sqrt()).min(1.0) / count;
            times.push(delta + longest.min(shortest + delta / 4.0));
        }
        let end = times[times.len() - 1];
        Self { nominal_steps, stages: 1, times: times.iter().map(|delta| delta / end).collect() }
    }

    /// With each step cut into two stages, which then count as its steps.
    pub fn in_stages(self) -> Self {
        let halves = self.times.windows(2).flat_map(|step| [step[0].midpoint(step[1]), step[1]]);
        Self { stages: 2, times: std::iter::once(0.0).chain(halves).collect(), ..self }
    }

    /// Ended after so many steps.
    pub fn first(&self, steps: usize) -> Self {
        Self { times: self.times[..=steps].into(), ..*self }
    }

    pub fn steps(&self) -> usize {
        self.times.len() - 1
    }

    /// The time that a range of steps takes.
    pub fn span(&self, first: usize, end: usize) -> f64 {
        self.times[end] - self.times[first]
    }

    /// The number of steps that end at or before δ, and with a whole step of the scheme.
    pub fn steps_until(&self, delta: f64) -> usize {
        self.times.partition_point(|&time| time <= delta + 1e-12).saturating_sub(1) / self.stages * self.stages
    }
}
