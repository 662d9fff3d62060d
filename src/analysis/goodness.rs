//! How well a fit describes its data.

use super::fit::{Fit, p_value};
use super::spectra::Spectra;

/// It comes from spectra that were computed anew at the best point, with fresh random numbers.
#[derive(Debug, Clone, Copy)]
pub struct Goodness {
    pub chi2: f64,
    pub points: usize,
    pub ndf: usize,
    pub p_value: Option<f64>,
}

impl Goodness {
    pub fn new<'a>(fit: &Fit, spectra: impl Iterator<Item = &'a Spectra> + Clone) -> Self {
        let chi2 = spectra.clone().fold(0.0, |sum, spectra| sum + spectra.chi2());
        let points: usize = spectra.map(Spectra::points).sum();
        let ndf = points.saturating_sub(fit.parameters.len());
        Self { chi2, points, ndf, p_value: p_value(chi2, ndf) }
    }
}
