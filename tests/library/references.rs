//! Both engines against the tables of an independent solution, which have their settings at their heads.

use rdm_mc::{Config, simulate, solve};

use crate::{FEW_BINS, SIGMAS, against_reference, assert_within, config, reference_path};

/// With the settings at the head of a reference table.
pub fn reference_config(name: &str, more: &str) -> Config {
    let text = std::fs::read_to_string(reference_path(name)).unwrap();
    let settings: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("# ")).collect();
    config(&format!("{} {FEW_BINS} {more}", settings.join(" ")))
}

/// The references are good to 10⁻³ at finite D_T, and to 10⁻⁴ in the instant limit.
pub fn assert_grid_matches(name: &str, accuracy: f64) {
    let (table, reference) = against_reference(name, reference_config(name, ""), solve);
    for ((bin, estimate), expected) in table.iter().zip(reference) {
        let tolerance = (estimate.error + accuracy * expected).min(2e-3 * expected);
        assert_within(estimate.value, expected, tolerance, format!("{name}, {bin}"));
    }
}

/// Returns the largest relative error.
pub fn assert_particles_match(name: &str, more: &str, bias: f64) -> f64 {
    let (table, reference) = against_reference(name, reference_config(name, more), simulate);
    for ((bin, estimate), expected) in table.iter().zip(reference) {
        assert_within(estimate.value, expected, SIGMAS * estimate.error + bias * expected, format!("{name}, {bin}"));
    }
    table.iter().map(|(_, estimate)| estimate.error / estimate.value).fold(0.0, f64::max)
}
