//! How well a fit describes its data.

use super::fit::{Fit, p_value};
use super::spectra::Spectra;

/// It comes from spectra that were computed anew at the best point, with fresh random numbers.
#[derive(Debug, Clone, Copy)]
pub struct Goodness {
    pub chi2: f64,
    /// The share of the priors in χ². Each also adds a degree of freedom.
    pub of_priors: f64,
    pub points: usize,
    pub ndf: usize,
    pub p_value: Option<f64>,
}

impl Goodness {
    pub fn new<'a>(fit: &Fit, spectra: impl Iterator<Item = &'a Spectra> + Clone) -> Self {
        let pulls = fit.parameters.iter().filter_map(|own| own.prior.map(|[mean, sigma]| (own.value - mean) / sigma));
        let of_priors = pulls.clone().fold(0.0, |sum, pull| sum + pull * pull);
        let chi2 = spectra.clone().fold(of_priors, |sum, spectra| sum + spectra.chi2());
        let points: usize = spectra.map(Spectra::points).sum();
        let ndf = (points + pulls.count()).saturating_sub(fit.parameters.len());
        Self { chi2, of_priors, points, ndf, p_value: p_value(chi2, ndf) }
    }
}
