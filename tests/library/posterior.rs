//! Posteriors of the model.

use rdm_mc::Config;
use rdm_mc::commands::{self, Options, Outcome};
use serde_json::Value;

use crate::priors::{TOTAL, measured};
use crate::{FEW_BINS, assert_within, configured};

fn posterior(config: &Config) -> (Outcome, Value) {
    let outcome = commands::posterior(config, &Options::default()).unwrap();
    let report: Value = serde_json::from_slice(&outcome.file("posterior.json").unwrap()).unwrap();
    assert!(report["converged"] == true && number(&report["effective_samples"]) >= 1000.0, "{outcome}");
    (outcome, report)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The mean and the deviation are within four errors of 1000 samples. The deviation of a skewed posterior is less certain
/// than that of a Gaussian, and gets the mean's error.
#[track_caller]
fn assert_marginal(report: &Value, key: &str, [mean, deviation]: [f64; 2]) {
    let (own, tolerance) = (&report["parameters"][key], 4.0 * deviation / 1000.0_f64.sqrt());
    assert_within(number(&own["mean"]), mean, tolerance, key);
    assert_within(number(&own["deviation"]), deviation, tolerance, key);
}

#[test]
fn a_linear_model_has_its_closed_form() {
    let mut config = measured(TOTAL);
    config.prior("central.multiplicity=1100:30").unwrap();
    config.set("posterior.bounds", "[]").unwrap();
    let (outcome, report) = posterior(&config);
    assert_marginal(&report, "central.multiplicity", [1064.0, 24.0]);
    let own = &report["parameters"]["central.multiplicity"];
    // A quantile one deviation from the mean has 1.5 times the mean's error.
    assert_within(number(&own["high"]), 1088.0, 6.0 * 24.0 / 1000.0_f64.sqrt(), "the interval");
    assert_within(
        number(&report["ln_evidence"]),
        0.8_f64.ln() - 2.0,
        4.0 * number(&report["ln_evidence_error"]),
        "ln Z",
    );
    let band = outcome.spectra().unwrap().comparisons[0].model[0].1.band.unwrap();
    assert_within(50.0 * band, number(&own["deviation"]), 0.01, "the band");
}

#[test]
fn both_of_two_minima_are_found() {
    let mut config = measured(TOTAL);
    for (key, value) in
        [("parameters.a", "1.5"), ("fit.free", "parameters.a=-2:3"), ("central.multiplicity", "1000*a^2")]
    {
        config.set(key, value).unwrap();
    }
    let (_, report) = posterior(&config);
    assert_marginal(&report, "parameters.a", [0.0, 1.0]);
    assert_eq!(report["modes"].as_array().unwrap().len(), 2);
    assert_within(number(&report["derived"]["central.multiplicity"]["error"]), 40.0, 4.0, "the yield's deviation");
}

#[test]
#[ignore = "a long statistical study"]
fn three_parameters_at_5020_gev_have_the_posterior_of_a_quadrature() {
    let free =
        "central.multiplicity=15000:25000,equilibrium.surface_velocity=0.6:0.75,equilibrium.temperature=0.1:0.16";
    let (_, report) = posterior(&configured("pbpb5020", &format!("{FEW_BINS} fit.free={free}")));
    assert_marginal(&report, "central.multiplicity", [20028.0, 79.0]);
    assert_marginal(&report, "equilibrium.surface_velocity", [0.6792, 0.0087]);
    assert_marginal(&report, "equilibrium.temperature", [0.10134, 0.00130]);
    // The reference has two decimals.
    assert_within(number(&report["ln_evidence"]), -56.26, 4.0 * number(&report["ln_evidence_error"]) + 0.005, "ln Z");
}
