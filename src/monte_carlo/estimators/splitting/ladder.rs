//! How many levels, checks and forks the splitting has.

use crate::monte_carlo::motion::dynamics::Dynamics;

/// H forgets its past within this much D_T·δ, so splitting earlier would gain nothing.
pub const MEMORY: f64 = 1.25;
/// The forks, and the last check, come so long before the end. These are parts of the memory's time, or of the whole way.
const FORKS: [f64; 2] = [1.0 / 4.0, 1.0 / 16.0];
const LAST_CHECK: f64 = 1.0 / 32.0;

/// When a check is made, and the forks up to then.
#[derive(Debug, Clone, Copy)]
pub struct CheckTime {
    pub step: usize,
    pub forks: u8,
}

/// The numbers that shape the splitting of one kind of process.
pub struct Ladder {
    /// One particle in so many lies above the first threshold, and each further one thins them by a factor. That factor
    /// exceeds the one by which a level multiplies them, which bounds the number of copies.
    first_thinning: f64,
    thinning: f64,
    levels: usize,
    /// The time within which H forgets its past.
    memory: f64,
    /// The checks within that time from the end, and before it.
    late_checks: u32,
    early_checks: u32,
    /// From the first check on, every particle runs so many times.
    pub repeats: usize,
}

impl Ladder {
    /// Where the noise depends on the state, a rare hadron may have been rare from its start. A weighted start then fills
    /// the levels, and the checks have less to do.
    pub fn of(dynamics: &Dynamics) -> Self {
        let memory = MEMORY / dynamics.typical_diffusivities()[0];
        if dynamics.process().has_varying_noise() {
            // The tail's D_T may be far below the typical one. A power of two puts the checks at the ends of legs, where
            // strides are chosen anyway.
            let memory = (4.0 * memory).log2().round().exp2().min(1.0);
            Self {
                first_thinning: 7.0,
                thinning: 3.25,
                levels: 18,
                memory,
                late_checks: 8,
                early_checks: 8,
                repeats: 1,
            }
        } else {
            // At large D_T the way from the first check is short, and its repeats cost about half as much as the way to it.
            let repeats = (0.5 / memory).clamp(1.0, 256.0) as usize;
            Self { first_thinning: 24.0, thinning: 3.6, levels: 13, memory, late_checks: 16, early_checks: 0, repeats }
        }
    }

    /// The fraction of the particles above each threshold.
    pub fn fractions(&self) -> Vec<f64> {
        (0..self.levels).map(|level| 1.0 / self.first_thinning / self.thinning.powi(level as i32)).collect()
    }

    /// When the checks are made. There are none if H hardly moves.
    pub fn check_times(&self, dynamics: &Dynamics) -> Vec<CheckTime> {
        let (interval, span) = (self.memory / f64::from(self.late_checks), self.memory.min(1.0));
        if interval > 1.0 {
            return Vec::new();
        }
        // These are all times before the end.
        let early = (1..=self.early_checks).map(|check| f64::from(check) / f64::from(self.early_checks));
        let late = (1..=self.late_checks).map(|check| f64::from(check) * interval);
        let forks = FORKS.map(|part| part * span);
        let before_end = early.filter(|&time| time > self.memory).chain(late).chain(forks).chain([LAST_CHECK * span]);
        let step_at = |time: f64| dynamics.schedule.steps_until(1.0 - time);
        let mut steps: Vec<usize> = before_end.filter(|&time| time <= 1.0).map(step_at).collect();
        steps.sort_unstable();
        steps.dedup();
        let check_time =
            |step| CheckTime { step, forks: forks.iter().filter(|&&fork| step_at(fork) <= step).count() as u8 };
        steps.into_iter().map(check_time).collect()
    }
}
