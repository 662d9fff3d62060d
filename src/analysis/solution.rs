//! Spectra from the grid.

use super::spectra::{Spectra, all_bins, largest_error};
use crate::config::{Config, keys};
use crate::progress::Monitor;
use crate::{Result, grid};

/// Solves the Fokker–Planck equation on a grid.
pub fn solve(config: &Config) -> Result<Spectra> {
    solution(config, &Monitor::default())
}

pub fn solution(config: &Config, monitor: &Monitor) -> Result<Spectra> {
    let resolution = config.real(keys::RESOLUTION);
    let (estimates, warnings) = grid::spectrum(&config.model()?, &all_bins(config)?, resolution, monitor)?;
    let mut spectra = Spectra::new(config, estimates)?;
    spectra.warnings.splice(..0, warnings.into_iter().map(|warning| warning.text));
    let error = largest_error(&spectra.bulk());
    if error > 2e-3 {
        let percent = 100.0 * error;
        spectra.warnings.push(format!(
            "the grid's error reaches {percent:.2} % in dN/dη; --resolution {} would lower it",
            (2.0 * resolution).min(8.0)
        ));
    }
    Ok(spectra)
}
