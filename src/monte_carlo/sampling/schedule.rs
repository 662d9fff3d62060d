//! When the steps are taken.

use std::ops::Range;
use std::sync::Arc;

/// A schedule has this many legs. Quasi-random noise is pinned at their ends, and strides are chosen anew there.
pub const LEGS: usize = 8;

/// One step, or one stage of a step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub dt: f64,
    /// Whether it is the second of two stages.
    pub is_second: bool,
    pub leg: usize,
    /// Its part of the time that remains of its leg.
    pub share: f64,
}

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

    /// The step with which a leg begins.
    pub fn leg_start(&self, leg: usize) -> usize {
        leg * (self.steps() / self.stages) / LEGS * self.stages
    }

    fn between(&self, [from, to]: [f64; 2], leg: usize, is_second: bool) -> Step {
        Step { dt: to - from, is_second, leg, share: (to - from) / (self.times[self.leg_start(leg + 1)] - from) }
    }

    pub fn step(&self, step: usize) -> Step {
        let leg = (LEGS * (step / self.stages + 1) - 1) / (self.steps() / self.stages);
        self.between([self.times[step], self.times[step + 1]], leg, step % self.stages == 1)
    }

    /// The legs that some steps touch, each with its part of them.
    pub fn by_leg(&self, steps: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let part =
            move |leg: usize| (leg, self.leg_start(leg).max(steps.start)..self.leg_start(leg + 1).min(steps.end));
        (0..LEGS).map(part).filter(|(_, steps)| !steps.is_empty())
    }

    /// Some steps of one leg, merged into so many steps of the scheme.
    pub fn merged(&self, leg: usize, steps: Range<usize>, count: usize) -> impl Iterator<Item = Step> {
        let time = move |index: usize| self.times[steps.start + index * steps.len() / count];
        (0..count).flat_map(move |index| {
            let (from, to) = (time(index), time(index + 1));
            let middle = if self.stages == 2 { from.midpoint(to) } else { to };
            let stages = [([from, middle], false), ([middle, to], true)].into_iter().take(self.stages);
            stages.map(move |(ends, is_second)| self.between(ends, leg, is_second))
        })
    }

    /// The number of steps that end at or before δ, and with a whole step of the scheme.
    pub fn steps_until(&self, delta: f64) -> usize {
        self.times.partition_point(|&time| time <= delta + 1e-12).saturating_sub(1) / self.stages * self.stages
    }
}
