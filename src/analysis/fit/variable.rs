//! A free key of a configuration, as a parameter of `inference`.

use nalgebra::DVector;

use crate::Result;
use crate::config::Free;
use crate::inference;

/// A free parameter of the whole fit.
#[derive(Debug, Clone)]
pub struct Variable {
    /// Its bounds, and the name that reports give it: `KEY`, or `NAME/KEY` for one part's own in a joint fit.
    pub free: Free,
    /// Its key in the configurations.
    pub key: String,
    /// The parts that have it.
    pub parts: Vec<usize>,
    /// The mean and the standard deviation of its Gaussian prior.
    pub prior: Option<[f64; 2]>,
}

/// The order of magnitude of a key. A parameter of the user's own has none, as it may be in any unit.
fn known_size(key: &str, free: &Free) -> Option<f64> {
    (!key.starts_with("parameters.")).then_some(free.size)
}

impl Variable {
    pub(super) fn parameter(&self) -> inference::Parameter {
        let size = known_size(&self.key, &self.free);
        inference::Parameter {
            low: self.free.bounds.low,
            high: self.free.bounds.high,
            size,
            blocks: self.parts.clone(),
        }
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.free.bounds.low, self.free.bounds.high)
    }

    pub fn is_multiplicity(&self) -> bool {
        self.key.ends_with(".multiplicity")
    }
}

/// ∂f/∂parameter for a fitted parameter with this value and error. `base` is f at the value.
pub fn derivative(
    free: &Free,
    [value, error]: [f64; 2],
    base: &[f64],
    mut f: impl FnMut(f64) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    /// No error of a fit exceeds this many sizes, so an error stands in for a size that is not known.
    const SIZES_IN_ERROR: f64 = 10.0;
    let size = known_size(&free.key, free).or(Some(error / SIZES_IN_ERROR));
    let parameter = inference::Parameter { low: free.bounds.low, high: free.bounds.high, size, blocks: Vec::new() };
    let base = DVector::from_column_slice(base);
    Ok(inference::derivative(&parameter, [value, error], &base, |value| Ok(f(value)?.into()))?.data.into())
}
