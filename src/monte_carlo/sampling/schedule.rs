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

    /// What makes the steps of a leg from their ends.
    fn in_leg(&self, leg: usize) -> impl Fn([f64; 2], bool) -> Step + Copy {
        let end = self.times[self.leg_start(leg + 1)];
        move |[from, to], is_second| Step { dt: to - from, is_second, leg, share: (to - from) / (end - from) }
    }

    /// Each step of a range.
    pub fn each(&self, steps: Range<usize>) -> impl Iterator<Item = Step> {
        self.by_leg(steps).flat_map(move |(leg, steps)| {
            let in_leg = self.in_leg(leg);
            steps.map(move |step| in_leg([self.times[step], self.times[step + 1]], self.stages == 2 && step % 2 == 1))
        })
    }

    /// The legs that some steps touch, each with its part of them.
    pub fn by_leg(&self, steps: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let part =
            move |leg: usize| (leg, self.leg_start(leg).max(steps.start)..self.leg_start(leg + 1).min(steps.end));
        (0..LEGS).map(part).filter(|(_, steps)| !steps.is_empty())
    }

    /// Some steps of one leg, merged into so many steps of the scheme. Steps that grow still do.
    pub fn merged(&self, leg: usize, steps: Range<usize>, count: usize) -> impl Iterator<Item = Step> {
        let (times, step) = (&self.times[steps.start..=steps.end], self.in_leg(leg));
        let time = move |index: usize| {
            let place = (index * steps.len()) as f64 / count as f64;
            let below = place as usize;
            times
                .get(below + 1)
                .map_or(times[below], |next| times[below] + (place - below as f64) * (next - times[below]))
        };
        let mut ends = [times[0]; 2];
        (0..count * self.stages).map(move |stage| {
            let is_second = self.stages == 2 && stage % 2 == 1;
            if !is_second {
                ends = [ends[1], time(if self.stages == 2 { stage / 2 } else { stage } + 1)];
            }
            let middle = if self.stages == 2 { ends[0].midpoint(ends[1]) } else { ends[1] };
            step(if is_second { [middle, ends[1]] } else { [ends[0], middle] }, is_second)
        })
    }

    /// The number of steps that end at or before δ, and with a whole step of the scheme.
    pub fn steps_until(&self, delta: f64) -> usize {
        self.times.partition_point(|&time| time <= delta + 1e-12).saturating_sub(1) / self.stages * self.stages
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_steps_fill_their_leg_and_use_up_its_noise() {
        for schedule in [Schedule::new(20, 0.0, 1.0), Schedule::new(100, 1e4, 1.0).in_stages()] {
            for (leg, steps) in schedule.by_leg(0..schedule.steps()) {
                let whole = steps.len() / schedule.stages;
                assert!(schedule.merged(leg, steps.clone(), whole).eq(schedule.each(steps.clone())));
                for count in 1..whole {
                    let merged: Vec<Step> = schedule.merged(leg, steps.clone(), count).collect();
                    let time: f64 = merged.iter().map(|step| step.dt).sum();
                    assert!((time - schedule.span(steps.start, steps.end)).abs() < 1e-15);
                    assert_eq!((merged.len(), merged[merged.len() - 1].share), (count * schedule.stages, 1.0));
                }
            }
        }
    }
}
