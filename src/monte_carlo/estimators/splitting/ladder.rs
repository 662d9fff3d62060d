//! How many levels, checks and endings the splitting has.

use crate::monte_carlo::motion::dynamics::Dynamics;

/// H forgets its past within this much D_T·δ, so splitting earlier would gain nothing.
pub const MEMORY: f64 = 1.25;

/// The numbers that shape the splitting of one kind of process.
pub struct Ladder {
    /// One particle in so many lies above the first threshold, and each further one thins them by a factor. That factor
    /// exceeds the one by which a level multiplies them, which bounds the number of copies.
    first_thinning: f64,
    thinning: f64,
    levels: usize,
    /// The checks while H still remembers them at the end, and before that.
    late_checks: u32,
    early_checks: u32,
    pub endings: usize,
}

impl Ladder {
    /// Where the noise depends on the state, a rare hadron may have been rare from its start. A weighted start then fills
    /// the levels, and the checks have less to do.
    pub fn of(dynamics: &Dynamics) -> Self {
        if dynamics.process().has_varying_noise() {
            Self { first_thinning: 8.0, thinning: 3.3, levels: 18, late_checks: 14, early_checks: 6, endings: 32 }
        } else {
            Self { first_thinning: 24.0, thinning: 3.6, levels: 13, late_checks: 28, early_checks: 0, endings: 16 }
        }
    }

    /// The fraction of the particles above each threshold.
    pub fn fractions(&self) -> Vec<f64> {
        (0..self.levels).map(|level| 1.0 / self.first_thinning / self.thinning.powi(level as i32)).collect()
    }

    /// The steps before which checks are made, at a typical transverse `diffusivity`.
    pub fn check_steps(&self, dynamics: &Dynamics, diffusivity: f64) -> Vec<usize> {
        let (varies, checks) = (dynamics.process().has_varying_noise(), f64::from(self.late_checks));
        let interval = (MEMORY / checks / diffusivity).min(if varies { 1.0 / checks } else { f64::INFINITY });
        let early = (0..self.early_checks).map(|check| f64::from(check) / f64::from(self.early_checks));
        let early = early.filter(|&time| time == 0.0 || time < 1.0 - (checks + 1.0) * interval);
        let late =
            (1..=self.late_checks).rev().map(|check| 1.0 - f64::from(check) * interval).filter(|&time| time >= 0.0);
        // Where D_T varies, it may be far below its typical value, and the endings need longer to part.
        let late = late.filter(|&time| !varies || time <= 1.0 - (2.0 * interval).min(1.0 / checks));
        let late = late.chain((0.05..=1.0).contains(&interval).then_some(0.95));
        let mut steps: Vec<usize> = early.chain(late).map(|time| dynamics.schedule.steps_until(time)).collect();
        steps.dedup();
        steps
    }
}
