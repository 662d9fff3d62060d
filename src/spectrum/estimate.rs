//! The model's value in a bin.

use super::Bin;

/// Bins, each with the model's value.
pub type Table = Vec<(Bin, Estimate)>;

/// A spectrum averaged over one bin: dN/dη, dN/dy, or the same per GeV of pT.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The sum over all channels.
    pub value: f64,
    /// One standard deviation of the Monte Carlo noise, or an estimate of the grid's error.
    pub error: f64,
    /// Each channel's part: the species of gg in their order, then those of qg, then those of gq.
    pub parts: Vec<f64>,
    /// No particle reached the bin. The value is 0, and the error is what one particle would have given.
    pub unreached: bool,
    /// The error rests on a few particles, in all or in one channel, and so may be far off.
    pub sparse: bool,
    /// In a prediction from a fit: one standard deviation from the fit's covariance.
    pub band: Option<f64>,
}
