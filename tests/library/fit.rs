//! Fits and predictions.

use std::fmt::Write;

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rdm_mc::internal::Monitor;
use rdm_mc::internal::analysis::{Engine, Fit, Guidance, Objective, Problem, all_bins, predict};
use rdm_mc::{Config, solve};

use crate::{PIONS, SIGMAS, assert_within, config, configured, deviation, mean, with_rows};

pub fn objective(configs: &[Config], shared: &[&str]) -> Objective {
    let parts = configs.iter().zip('a'..).map(|(config, name)| (name.to_string(), config.clone())).collect();
    let shared: Vec<String> = shared.iter().map(|&key| key.to_owned()).collect();
    Objective::new(Problem::new(parts, &shared).unwrap(), Guidance::Freely, Monitor::default()).unwrap()
}

pub fn fit(config: &Config) -> Fit {
    Fit::new(&mut objective(std::slice::from_ref(config), &[])).unwrap()
}

/// The independent refits: each parameter's value and error, in the presets' order. T ends at its bound.
const REFIT_2760: [(f64, f64); 6] =
    [(15802.0, 350.0), (466.0, 130.0), (0.63, 0.48), (0.697, 0.067), (0.978, 0.077), (0.6422, 0.0029)];
const REFIT_5020: [(f64, f64); 4] = [(19972.0, 546.0), (494.0, 189.0), (0.97, 0.11), (0.6889, 0.0034)];

fn assert_lands_on(config: &Config, refit: &[(f64, f64)], chi2: f64) -> Fit {
    let fit = fit(config);
    assert_eq!(fit.failure, None);
    assert_within(fit.chi2, chi2, 0.5, "χ²");
    for (parameter, &(value, error)) in fit.parameters.iter().zip(refit) {
        assert_within(parameter.value, value, error / 4.0, &parameter.key);
        assert_within(parameter.error.unwrap(), error, 0.2 * error, &parameter.key);
    }
    let temperature = &fit.parameters[refit.len()];
    assert!(temperature.value == 0.1 && temperature.at_bound && temperature.constrained && temperature.error.is_none());
    fit
}

#[test]
#[ignore = "long fits"]
fn the_presets_land_on_the_independent_refits_with_any_seed() {
    let [first, second] = [1, 2].map(|seed| assert_lands_on(&config(&format!("run.seed={seed}")), &REFIT_2760, 100.1));
    for (a, b) in first.parameters.iter().zip(&second.parameters).take(6) {
        assert_within(a.value, b.value, 0.1 * a.error.unwrap(), &a.key);
        assert!(a.monte_carlo_error.unwrap() < 0.03 * a.error.unwrap());
    }
    assert_lands_on(&configured("pbpb5020", "fit.engine=grid"), &REFIT_5020, 87.8);
}

#[test]
#[ignore = "long fits"]
fn a_start_that_is_a_factor_of_two_off_lands_there_too() {
    let off = "central.multiplicity=8000 fragmentation.multiplicity=880 fragmentation.flow_rapidity=0.5 equilibrium.surface_velocity=0.33 equilibrium.temperature=0.16";
    assert_lands_on(&configured("pbpb5020", off), &REFIT_5020, 87.8);
    assert_lands_on(
        &config(&format!(
            "{off} fit.engine=grid central.longitudinal_diffusivity=0.3 fragmentation.longitudinal_diffusivity=1.5"
        )),
        &REFIT_2760,
        100.1,
    );
}

#[test]
#[ignore = "long fits"]
fn side_minima_are_left_again() {
    // From so wide a flow the way leads first to no fragmentation at χ² = 129, or to a huge D_L at χ² = 112.
    let wide = "fit.engine=grid grid.resolution=0.5 fragmentation.flow_rapidity=1.956 fragmentation.multiplicity=932";
    for more in [
        "central.multiplicity=31604 D_L=1.3 equilibrium.surface_velocity=0.95",
        "central.multiplicity=31604 D_L=1.394 central.longitudinal_diffusivity=0.315 equilibrium.surface_velocity=0.321",
    ] {
        assert_lands_on(&config(&format!("{wide} {more}")), &REFIT_2760, 100.1);
    }
}

pub const QUICK: &str = "fit.engine=grid grid.resolution=0.25";

/// A small model, and data drawn from it with errors of 2 %. Seed 0 leaves the noise out.
pub fn synthetic(settings: &str, seed: u64) -> Config {
    let config = config(&format!(
        "{PIONS} data=[] binning.eta=0:7:14 binning.joint_eta=0,1 binning.pt=0.1:2:10 fit.threshold=0 run.particles=2e5 {settings}"
    ));
    let (truth, mut random) = (solve(&config).unwrap(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut rows = "eta_low,eta_high,pt_low,pt_high,value,total\n".to_owned();
    for (bin, estimate) in truth.dndeta.iter().chain(&truth.pt_eta) {
        let pt = bin.pt.map_or(",".to_owned(), |pt| format!("{},{}", pt.low, pt.high));
        let noise = if seed == 0 { 0.0 } else { random.sample::<f64, _>(rand_distr::StandardNormal) };
        writeln!(
            rows,
            "{},{},{pt},{},{}",
            bin.rapidity.low,
            bin.rapidity.high,
            estimate.value * (1.0 + 0.02 * noise),
            0.02 * estimate.value
        )
        .unwrap();
    }
    with_rows(config, &rows)
}

pub fn amended(mut config: Config, settings: &[(&str, &str)]) -> Config {
    for (key, value) in settings {
        config.set(key, value).unwrap();
    }
    config
}

#[test]
#[ignore = "a long statistical study"]
fn known_parameters_are_recovered_with_errors_that_cover() {
    const TOYS: u64 = 40;
    let distance = |seed: u64| {
        let fit = fit(&synthetic(
            &format!("fit.free=central.multiplicity,equilibrium.temperature,saturation.exponent run.seed={seed}"),
            seed,
        ));
        assert_eq!(fit.failure, None);
        let miss = DVector::from_iterator(
            3,
            fit.parameters.iter().zip([15860.0, 0.1, 0.2]).map(|(parameter, truth)| parameter.value - truth),
        );
        miss.dot(&(DMatrix::from_vec(3, 3, fit.covariance.concat()).try_inverse().unwrap() * &miss))
    };
    // The sum of the squared distances, in units of the covariance, is a χ² of 3 degrees a toy.
    let (sum, degrees) = ((1..=TOYS).into_par_iter().map(distance).sum::<f64>(), 3.0 * TOYS as f64);
    assert_within(sum, degrees, 3.5 * (2.0 * degrees).sqrt(), "the coverage");
}

#[test]
#[ignore = "a long statistical study"]
fn the_model_is_smooth_in_every_kind_of_parameter() {
    let keys = [
        "saturation.scale",
        "collision.sqrt_s_nn",
        "equilibrium.tail_exponent",
        "species.pion.mass",
        "fragmentation.longitudinal_diffusivity",
    ];
    for (settings, keys, step, noisiest) in
        [("", &keys[..], 1e-3, 0.03), ("D_T=1", &["central.transverse_diffusivity"][..], 1e-2, 0.3)]
    {
        let config = synthetic(&format!("{settings} run.particles=1e6"), 0);
        let bins = &all_bins(&config).unwrap()[..24];
        let engines = ["mc", "grid"].map(|engine| {
            Engine::new(&[amended(config.clone(), &[("fit.engine", engine)])], bins, Guidance::WhereNeeded).unwrap()
        });
        for key in keys {
            let mut moved = config.clone();
            moved.set_number(key, config.number(key).unwrap() * (1.0 + step)).unwrap();
            let [particles, grid] = engines.each_ref().map(|engine| {
                [&config, &moved]
                    .map(|config| engine.replicas(0, &config.model().unwrap(), &Monitor::default()).unwrap())
            });
            for bin in 0..bins.len() {
                let slopes = |[before, after]: &[Vec<Vec<f64>>; 2]| -> Vec<f64> {
                    before
                        .iter()
                        .zip(after)
                        .map(|(before, after)| (after[bin] - before[bin]) / grid[0][0][bin] / step)
                        .collect()
                };
                // Fresh random numbers would give these logarithmic slopes an error of about 1, or of 2 when counted.
                let (noisy, error) = (slopes(&particles), deviation(&slopes(&particles)) / 4.0);
                assert!(error < noisiest, "{key}: {error}");
                assert_within(mean(&noisy), slopes(&grid)[0], (SIGMAS + 1.0) * error + 1e-3, key);
            }
        }
    }
}

#[test]
fn tied_parameters_move_together() {
    let settings = [
        ("fit.free", "central.longitudinal_diffusivity"),
        ("fit.tied", "fragmentation.longitudinal_diffusivity=central.longitudinal_diffusivity"),
        ("central.longitudinal_diffusivity", "0.4"),
    ];
    let model = fit(&amended(synthetic("D_L=0.9 fit.engine=grid", 0), &settings)).configs[0].model().unwrap();
    model
        .processes()
        .iter()
        .for_each(|process| assert_within(process.transport.longitudinal_diffusivity, 0.9, 2e-3, "D_L"));
}

#[test]
fn what_the_data_do_not_constrain_is_named() {
    for engine in ["mc", "grid"] {
        let free = "equilibrium.temperature,central.flow_rapidity,central.multiplicity,species.pion.fraction=0.1:1";
        let settings = format!(
            "fit.engine={engine} fragmentation.multiplicity=0 central.flow_rapidity=18 species.pion.fraction=0.5 fit.free={free}"
        );
        let fit = fit(&synthetic(&settings, 1));
        assert_eq!(fit.failure, None);
        assert_eq!(
            fit.parameters.iter().map(|p| (p.constrained, p.error.is_some())).collect::<Vec<_>>(),
            [(true, true), (false, false), (false, false), (false, false)]
        );
    }
}

#[test]
fn a_profile_gives_the_interval_or_the_limit() {
    // The model is linear in a multiplicity, so its profile is a parabola.
    let config = synthetic("fit.engine=grid fit.free=central.multiplicity fit.profile=fragmentation.multiplicity", 0);
    let inside = fit(&config);
    let (error, profile) = (inside.parameters[1].error.unwrap(), &inside.profiles[0].1);
    assert_within(profile.low.unwrap(), 440.0 - error, 0.01 * error, "the lower end");
    assert_within(profile.high.unwrap(), 440.0 + error, 0.01 * error, "the upper end");
    let bounded = fit(&amended(config, &[("fit.free", "central.multiplicity,fragmentation.multiplicity=440:")]));
    let profile = &bounded.profiles[0].1;
    assert_eq!((profile.low, profile.lower_limit), (None, None));
    assert_within(profile.upper_limit.unwrap(), 440.0 + 1.645 * error, 0.01 * error, "the limit");
}

#[test]
fn a_normalisation_error_widens_the_error_of_the_scale() {
    let config = synthetic("fit.engine=grid fragmentation.multiplicity=0 fit.free=central.multiplicity", 0);
    let fit = fit(&amended(config, &[("data.data.normalisation_error", "0.05")]));
    assert_within(
        fit.parameters[0].error.unwrap() / 15860.0,
        0.05_f64.hypot(0.02 / 24.0_f64.sqrt()),
        2e-4,
        "the relative error",
    );
}

#[test]
fn a_fit_that_runs_out_of_iterations_says_so_and_keeps_its_best_point() {
    let start = amended(
        synthetic("fit.engine=grid fit.free=equilibrium.temperature fit.iterations=1", 0),
        &[("equilibrium.temperature", "0.3")],
    );
    let fit = fit(&start);
    assert!(fit.failure.unwrap().contains("1 iterations") && fit.chi2 < 0.9 * solve(&start).unwrap().chi2());
}

#[test]
fn the_preset_at_5360_is_the_prediction_from_5020() {
    let (predicted, preset) = (predict(&configured("pbpb5020", ""), "5360").unwrap(), configured("pbpb5360", ""));
    assert!(predicted.data().is_empty() && preset.data().is_empty() && predicted.covariance().is_none());
    let ratio = (5360.0_f64 / 1.878).acosh() / (5020.0_f64 / 1.878).acosh();
    let rules = [
        ("central.multiplicity", 20180.0 * ratio.powi(3)),
        ("central.longitudinal_diffusivity", 0.63 * ratio),
        ("fragmentation.longitudinal_diffusivity", 0.827 * ratio),
        ("fragmentation.multiplicity", 420.0),
    ];
    for (key, expected) in rules {
        for config in [&predicted, &preset] {
            assert_within(config.number(key).unwrap(), expected, 1e-6 * expected, key);
        }
    }
}

#[test]
fn a_followers_bounds_hold() {
    let settings = [
        ("fit.free", "central.longitudinal_diffusivity,fragmentation.longitudinal_diffusivity=0.1:0.3"),
        ("fit.tied", "fragmentation.longitudinal_diffusivity=central.longitudinal_diffusivity"),
    ];
    let config = amended(synthetic(&format!("{QUICK} D_L=0.9"), 0), &settings);
    let parameter = fit(&config).parameters.remove(0);
    assert!(parameter.value == 0.3 && parameter.at_bound);
    let fixed = amended(config, &[("fit.free", "central.multiplicity,fragmentation.longitudinal_diffusivity=0.1:0.3")]);
    assert!(Problem::new(vec![(String::new(), fixed)], &[]).unwrap_err().to_string().contains("outside its bounds"));
}

#[test]
fn a_tie_to_the_beam_holds_through_a_prediction() {
    let tie = [("fit.free", "central.multiplicity"), ("fit.tied", "fragmentation.flow_rapidity=central.flow_rapidity")];
    let predicted = predict(&fit(&amended(synthetic(QUICK, 0), &tie)).configs[0], "200").unwrap();
    assert_eq!(predicted.number("fragmentation.flow_rapidity").unwrap(), predicted.collision().beam_rapidity());
}

#[test]
fn a_start_without_hadrons_finds_the_usual_minimum() {
    let free =
        "fit.free=central.multiplicity,fragmentation.multiplicity,equilibrium.surface_velocity,equilibrium.temperature";
    for [central, fragmentation] in [["0", "0"], ["1", "440"], ["1e7", "0"]] {
        let start = [("central.multiplicity", central), ("fragmentation.multiplicity", fragmentation)];
        let fit = fit(&amended(synthetic(&format!("{QUICK} {free}"), 0), &start));
        assert!(
            fit.chi2 < 0.01 && fit.evaluations < 200,
            "{central} {fragmentation}: {} {}",
            fit.chi2,
            fit.evaluations
        );
    }
}

#[test]
fn a_joint_fit_shares_what_it_is_told_to_and_computes_that_once() {
    let free = "fit.free=central.multiplicity,equilibrium.temperature";
    let parts = [(1, 16000), (2, 4000), (3, 900)].map(|(seed, hadrons)| {
        synthetic(&format!("{QUICK} {free} fragmentation.multiplicity=0 central.multiplicity={hadrons}"), seed)
    });
    let alone = parts.each_ref().map(fit);
    let mut objective = objective(&parts, &["equilibrium.temperature"]);
    let joint = Fit::new(&mut objective).unwrap();
    let keys: Vec<&str> = joint.parameters.iter().map(|parameter| parameter.key.as_str()).collect();
    assert_eq!(
        keys,
        ["a/central.multiplicity", "equilibrium.temperature", "b/central.multiplicity", "c/central.multiplicity"]
    );
    // So near the minimum the model is linear, and the shared value is the weighted mean.
    let weights = alone.each_ref().map(|fit| fit.parameters[1].error.unwrap().powi(-2));
    let error = weights.iter().sum::<f64>().sqrt().recip();
    let mean =
        alone.iter().zip(weights).map(|(fit, weight)| weight * fit.parameters[1].value).sum::<f64>() * error * error;
    assert_within(joint.parameters[1].value, mean, 0.1 * error, "T");
    assert_within(joint.parameters[1].error.unwrap(), error, 0.02 * error, "its error");
    assert_eq!(joint.configs[2].covariance().unwrap().matrix[0][1], joint.covariance[1][3]);

    let (before, mut point) = (objective.computed(), joint.minima[0].values.clone());
    point[1] = 0.15;
    objective.residuals(&point, &Monitor::default()).unwrap();
    assert_eq!(objective.computed() - before, 1, "gg, once for all three parts");
}

#[test]
fn a_joint_fit_computes_in_proportion_to_its_parts() {
    let free = "fit.free=central.multiplicity,equilibrium.temperature";
    let part = synthetic(&format!("{QUICK} {free} fragmentation.multiplicity=0"), 1);
    let alone = fit(&part).parameters[1].clone();
    let [few, many] = [32, 128].map(|count| {
        let parts = (0..count).map(|index| (format!("part{index}"), part.clone())).collect();
        let problem = Problem::new(parts, &["equilibrium.temperature".to_owned()]).unwrap();
        let mut objective = Objective::new(problem, Guidance::Freely, Monitor::default()).unwrap();
        let shared = Fit::new(&mut objective).unwrap().parameters.remove(1);
        let error = alone.error.unwrap() / (count as f64).sqrt();
        assert_within(shared.value, alone.value, 0.1 * alone.error.unwrap(), "T");
        assert_within(shared.error.unwrap(), error, 0.01 * error, "its error");
        objective.computed() / count
    });
    assert!(many <= few + 1, "{few} and {many} processes for each part");
}
