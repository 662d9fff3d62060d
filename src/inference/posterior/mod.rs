//! The posterior ∝ exp(−χ²/2) within the bounds, by importance sampling.
//!
//! 1. Minima are sought from starts all over the prior. Each distinct one is a mode.
//! 2. Around each mode a polynomial emulates the residuals, and a mixture of Student's t distributions is fitted to the
//!    emulated posterior.
//! 3. Many points are drawn from the mixture. The emulator picks those that are worth an evaluation of the true χ², each
//!    with a known probability.
//! 4. A picked point weighs its true posterior density over the density that it was drawn with.
//!
//! So the samples are independent and those of the true χ², and their mean weight is the evidence. A poor emulator only
//! makes the weights uneven. Until they are even, the evaluations teach the emulator, and sampling starts again.

mod ellipse;
mod emulator;
mod memo;
mod mixture;
mod modes;
mod proposal;
mod sampler;
mod samples;
mod space;
#[cfg(test)]
mod tests;

pub use memo::{Memo, Pause, Remembered};
pub use modes::{Mode, polished, search};
pub use sampler::Sampler;
pub use samples::{Regression, Sample, Samples, regress};
pub use space::{Prior, Space};
