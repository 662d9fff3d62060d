//! Several minima: profiles and starts must find them all.

use rdm_mc::Config;

use crate::assert_within;
use crate::fit::{QUICK, amended, fit, synthetic};

/// The data fix the factor on D_L at 1 ± 0.03. It is 1 at a = 1, and comes back to 0.7 errors from that near a = 2.
fn two_valleys(settings: &[(&str, &str)]) -> Config {
    let config = synthetic(&format!("{QUICK} fit.free=central.multiplicity"), 0);
    let shape = "1+0.03*(a-1)*(12*(a-2)^2+0.7)";
    let law = [("fragmentation.longitudinal_shape", shape), ("fit.free", "central.multiplicity,parameters.a=0.6:3")];
    amended(amended(config, &law), settings)
}

#[test]
fn a_profile_reports_every_region() {
    let fit = fit(&two_valleys(&[("parameters.a", "1.02"), ("fit.profile", "parameters.a")]));
    let profile = &fit.profiles[0].1;
    let inside = |value: f64| profile.regions.iter().any(|ends| (ends[0].unwrap()..=ends[1].unwrap()).contains(&value));
    assert!(profile.regions.len() == 2 && inside(1.0) && inside(2.0) && !inside(1.55), "{profile:?}");
    assert!(profile.values.iter().zip(&profile.delta_chi2).all(|(&value, &rise)| inside(value) == (rise < 1.0)));
    assert_eq!([profile.low, profile.high], [profile.regions[0][0], profile.regions[1][1]]);
}

#[test]
fn a_lower_minimum_that_a_profile_finds_becomes_the_fit() {
    let side = fit(&two_valleys(&[("parameters.a", "2.05")]));
    assert!(side.failure.is_none() && side.chi2 > 0.15 && side.parameters[1].value > 1.8, "{:?}", side.minima);
    let fit = fit(&two_valleys(&[("parameters.a", "2.05"), ("fit.profile", "parameters.a")]));
    assert!(fit.chi2 < 0.01 && fit.profiles[0].1.delta_chi2.iter().all(|&rise| rise > -0.01));
    assert_within(fit.minima.last().unwrap().chi2, side.chi2, 0.01, "the first minimum");
}

#[test]
fn several_starts_list_the_distinct_minima() {
    let fit = fit(&two_valleys(&[("parameters.a", "2.05"), ("fit.starts", "8")]));
    assert_eq!(fit.minima.iter().map(|minimum| minimum.starts).sum::<usize>(), 8);
    assert!(fit.chi2 < 0.01 && fit.minima.len() == 2 && fit.minima[1].values[1] > 1.8, "{:?}", fit.minima);
    assert!(fit.warnings.iter().any(|warning| warning.contains("another minimum")));
}
