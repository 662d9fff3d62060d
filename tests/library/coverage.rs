//! Toy studies: how often an interval of one error covers the truth. It should 68 % of the time.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rdm_mc::internal::analysis::Fit;
use rdm_mc::{Config, solve};

use crate::fit::{QUICK, amended, fit, synthetic};
use crate::{FEW_BINS, assert_within, configured, deviation, mean};

/// Fits to the model's own values on the configuration's rows, which scatter by the rows' relative errors. With a
/// `common` error, that is a systematic one which moves all rows alike.
fn toys(config: &Config, count: u64, common: f64) -> Vec<Fit> {
    let truth = solve(config).unwrap();
    let toy = |seed: u64| {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut normal = || random.sample::<f64, _>(rand_distr::StandardNormal);
        let (shift, mut rows) = (common * normal(), "eta_low,eta_high,pt_low,pt_high,value,stat,sys\n".to_owned());
        for (data, comparison) in config.data().iter().zip(&truth.comparisons) {
            for (row, point) in data.set.measured().into_iter().filter(|(row, _)| comparison.pulls[*row].is_some()) {
                let (bin, model) = (&comparison.model[row].0, comparison.model[row].1.value);
                let (pt, stat) = (
                    bin.pt.map_or(",".into(), |pt| format!("{},{}", pt.low, pt.high)),
                    point.error / point.value * model,
                );
                let value = model * (1.0 + shift) + stat * normal();
                // An experiment states its systematic error as a part of what it measured.
                writeln!(rows, "{},{},{pt},{value},{stat},{}", bin.rapidity.low, bin.rapidity.high, common * value)
                    .unwrap();
            }
        }
        let length = if common > 0.0 { "inf" } else { "0" };
        let data = format!("[{{rows={rows:?},correlation_length={length}}}]");
        let fit = fit(&amended(config.clone(), &[("data", &data), ("fit.threshold", "0")]));
        assert_eq!(fit.failure, None, "toy {seed}");
        fit
    };
    (1..=count).into_par_iter().map(toy).collect()
}

/// Of each parameter. One without an error counts as missed.
fn coverages(config: &Config, fits: &[Fit]) -> Vec<f64> {
    let coverage = |index: usize| {
        let truth = config.number(&fits[0].parameters[index].key).unwrap();
        let parameters = fits.iter().map(|fit| &fit.parameters[index]);
        parameters.filter(|p| p.error.is_some_and(|error| (p.value - truth).abs() <= error)).count() as f64
            / fits.len() as f64
    };
    let coverages = (0..fits[0].parameters.len()).map(coverage).collect();
    println!("{coverages:.3?}");
    coverages
}

const FREE: &str = "fit.free=central.multiplicity,fragmentation.multiplicity,equilibrium.temperature";
/// The coverage is then known to 2.3 %, so 60 % is 3.5 errors away.
const TOYS: u64 = 400;

#[test]
#[ignore = "a long statistical study"]
fn errors_cover_far_from_bounds() {
    let config = synthetic(&format!("{QUICK} {FREE}"), 0);
    assert!(coverages(&config, &toys(&config, TOYS, 0.0)).iter().all(|coverage| (0.6..=0.78).contains(coverage)));
}

#[test]
#[ignore = "a long statistical study"]
fn errors_cover_and_the_yield_is_unbiased_with_fully_correlated_errors() {
    let config = synthetic(&format!("{QUICK} {FREE}"), 0);
    let fits = toys(&config, TOYS, 0.1);
    assert!(coverages(&config, &fits).iter().all(|coverage| (0.6..=0.78).contains(coverage)));
    // With errors in proportion to the data, Peelle's puzzle would make it low by 21 × 0.1², or 35 errors of the mean.
    let yields: Vec<f64> = fits.iter().map(|fit| fit.parameters[0].value).collect();
    assert_within(mean(&yields), 15860.0, 3.5 * deviation(&yields) / (TOYS as f64).sqrt(), "N_gg");
}

#[test]
#[ignore = "a long statistical study"]
fn errors_cover_beside_a_bound() {
    let config = configured("pbpb5020", &format!("{QUICK} {FEW_BINS} equilibrium.temperature=0.102"));
    let fits = toys(&config, TOYS, 0.0);
    assert!(fits.iter().filter(|fit| fit.parameters[4].at_bound).count() > 80);
    assert!(coverages(&config, &fits).iter().all(|coverage| (0.6..=0.9).contains(coverage)));
}
