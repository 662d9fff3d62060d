//! Gaussian priors, the rows and errors of a data set, and χ² as a function.

use rayon::prelude::*;
use rdm_mc::Config;
use rdm_mc::commands::{self, Chi2, Options, Parts};

use crate::{FEW_BINS, PIONS, assert_within, config};

const YIELD: &str = "central.multiplicity";

/// One source, whose yield the `entry` of `[[data]]` measures.
pub fn measured(entry: &str) -> Config {
    let mut config = config(&format!(
        "{PIONS} {FEW_BINS} fragmentation.multiplicity=0 {YIELD}=900 fit.engine=grid fit.free={YIELD}"
    ));
    config.set("data", format!("[{{name='set',{entry}}}]")).unwrap();
    config
}

/// It says that there are 1000 ± 40 hadrons.
pub const TOTAL: &str = r#"rows="y_low,y_high,value,total\n-25,25,20,0.8""#;

#[test]
fn a_prior_combines_with_the_data_and_a_shared_one_counts_once() {
    let mut config = measured(TOTAL);
    config.prior(&format!("{YIELD}=1100:30")).unwrap();
    let mut parts = Parts::default();
    parts.add("a", config.clone());
    parts.add("b", config.clone());
    let joint = commands::fit_jointly(&parts, &[YIELD.to_owned()], &Options::default()).unwrap();
    for (fit, sets) in [(commands::fit(&config, &Options::default()).unwrap(), 1.0), (joint, 2.0)] {
        let (precision, found) = (sets / 1600.0 + 1.0 / 900.0_f64, &fit.parameters()[0]);
        assert_within(found.value, (sets * 1000.0 / 1600.0 + 1100.0 / 900.0) / precision, 0.1, "the value");
        assert_within(found.error.unwrap(), precision.sqrt().recip(), 0.01, "the error");
        let report: serde_json::Value = serde_json::from_slice(&fit.file("fit.json").unwrap()).unwrap();
        assert_within(report["chi2"].as_f64().unwrap(), 1e4 / (900.0 + 1600.0 / sets), 0.01, "χ²");
        assert_eq!(report["ndf"].as_f64(), Some(sets));
        let spectra = fit.parts().first().map_or(&fit, |part| &part.1).spectra().unwrap();
        let total = &spectra.comparisons[0].model[0].1;
        assert_within(50.0 * total.band.unwrap(), found.error.unwrap(), 0.01, "the band");
    }
}

#[test]
fn ranges_choose_rows_and_scales_multiply_errors() {
    let rows =
        r#"rows="y_low,y_high,pt_low,pt_high,value,total\n0,1,0,1,900,10\n0,1,1,2,8,1\n0,1,2,3,0.1,1\n2,3,1,2,5,1""#;
    let compared = |settings: &str| {
        rdm_mc::solve(&measured(&format!("{rows},{settings}"))).map(|mut own| own.comparisons.remove(0))
    };
    // The threshold is a part of the largest value within the ranges.
    let chosen = compared("pt_range='1:',rapidity_range=[-1,1]").unwrap();
    assert_eq!(chosen.pulls.iter().map(Option::is_some).collect::<Vec<_>>(), [false, true, false, false]);
    let scaled = compared("pt_range='1:',rapidity_range=[-1,1],error_scale=2").unwrap();
    assert_within(4.0 * scaled.chi2, chosen.chi2, 1e-9 * chosen.chi2, "χ²");
    assert!(compared("pt_range='5:6'").unwrap_err().to_string().contains("no row has its centre"));
    let config = measured(&format!("{rows},pt_range='1:',error_scale=2"));
    assert_eq!(Config::from_toml(&config.to_toml(), "".as_ref()).unwrap(), config);
}

#[test]
fn a_covariance_is_scaled_with_its_table_and_may_give_its_errors() {
    let chi2 = |entry: &str| {
        let config = measured(entry);
        let saved = Config::from_toml(&config.to_toml(), "".as_ref()).unwrap();
        [config, saved].map(|config| rdm_mc::solve(&config).unwrap().chi2())
    };
    let halves = r#"rows="y_low,y_high,value\n-25,25,10",scale=2,covariance=[[0.16]]"#;
    chi2(halves).into_iter().chain(chi2(TOTAL)).for_each(|chi2| assert_within(chi2, 6.25, 0.01, "χ²"));
}

#[test]
fn a_joint_chi2_gives_its_model_and_gradient_to_several_threads() {
    let mut parts = Parts::default();
    parts.add("total", measured(TOTAL));
    let mut slice = measured(r#"rows="y_low,y_high,value,total\n2,3,70,2""#);
    slice.free("central.longitudinal_diffusivity=0.59:2").unwrap();
    parts.add("slice", slice);
    let options = Options::default();
    let cost = Chi2::jointly(&parts, &[YIELD.to_owned()], &options).unwrap();
    assert_eq!(cost.keys(), [YIELD, "slice/central.longitudinal_diffusivity"]);
    let chi2 = |point: [f64; 2]| cost.residuals(&point, &options).unwrap().iter().map(|r| r * r).sum::<f64>();
    let model = cost.model(&[900.0, 0.7], &options).unwrap();
    assert_within(
        chi2([900.0, 0.7]),
        ((20.0 - model[0]) / 0.8).powi(2) + ((70.0 - model[1]) / 2.0).powi(2),
        1e-9,
        "χ²",
    );
    // The second point lies on a bound.
    for diffusivity in [0.7, 0.59] {
        let gradient = cost.gradient(&[900.0, diffusivity], &options).unwrap();
        for (slope, [a, b]) in gradient.into_iter().zip([[1e-2, 0.0], [0.0, 1e-4]]) {
            let plain = (chi2([900.0 + a, diffusivity + b]) - chi2([900.0, diffusivity])) / (a + b);
            assert_within(slope, plain, 2e-3 * plain.abs(), "a slope");
        }
    }
    let points: Vec<[f64; 2]> = (0..24).map(|i| [900.0, 0.6 + f64::from(i % 8) / 10.0]).collect();
    assert_eq!(
        points.par_iter().copied().map(chi2).collect::<Vec<_>>(),
        points.into_iter().map(chi2).collect::<Vec<_>>()
    );
}

#[test]
fn a_fit_that_a_derived_key_holds_at_its_limit_asks_for_a_bound() {
    // The data would like fewer hadrons than the central source has, and the others cannot be negative.
    let mut config = measured(TOTAL);
    let settings =
        [(YIELD, "1500"), ("parameters.n", "50"), ("fragmentation.multiplicity", "2*n"), ("fit.free", "parameters.n")];
    settings.into_iter().try_for_each(|(key, value)| config.set(key, value)).unwrap();
    let held = commands::fit(&config, &Options::default()).unwrap();
    let advice = held.failure().unwrap();
    assert!(
        ["parameters.n =", "a lower bound", "fragmentation.multiplicity"].iter().all(|text| advice.contains(text)),
        "{advice}"
    );
    config.free("parameters.n=0:").unwrap();
    let bounded = commands::fit(&config, &Options::default()).unwrap();
    assert!(bounded.failure().is_none() && bounded.parameters()[0].value == 0.0);
}
