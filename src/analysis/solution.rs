//! Spectra from the grid.

use super::spectra::{Spectra, all_bins, largest_error};
use crate::config::{Config, keys};
use crate::progress::Monitor;
use crate::warning::{Kind, Warning};
use crate::{Result, grid};

/// Solves the Fokker–Planck equation on a grid.
pub fn solve(config: &Config) -> Result<Spectra> {
    solution(config, &Monitor::default())
}

pub fn solution(config: &Config, monitor: &Monitor) -> Result<Spectra> {
    let resolution = config.real(keys::RESOLUTION);
    let (estimates, warnings) = grid::spectrum(&config.model()?, &all_bins(config)?, resolution, monitor)?;
    let mut spectra = Spectra::new(config, estimates)?;
    spectra.warn_first(warnings);
    let error = largest_error(&spectra.bulk());
    if error > 2e-3 {
        let percent = 100.0 * error;
        let text = format!(
            "the grid's error reaches {percent:.2} % in dN/dη; grid.resolution = {} would lower it",
            (2.0 * resolution).min(8.0)
        );
        spectra.warn([Warning::new(Kind::CoarseGrid, text)]);
    }
    Ok(spectra)
}
