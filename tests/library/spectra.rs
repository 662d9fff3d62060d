//! Monte Carlo spectra: their values, their errors and their repeatability.

use rdm_mc::{Config, Estimate, Spectra, simulate};

use crate::{
    FEW_BINS, PIONS, PROTONS, SIGMAS, against_reference, assert_engines_agree, assert_within, config, configured,
    deviation, mean, with_rows,
};

#[test]
#[ignore = "a long statistical study"]
fn the_default_run_matches_the_references_out_to_50_gev() {
    for name in ["pbpb2760", "pbpb5020"] {
        let (table, reference) = against_reference(name, configured(name, FEW_BINS), simulate);
        for ((bin, estimate), expected) in table.iter().zip(reference) {
            assert!(estimate.error < 1e-3 * expected, "{bin}");
            // Nothing is allowed for step bias: it must stay below the error.
            assert_within(estimate.value, expected, SIGMAS * estimate.error + 1e-5 * expected, bin);
        }
    }
}

#[test]
#[ignore = "a long statistical study"]
fn counting_matches_the_references_in_both_regimes() {
    let cases = [
        ("pbpb2760", "histogram", 1e-5),
        ("pbpb2760_finite", "histogram", 1e-3),
        ("pbpb2760_finite", "efficient", 1e-3),
    ];
    for (name, estimator, accuracy) in cases {
        let settings = format!("{FEW_BINS} run.estimator={estimator} run.particles=5e6");
        let (table, reference) = against_reference(name, configured(name, &settings), simulate);
        let filled = table
            .iter()
            .zip(reference)
            .filter(|((_, estimate), expected)| estimate.error < 0.05 * expected && *expected > 0.5);
        let pulls: Vec<f64> =
            filled.map(|((_, e), expected)| (e.value - expected) / e.error.hypot(accuracy * expected)).collect();
        assert!(pulls.len() > 150 && pulls.iter().all(|pull| pull.abs() < SIGMAS), "{name} {estimator}");
        // The bins are correlated, in mirrored pairs at the least.
        let chi2 = mean(&pulls.iter().map(|pull| pull * pull).collect::<Vec<_>>());
        assert!(chi2 < 1.0 + SIGMAS * (4.0 / pulls.len() as f64).sqrt(), "{name} {estimator}: {chi2}");
    }
}

#[test]
#[ignore = "a long statistical study"]
fn particles_agree_with_the_grid_far_from_the_presets() {
    let instant = [
        "collision.sqrt_s_nn=19.6 collision.mass_number=63 D_L=0.05",
        "collision.sqrt_s_nn=1e5 equilibrium.tail_exponent=-3.2 central.multiplicity=0",
        "equilibrium.tail_exponent=-inf equilibrium.temperature=0.05 D_L=0.15 central.multiplicity=0",
        "D_L=0",
    ];
    for settings in instant {
        assert_engines_agree(&config(&format!("data=[] run.particles=2e6 {settings}")), 3e-4);
    }
    let finite = [
        "D_L=0 D_T=0",
        "D_T=0.03 central.flow_rapidity=0",
        "D_T=20 run.particles=2e5",
        "D_T=0.5 equilibrium.tail_exponent=-inf",
    ];
    for settings in finite {
        assert_engines_agree(
            &config(&format!("data=[] {PIONS} run.particles=2e6 binning.joint_eta=0:8:4 {settings}")),
            2e-3,
        );
    }
}

#[test]
fn strong_diffusion_reaches_the_equilibrium() {
    // The massless Maxwell–Jüttner source has dN/dy = N / (2 cosh²y).
    let source =
        "equilibrium.tail_exponent=-inf equilibrium.surface_velocity=0 *.flow_rapidity=0 equilibrium.temperature=1e3";
    let config = config(&format!("{PIONS} {FEW_BINS} {source} D_L=20 run.particles=3e5"));
    let spectra = simulate(&with_rows(config, "y_low,y_high\n0,0.5\n0.5,1\n1,2\n-3,-2")).unwrap();
    for (bin, estimate) in &spectra.comparisons[0].model {
        let expected = 16_740.0 * (bin.rapidity.high.tanh() - bin.rapidity.low.tanh()) / (2.0 * bin.rapidity.width());
        assert_within(estimate.value, expected, SIGMAS * estimate.error + 3e-4 * expected, bin);
    }
}

#[test]
fn identified_species_and_points_agree_with_the_grid() {
    let rows = "species,y_low,y_high,pt_low,pt_high\nkaon,-0.5,0.5,0.3,0.4\nproton,-2,-1,,\nproton,1,1,1,1\n,0,0,,";
    for estimator in ["efficient", "histogram"] {
        let config = with_rows(config(&format!("{FEW_BINS} run.estimator={estimator} run.particles=4e6")), rows);
        let [particles, grid] =
            [simulate, rdm_mc::solve].map(|engine| engine(&config).unwrap().comparisons.remove(0).model);
        assert_eq!(
            particles[0].1.parts.iter().map(|part| *part > 0.0).collect::<Vec<_>>(),
            [false, true, false].repeat(3)
        );
        assert!(particles[1].1.parts[8] > 10.0 * particles[1].1.parts[5], "gq goes backward");
        for ((bin, a), (_, b)) in particles.iter().zip(&grid) {
            assert_within(a.value, b.value, SIGMAS * a.error + 3e-4 * b.value, bin);
        }
    }
}

/// The width of (value − mean over seeds) / error, over the rows of a data set.
fn pull_width(config: &Config, seeds: u64, rows: std::ops::Range<usize>) -> f64 {
    let run = |seed: u64| {
        let mut config = config.clone();
        config.set("run.seed", seed).unwrap();
        simulate(&config).unwrap().comparisons.remove(0).model.into_iter().map(|row| row.1).collect()
    };
    let runs: Vec<Vec<Estimate>> = (0..seeds).map(run).collect();
    let variance = |row: usize| {
        let centre = mean(&runs.iter().map(|run| run[row].value).collect::<Vec<_>>());
        deviation(&runs.iter().map(|run| (run[row].value - centre) / run[row].error).collect::<Vec<_>>()).powi(2)
    };
    mean(&rows.map(variance).collect::<Vec<_>>()).sqrt()
}

/// Twelve windows that share no particles, so that 60 seeds measure a width to 2.7 %.
fn disjoint_windows(pt: &str) -> String {
    (0..12).fold("eta_low,eta_high,pt_low,pt_high".to_owned(), |rows, i| {
        format!("{rows}\n{},{},{pt}", f64::from(i) / 2.0, f64::from(i + 1) / 2.0)
    })
}

#[test]
#[ignore = "a long statistical study"]
fn errors_match_the_scatter_between_seeds() {
    let cases = [("", ","), ("", "40,50"), ("run.estimator=histogram", "0.5,1"), ("D_T=1", "0.5,1"), ("D_T=6", "4,10")];
    for (settings, pt) in cases {
        let config = config(&format!("{PIONS} {FEW_BINS} binning.eta=0,1 run.particles=1e5 run.steps=64 {settings}"));
        assert_within(
            pull_width(&with_rows(config, &disjoint_windows(pt)), 60, 0..12),
            1.0,
            0.15,
            format!("{settings} {pt}"),
        );
    }
}

#[test]
#[ignore = "a long statistical study"]
fn errors_match_the_scatter_in_the_tail_of_a_weighted_start() {
    let config = configured(
        "friction2760",
        &format!("{PIONS} {FEW_BINS} fragmentation.multiplicity=0 run.particles=3e4 run.steps=24"),
    );
    let edges = [2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 50];
    let rows = edges
        .windows(2)
        .fold("eta_low,eta_high,pt_low,pt_high".to_owned(), |rows, pt| format!("{rows}\n-1,1,{},{}", pt[0], pt[1]));
    assert_within(pull_width(&with_rows(config, &rows), 60, 0..12), 1.0, 0.15, "the width of the pulls");
}

#[test]
#[ignore = "a long statistical study"]
fn splitting_reaches_the_tail_without_bias() {
    let config = with_rows(
        config(&format!("{PIONS} {FEW_BINS} D_T=10 run.particles=5e5")),
        "eta_low,eta_high,pt_low,pt_high\n-2,2,5,6\n-2,2,9,10\n-2,2,20,25",
    );
    let [particles, grid] =
        [simulate, rdm_mc::solve].map(|engine| engine(&config).unwrap().comparisons.remove(0).model);
    for ((bin, a), (_, b)) in particles.iter().zip(&grid) {
        // Plain counting would find about one particle in the last bin.
        assert!(a.error < 0.05 * b.value, "{bin}");
        assert_within(a.value, b.value, SIGMAS * a.error + b.error, bin);
    }
}

fn on_threads(threads: usize, config: &Config) -> Spectra {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| simulate(config).unwrap())
}

#[test]
fn neither_threads_nor_other_outputs_change_a_result() {
    // At finite D_T the default estimator shares its particles out by the measured bins, so only the others may change.
    let cases = [
        ("", false),
        ("run.estimator=histogram", false),
        ("D_T=3 run.steps=40 run.estimator=histogram", false),
        ("D_T=3 run.steps=40", true),
        ("D_T=1 *.transverse_shape=1/mt run.steps=16", true),
    ];
    for (settings, follows_data) in cases {
        let mut config = config(&format!("run.particles=1e5 {settings}"));
        let alone = on_threads(1, &config);
        assert_eq!(alone, on_threads(5, &config), "{settings}");
        config.set("binning.eta", "-1.1:1.3:3").unwrap();
        if !follows_data {
            config = with_rows(config, "y_low,y_high,pt_low,pt_high\n0.1,0.3,0.33,7");
        }
        let other = simulate(&config).unwrap();
        for ((bin, a), (_, b)) in alone.pt_eta.iter().zip(&other.pt_eta) {
            assert_within(a.value, b.value, 1e-11 * a.value, bin);
        }
    }
}

#[test]
fn a_bin_that_no_particle_reached_is_marked() {
    let config = with_rows(
        config(&format!("{FEW_BINS} run.particles=1e4 run.estimator=histogram")),
        "eta_low,eta_high,pt_low,pt_high\n0,1,90,100\n0,1,0,1",
    );
    let table = simulate(&config).unwrap().comparisons.remove(0).model;
    assert!(table[0].1.unreached && table[0].1.value == 0.0 && !table[1].1.unreached);
    assert_within(table[0].1.error, 16_740.0 / 1e4 / 10.0, 0.01, "what one particle would give");
}

#[test]
#[ignore = "a long statistical study"]
fn a_precision_is_reached_or_its_lack_is_told() {
    let reached = simulate(&config(&format!("{FEW_BINS} run.precision=0.02 run.estimator=histogram"))).unwrap();
    assert!((0.01..=0.02).contains(&reached.precision()) && reached.warnings.is_empty(), "{}", reached.precision());
    let limited = simulate(&config(&format!("{FEW_BINS} run.precision=1e-5 run.particles=1e5"))).unwrap();
    assert!(limited.warnings[0].contains("was not reached"), "{:?}", limited.warnings);
}

#[test]
fn coarse_steps_get_a_warning_and_strand_nobody() {
    let settings =
        format!("{PROTONS} {FEW_BINS} equilibrium.tail_exponent=-inf central.multiplicity=0 run.particles=2e5");
    for (more, warned) in [("run.steps=4", true), ("run.steps=16", true), ("run.steps=16 D_T=1", true), ("", false)] {
        let spectra = simulate(&with_rows(config(&format!("{settings} {more}")), "y_low,y_high\n4,100")).unwrap();
        assert_eq!(spectra.warnings.iter().any(|warning| warning.contains("too coarse")), warned, "{more}");
        // The grid has fewer than one proton in 10⁹ out here, and one stranded particle would give five in 10⁶.
        let far = &spectra.comparisons[0].model[0].1;
        assert!(far.sparse && far.value * 96.0 / 440.0 < 1e-7, "{more}: {far:?}");
    }
}

#[test]
fn accuracy_that_is_out_of_reach_is_told() {
    let run = rdm_mc::internal::analysis::Run::new(
        &config(&format!("{PIONS} {FEW_BINS} D_L=1e6")),
        rdm_mc::internal::monte_carlo::Shard::WHOLE,
    )
    .unwrap();
    assert!(run.warnings()[0].text.contains("out of reach"));
}
