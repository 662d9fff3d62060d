//! Errors and bands beside bounds, and where the data leave a direction free.

use rdm_mc::Config;
use rdm_mc::commands::{self, Options};

use crate::fit::{QUICK, amended, fit, synthetic};
use crate::{FEW_BINS, PIONS, assert_within, configured};

/// Two yields from ALICE's dN/dη at 5.02 TeV.
fn pions(settings: &str) -> Config {
    let free = "fit.free=central.multiplicity,fragmentation.multiplicity";
    configured("pbpb5020", &format!(r#"{PIONS} {FEW_BINS} {QUICK} data=["alice_pbpb5020_dndeta"] {free} {settings}"#))
}

/// At η = 0 and another energy, and the warnings.
fn band(fitted: &Config) -> (f64, Vec<String>) {
    let outcome =
        commands::predict(&amended(fitted.clone(), &[("binning.eta", "0,0.25")]), 5360, vec![], &Options::default());
    let outcome = outcome.unwrap();
    (outcome.spectra().unwrap().dndeta[0].1.band.unwrap(), outcome.warnings().to_vec())
}

#[test]
fn errors_are_continuous_as_a_bound_moves_past_the_minimum() {
    let free = fit(&pions(""));
    let (value, [own, other]) = (free.parameters[0].value, [0, 1].map(|i| free.parameters[i].error.unwrap()));
    let held = other * (1.0 - (free.covariance[0][1] / own / other).powi(2)).sqrt();
    let errors: Vec<f64> = (-2..=35)
        .map(|tenths| value - 0.1 * f64::from(tenths) * own)
        .map(|bound| fit(&pions(&format!("fit.free=central.multiplicity=:{bound},fragmentation.multiplicity"))))
        .map(|fit| fit.parameters[1].error.unwrap())
        .collect();
    assert!(other > 4.0 * held && errors.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.04 * other), "{errors:?}");
    assert_within(errors[2], other, 1e-3 * other, "with the bound at the minimum");
    assert_within(errors[37], held, 1e-3 * held, "with the bound 3.5 errors beyond");
}

#[test]
fn a_band_takes_in_free_directions_and_respects_bounds() {
    let (plain, _) = band(&fit(&pions("")).configs[0]);
    assert_within(plain, 12.0, 0.1, "the band");
    let halved = "species.pion.fraction=0.5 central.multiplicity=38000 fragmentation.multiplicity=1500";
    let free = "fit.free=central.multiplicity,fragmentation.multiplicity,species.pion.fraction";
    assert_within(
        band(&fit(&pions(&format!("{halved} {free}"))).configs[0]).0,
        plain,
        0.01 * plain,
        "with a free direction",
    );

    let narrow =
        fit(&pions("central.multiplicity=19300 fit.free=central.multiplicity=19000:19600,fragmentation.multiplicity"));
    assert!(narrow.parameters[0].constrained && narrow.parameters[0].error.unwrap() < 310.0);
    assert!((0.9 * plain..=plain).contains(&band(&narrow.configs[0]).0));
}

#[test]
fn the_band_carries_the_covariance_to_the_new_energy() {
    let mut fit = fit(&synthetic(&format!("{QUICK} fragmentation.multiplicity=0 fit.free=central.multiplicity"), 0));
    let predicted = commands::predict(&fit.configs[0], 13000, vec![], &Options::default()).unwrap();
    for (bin, estimate) in &predicted.spectra().unwrap().dndeta {
        assert_within(estimate.band.unwrap() / estimate.value, fit.parameters[0].error.unwrap() / 15860.0, 1e-5, bin);
    }
    let changed = amended(fit.configs.remove(0), &[("central.multiplicity", "1e4")]);
    assert!(changed.covariance().is_none(), "it is stale once a fitted value changes");
}

#[test]
fn a_band_that_cannot_be_linear_or_whole_says_so() {
    let fitted = fit(&pions("")).configs.remove(0);
    let warnings = |entry: f64| {
        let (mut config, mut covariance) = (fitted.clone(), fitted.covariance().unwrap().clone());
        covariance.matrix = vec![vec![entry, 0.0], vec![0.0, 1.0]];
        config.set_covariance(Some(covariance));
        band(&config).1.join("\n")
    };
    assert!(warnings(1e8).contains("not linear") && warnings(0.0).contains("leaves out central.multiplicity"));
    assert!(!warnings(1e4).contains("band"));
}

#[test]
fn a_flat_parameter_on_its_bound_is_not_constrained_and_both_engines_agree() {
    // dN/dη of pions hardly feels so narrow a range of ν.
    let free = "fit.free=central.multiplicity,fragmentation.multiplicity,fragmentation.flow_rapidity,equilibrium.flow_exponent=0.7:0.75";
    let [grid, particles] =
        ["grid", "mc"].map(|engine| fit(&pions(&format!("{free} fit.engine={engine} run.particles=3e5"))));
    for (a, b) in grid.parameters.iter().zip(&particles.parameters).take(3) {
        assert_within(a.error.unwrap(), b.error.unwrap(), 0.05 * b.error.unwrap(), &a.key);
    }
    assert!([grid, particles].iter().all(|fit| fit.parameters[3].at_bound && !fit.parameters[3].constrained));
}

#[test]
fn errors_far_from_a_parabola_are_named() {
    // The spectrum is even in y_s, so its slope vanishes at 0.
    let settings =
        format!("{QUICK} fragmentation.flow_rapidity=0.15 fit.free=central.multiplicity,fragmentation.flow_rapidity");
    let fit = fit(&synthetic(&settings, 0));
    assert_eq!(fit.parameters.iter().map(|parameter| parameter.parabolic).collect::<Vec<_>>(), [true, false]);
    assert!(fit.warnings[0].text.contains("far from a parabola in fragmentation.flow_rapidity"), "{:?}", fit.warnings);
}

#[test]
fn the_unit_of_a_parameter_changes_neither_its_fit_nor_the_band() {
    let in_unit = |unit: f64, start: f64| {
        let law = format!("parameters.k={:e} fragmentation.longitudinal_shape=exp(k/{unit:e})", start * unit);
        let fit = fit(&pions(&format!("{law} fit.free=central.multiplicity,fragmentation.multiplicity,parameters.k")));
        let k = &fit.parameters[2];
        [k.value / unit, k.error.unwrap() / unit, band(&fit.configs[0]).0]
    };
    let [value, error, width] = in_unit(1.0, 0.0);
    for (unit, start) in [(1e-9, 0.0), (1e-6, 0.5), (1e5, 0.0), (1e5, 1e-5)] {
        let found = in_unit(unit, start);
        let what = format!("in units of {unit}, from {start}");
        // Two converged fits each lie within 0.04 errors of the minimum.
        assert_within(found[0], value, 0.08 * error, &what);
        assert_within(found[1], error, 0.03 * error, &what);
        assert_within(found[2], width, 0.03 * width, &what);
    }
}
