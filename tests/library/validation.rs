//! The verdict is calibrated, and has power.

use std::collections::BTreeMap;
use std::fmt::Write;

use rayon::prelude::*;
use rdm_mc::Config;
use rdm_mc::internal::Monitor;
use rdm_mc::internal::analysis::{Validation, Verdict};

use crate::{FEW_BINS, PIONS, config, reference_path, with_rows};

fn verdict(config: &Config, against: Option<&std::path::Path>) -> Verdict {
    Validation::new(config, against).unwrap().run(&Monitor::default()).unwrap()
}

/// Against the grid's dN/dη at other settings, times a function of η.
fn against_table(settings: &str, factor: fn(f64) -> f64) -> Verdict {
    let mut text = "eta_low,eta_high,model\n".to_owned();
    for (bin, estimate) in rdm_mc::solve(&config(&format!("{FEW_BINS} binning.eta=-5:5:40 {settings}"))).unwrap().dndeta
    {
        writeln!(text, "{},{},{}", bin.rapidity.low, bin.rapidity.high, estimate.value * factor(bin.rapidity.centre()))
            .unwrap();
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    verdict(&config(""), Some(file.path()))
}

#[test]
#[ignore = "a long statistical study"]
fn raw_p_values_are_uniform_and_right_solutions_seldom_fail() {
    const SEEDS: usize = 200;
    // Overlapping, repeated, mirrored, summed and nearly empty bins.
    let rows = "eta_low,eta_high,pt_low,pt_high\n0,1,,\n0,1,,\n-1,0,,\n-1,1,,\n0.5,3,,\n0,1,0.2,0.6\n-2,2,0.5,1\n0,1,30,50\n0,1.0001,,";
    let settings = format!(
        "{PIONS} {FEW_BINS} binning.eta=-10:10:20 run.particles=1e5 grid.resolution=0.5 validation.tolerance=0 validation.significance=0.1"
    );
    let verdicts: Vec<Verdict> = (0..SEEDS)
        .into_par_iter()
        .map(|seed| verdict(&with_rows(config(&format!("{settings} run.seed={seed}")), rows), None))
        .collect();
    let mut p_values: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for test in verdicts.iter().flat_map(|verdict| &verdict.tests).filter(|test| !test.conservative) {
        p_values.entry(&test.name).or_default().push(test.raw_p_value);
    }
    assert_eq!(p_values.len(), 23);
    // Kolmogorov's limit that uniform p-values exceed, in any of the tests, once in 1000.
    let limit = ((2.0 * 23.0 / 1e-3_f64).ln() / (2.0 * SEEDS as f64)).sqrt();
    for (name, values) in &mut p_values {
        values.sort_by(f64::total_cmp);
        let distance = values
            .iter()
            .enumerate()
            .map(|(rank, p)| (p - (rank as f64 + 0.5) / SEEDS as f64).abs())
            .fold(0.0, f64::max);
        assert!(values.len() == SEEDS && distance < limit, "{name}: {distance}");
    }
    let failures = verdicts.iter().filter(|verdict| !verdict.passed).count() as f64;
    assert!(failures <= 0.1 * SEEDS as f64 + 3.0 * (0.09 * SEEDS as f64).sqrt(), "{failures}");
}

#[test]
#[ignore = "a long statistical study"]
fn right_solutions_pass() {
    assert!(verdict(&config(""), Some(&reference_path("pbpb2760"))).passed);
    let finite = verdict(&config(&format!("{PIONS} D_T=1 run.particles=3e6")), None);
    assert!(finite.passed && finite.tests.iter().any(|test| test.name == "qg_pion, H at δ = 0.25: variance"));
}

#[test]
#[ignore = "a long statistical study"]
fn a_tilt_of_one_per_cent_fails() {
    let verdict = against_table("", |eta| 1.0 + 0.001 * eta);
    assert!(!verdict.passed && verdict.worst_row().unwrap().claim.bin.rapidity.centre().abs() > 2.5);
    assert!(verdict.detectable_overall.unwrap() < 0.003);
}

#[test]
#[ignore = "a long statistical study"]
fn a_diffusivity_ten_per_cent_off_fails() {
    assert!(!against_table("fragmentation.longitudinal_diffusivity=0.8459", |_| 1.0).passed);
}

#[test]
#[ignore = "a long statistical study"]
fn two_euler_steps_fail_and_do_not_widen_the_tolerance() {
    let verdict = verdict(&config("run.scheme=euler run.steps=2"), None);
    assert!(!verdict.passed && verdict.tolerance == 5e-4);
}

#[test]
#[ignore = "a long statistical study"]
fn a_deviation_of_each_stated_size_fails_about_half_the_time() {
    const SEEDS: u64 = 100;
    let settings = format!("{PIONS} {FEW_BINS} data=[] binning.eta=-10:10:80 run.particles=5e4");
    let exact = rdm_mc::solve(&config(&settings)).unwrap().dndeta;
    let best = exact.iter().max_by(|a, b| a.1.value.total_cmp(&b.1.value)).unwrap().0.rapidity.centre();
    let verdicts = |factor: &(dyn Fn(f64) -> f64 + Sync), seeds: std::ops::RangeInclusive<u64>| -> Vec<Verdict> {
        let row = |(bin, e): &(rdm_mc::Bin, rdm_mc::Estimate)| {
            format!("\n{},{},{}", bin.rapidity.low, bin.rapidity.high, e.value * factor(bin.rapidity.centre()))
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, exact.iter().map(row).fold("eta_low,eta_high,model".to_owned(), |a, b| a + &b)).unwrap();
        let run = |seed| verdict(&config(&format!("{settings} run.seed={seed}")), Some(file.path()));
        seeds.into_par_iter().map(run).collect()
    };
    let stated = verdicts(&|_| 1.0, 1..=1).remove(0);
    let [all, shape, one] =
        [stated.detectable_overall, stated.detectable_in_shape, stated.detectable_in_one_bin].map(Option::unwrap);
    let deviations: [(&str, &(dyn Fn(f64) -> f64 + Sync)); 3] = [
        ("normalisation", &|_| all),
        ("shape", &|eta| shape * eta.signum()),
        ("one bin", &|eta| if eta == best { one } else { 0.0 }),
    ];
    for (name, deviation) in deviations {
        // A size has no sign. A claim that is too high leaves fewer particles outside the table, and shows sooner.
        let both = [(1.0, 1..=SEEDS / 2), (-1.0, SEEDS / 2 + 1..=SEEDS)];
        let verdicts = both.into_iter().flat_map(|(sign, seeds)| verdicts(&|eta| 1.0 + sign * deviation(eta), seeds));
        let failed = verdicts.filter(|verdict| !verdict.passed).count() as f64;
        println!("{name}: {failed} of {SEEDS}");
        assert!((failed - SEEDS as f64 / 2.0).abs() < 3.5 * (SEEDS as f64 / 4.0).sqrt(), "{name}: {failed}");
    }
}
