//! What inference needs to know of a problem.

use crate::error::Result;

/// A free parameter.
#[derive(Debug, Clone)]
pub struct Parameter {
    pub low: f64,
    pub high: f64,
    /// Its order of magnitude, for when its value is near 0. If none is given, it is measured on the residuals.
    pub size: Option<f64>,
    /// The blocks of residuals that depend on it.
    pub blocks: Vec<usize>,
}

impl Parameter {
    /// The unit in which it is measured near a value. A parameter that is 0 and has no size has had no effect so far,
    /// so any unit serves.
    pub fn scale(&self, value: f64) -> f64 {
        let scale = value.abs().max(self.size.unwrap_or(0.0));
        if scale > 0.0 { scale } else { 1.0 }
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.low, self.high)
    }

    /// The distance from a value to the farther bound.
    pub fn room(&self, value: f64) -> f64 {
        (value - self.low).max(self.high - value)
    }

    /// Whether a move of this sign would pass through a bound that the value lies on.
    pub fn is_blocked(&self, value: f64, direction: f64) -> bool {
        (value <= self.low && direction <= 0.0) || (value >= self.high && direction >= 0.0)
    }
}

/// The terms whose squares sum to χ², as a function of the free parameters.
///
/// They come in blocks, so that a change of one parameter costs only the blocks that depend on it. Until
/// [`refine`](Self::refine) or [`reweight`](Self::reweight) is called, a point always gives the same residuals.
pub trait Residuals: Sync {
    fn parameters(&self) -> Vec<Parameter>;

    /// The number of residuals in each block.
    fn block_lengths(&self) -> Vec<usize>;

    /// One block at a point within the bounds. An error means that the point has no model, unless it is a cancellation.
    fn block(&self, block: usize, point: &[f64]) -> Result<Vec<f64>>;

    /// Is told χ² after each evaluation, and may cancel the work.
    fn report(&self, _chi2: f64) -> Result<()> {
        Ok(())
    }

    /// Makes an approximate model accurate near a point, and says whether that changed it.
    fn refine(&mut self, _point: &[f64]) -> Result<bool> {
        Ok(false)
    }

    /// Holds the weights that follow the model at their values at a point, and says whether there are any.
    fn reweight(&mut self, _point: &[f64]) -> Result<bool> {
        Ok(false)
    }
}

/// Turns the error of a point without a model into `None`. A cancellation stays an error.
pub fn if_possible<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_cancelled() => Err(error),
        result => Ok(result.ok()),
    }
}
