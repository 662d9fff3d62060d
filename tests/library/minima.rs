//! Several minima: profiles and starts must find them all.

use rdm_mc::internal::analysis::other_final_chi2;
use rdm_mc::{Config, solve};

use crate::fit::{QUICK, amended, fit, synthetic};
use crate::{assert_within, configured};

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
    assert!(fit.warnings.iter().any(|warning| warning.text.contains("another minimum")));
}

#[test]
#[ignore = "long fits"]
fn a_coarse_grid_does_not_lead_away_from_a_start_at_the_minimum() {
    let start = configured("friction5020", "fit.engine=grid grid.resolution=0.5");
    let chi2 = solve(&start).unwrap().chi2();
    let fit = fit(&start);
    assert_within(fit.start_chi2, chi2, 0.01, "χ² at the start");
    assert!(fit.chi2 <= chi2 + 0.01, "{}", fit.chi2);
    assert_within(solve(&fit.configs[0]).unwrap().chi2(), chi2, 1.0, "χ² solved anew, to one error");
}

#[test]
fn a_fit_that_ends_above_its_start_says_so() {
    // Correlated errors grow with the model, so χ² falls as 1/N² at fixed residuals. It is lowest not at the fit's
    // fixed point N ± σ, but about χ² σ²/N above that.
    let data = r#"data=["alice_pbpb5020_pt"] data.alice_pbpb5020_pt.correlation_length=1"#;
    let first = fit(&configured("pbpb5020", &format!("{QUICK} {data} fit.free=central.multiplicity")));
    let mut start = first.configs[0].clone();
    let (value, error) = (first.parameters[0].value, first.parameters[0].error.unwrap());
    start.set_number("central.multiplicity", value + first.chi2 * error * error / value).unwrap();
    let second = fit(&start);
    assert!(second.chi2 > second.start_chi2 + 0.1, "{} {}", second.chi2, second.start_chi2);
    assert!(second.warnings[0].text.contains("of its start"), "{:?}", second.warnings);
    let again = fit(&first.configs[0]);
    assert!(!again.warnings.iter().map(ToString::to_string).collect::<String>().contains("of its start"));
    assert!(other_final_chi2(&again, again.chi2).is_none() && other_final_chi2(&again, again.chi2 + 0.5).is_some());
}
