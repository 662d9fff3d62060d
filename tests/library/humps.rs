//! Starts and equilibria with humps, gaps and skew: against closed forms, and between the engines.

use rayon::prelude::*;
use rdm_mc::commands::{self, Column, Options};
use rdm_mc::internal::Kind;
use rdm_mc::internal::monte_carlo::Plan;
use rdm_mc::internal::physics::Cache;
use rdm_mc::internal::physics::panels;
use rdm_mc::{Bin, Config, Spectra, simulate, solve};
use statrs::function::erf::erfc;

use crate::random_formulas::{Draws, HADRONS, own_source, random_source};
use crate::{PIONS, SIGMAS, assert_within, config, stated_bias};

/// The part of a normal distribution that lies in a bin, over the bin's width.
fn normal_in(bin: &Bin, mean: f64, variance: f64) -> f64 {
    let above = |y: f64| erfc((y - mean) / (2.0 * variance).sqrt()) / 2.0;
    (above(bin.rapidity.low) - above(bin.rapidity.high)) / bin.rapidity.width()
}

/// The first bin above 1 % of its table's peak that is off by more than its errors and the bias.
fn first_wrong(found: &[(Bin, rdm_mc::Estimate)], expected: &[[f64; 2]], errors: f64, bias: f64) -> Option<String> {
    let peak = expected.iter().map(|[value, _]| *value).fold(0.0, f64::max);
    let mut rows = found.iter().zip(expected).filter(|((_, own), [value, _])| *value > 0.01 * peak && !own.sparse);
    rows.find(|((_, own), [value, error])| (own.value - value).abs() > errors * own.error + error + bias * value)
        .map(|((bin, own), [value, error])| format!("{bin}: {} ± {} against {value} ± {error}", own.value, own.error))
}

/// Both engines against an exact dN/dy. Nothing excuses a miss.
#[track_caller]
fn assert_exact(config: &Config, what: &str, exact: impl Fn(&Bin) -> f64) {
    for (engine, errors, bias) in [(solve as fn(&Config) -> _, 1.0, 0.0), (simulate, SIGMAS, stated_bias(config))] {
        let dndy = engine(config).unwrap().dndy;
        let expected: Vec<[f64; 2]> = dndy.iter().map(|(bin, _)| [exact(bin), 0.0]).collect();
        assert_eq!(first_wrong(&dndy, &expected, errors, bias), None, "{what}");
    }
}

const TWO_HUMPS: &str = "data=[] fragmentation.multiplicity=0 central.multiplicity=1000 central.flow_rapidity=20 D_L=0.1 \
                         central.initial=pt*exp(-mt/0.3)*(exp(-(y-3)^2/0.5)+0.05*exp(-(y+3)^2/0.5))";

#[test]
fn the_gap_between_two_humps_stays_empty() {
    let config = config(&format!("{PIONS} {TWO_HUMPS} binning.y=-2,-1.75,-0.25,0 run.particles=4e6"));
    let exact = |bin: &Bin| 1000.0 / 1.05 * (normal_in(bin, 3.0, 0.45) + 0.05 * normal_in(bin, -3.0, 0.45));
    for (bin, estimate) in simulate(&config).unwrap().dndy {
        assert_within(estimate.value, exact(&bin), SIGMAS * estimate.error + 1e-3 * exact(&bin), &bin);
        assert!(estimate.error < 0.2 * exact(&bin), "{bin}");
    }
}

#[test]
fn events_and_paths_do_not_start_in_a_gap() {
    let config = config(&format!("{PIONS} {TWO_HUMPS} D_L=0 events.count=100 run.particles=1e5 trajectories.times=2"));
    let options = Options::default();
    let events = commands::events(&config, &options).unwrap();
    let paths = commands::trajectories(&config, &options).unwrap();
    for (outcome, table) in [(events, "events.csv"), (paths, "trajectories.csv")] {
        let columns = outcome.table(table).unwrap();
        let Some((_, Column::Reals(y))) = columns.iter().find(|(name, _)| name == "y") else { panic!("{table}") };
        // In 10⁵ hadrons, 0.03 are expected there.
        assert!(y.len() > 90_000 && y.iter().filter(|y| y.abs() < 0.5).count() <= 2, "{table}");
    }
}

#[test]
fn a_hard_hump_beside_a_soft_one_leaves_the_valley_between_them() {
    let config = config(&format!(
        "{PIONS} data=[] binning.joint_eta=-1:1:1 binning.pt=0,1,2,3,4,5,6,8 fragmentation.multiplicity=0 D_T=0.02 \
         central.initial=pt*(exp(-mt/0.15)+0.0001*exp(-(pt-6)^2/2))*exp(-y^2/8) run.particles=4e6"
    ));
    let (particles, grid) = (simulate(&config).unwrap().pt_eta, solve(&config).unwrap().pt_eta);
    assert_within(grid[2].1.value, 0.217, 5e-4, "the grid at 2 to 3 GeV");
    for ((bin, a), (_, b)) in particles.iter().zip(&grid) {
        assert_within(a.value, b.value, SIGMAS * a.error + b.error + 2e-3 * b.value, bin);
    }
    assert!(particles[2].1.error < 0.15 * 0.217);
}

#[test]
fn a_narrow_start_without_diffusion_keeps_its_shape() {
    for width in [0.05_f64, 0.1] {
        let initial = format!("pt*exp(-mt/0.3)*exp(-(y-1)^2/(2*{width}^2))");
        let mut config = own_source(0.14, &[("initial", initial), ("longitudinal_diffusivity", "0".to_owned())]);
        config.set("binning.y", format!("{}:{}:12", 1.0 - 3.0 * width, 1.0 + 3.0 * width)).unwrap();
        config.set("run.particles", 2e6).unwrap();
        assert!(stated_bias(&config) < 1e-4);
        assert_exact(&config, "a narrow start", |bin| HADRONS * normal_in(bin, 1.0, width * width));
    }
}

/// A Gaussian equilibrium gives the Ornstein–Uhlenbeck process, which takes each Gaussian hump to another.
fn assert_ornstein_uhlenbeck(seed: u64, is_finite: bool) {
    let mut draws = Draws::new(seed);
    let humps: Vec<[f64; 3]> = (0..=draws.one_of(3))
        .map(|_| [draws.between(0.02, 1.0), draws.around_zero(5.0), draws.between(0.1, 1.0)])
        .collect();
    let terms: Vec<String> = humps.iter().map(|[a, c, s]| format!("{a}/{s}*exp(-(y-({c}))^2/(2*{s}^2))")).collect();
    let (centre, width, diffusivity) = (draws.around_zero(3.0), draws.between(0.4, 5.0), draws.between(0.01, 1.0));
    let keys = [
        ("initial", format!("{}*({})", draws.transverse(), terms.join("+"))),
        ("equilibrium", format!("{}*exp(-(y-({centre}))^2/(2*{width}^2))", draws.transverse())),
        ("longitudinal_diffusivity", diffusivity.to_string()),
        ("transverse_diffusivity", if is_finite { "0.2" } else { "inf" }.to_owned()),
    ];
    let mut config = own_source(draws.between(0.14, 1.0), &keys);
    config.set("run.particles", 2e5).unwrap();
    let (q, total) = ((-diffusivity / width.powi(2)).exp(), humps.iter().map(|hump| hump[0]).sum::<f64>());
    let part = |bin: &Bin, &[weight, mean, deviation]: &[f64; 3]| {
        weight / total
            * normal_in(bin, centre + (mean - centre) * q, width.powi(2) + (deviation.powi(2) - width.powi(2)) * q * q)
    };
    assert_exact(&config, &format!("{keys:?}"), |bin| HADRONS * humps.iter().map(|hump| part(bin, hump)).sum::<f64>());
}

#[test]
fn gaussian_humps_in_a_gaussian_well_follow_ornstein_and_uhlenbeck() {
    (0..8).into_par_iter().for_each(|seed| assert_ornstein_uhlenbeck(seed, seed == 7));
}

/// Particles that start in a skewed equilibrium with two wells stay in it.
fn assert_stationary(seed: u64, is_finite: bool) {
    let mut draws = Draws::new(seed);
    let [left, right] = [-1.0, 1.0].map(|side| side * draws.between(0.8, 2.5));
    let (width, weight, skew) = (draws.between(0.5, 1.2), draws.between(0.05, 1.0), draws.around_zero(1.5));
    let profile = |y: f64| {
        let [a, b] = [left, right].map(|centre| (y - centre) / width);
        (-a * a / 2.0).exp() * (1.05 + (skew * a).tanh()) + weight * (-b * b / 2.0).exp()
    };
    let [a, b] = [left, right].map(|centre| format!("((y-({centre}))/{width})"));
    let formula = format!("{}*(exp(-{a}^2/2)*(1.05+tanh({skew}*{a}))+{weight}*exp(-{b}^2/2))", draws.transverse());
    let keys = [
        ("initial", formula.clone()),
        ("equilibrium", formula),
        ("longitudinal_diffusivity", draws.between(0.05, 1.0).to_string()),
        ("transverse_diffusivity", if is_finite { "0.3" } else { "inf" }.to_owned()),
        ("longitudinal_shape", if seed.is_multiple_of(2) { "1" } else { "0.5+tanh(y)^2" }.to_owned()),
    ];
    let mut config = own_source(0.5, &keys);
    config.set("run.particles", 2e5).unwrap();
    let integral = |low: f64, high: f64| panels(8, low, high, 0.25).map(|(y, weight)| weight * profile(y)).sum::<f64>();
    let norm = integral(-20.0, 20.0);
    assert_exact(&config, &format!("{keys:?}"), |bin| {
        HADRONS * integral(bin.rapidity.low, bin.rapidity.high) / norm / bin.rapidity.width()
    });
}

#[test]
#[ignore = "a long statistical study"]
fn particles_that_start_in_any_equilibrium_stay_in_it() {
    (0..5).into_par_iter().for_each(|seed| assert_stationary(seed, seed == 4));
}

/// Where the engines differ, and whether one of them said that a formula is too rough for it.
fn disagreement(seed: u64, is_finite: bool, particles: f64) -> (Option<String>, bool) {
    let (mut config, keys) = random_source(seed, is_finite);
    let steps = Plan::new(&config.model().unwrap(), config.settings(), &Cache::default()).expect(&keys).steps();
    config.set("run.particles", (particles * (300.0 / steps as f64).min(1.0)).round().max(1e4)).unwrap();
    let [found, grid] = [simulate, solve].map(|engine| engine(&config).expect(&keys));
    let tables = |spectra: &Spectra| [spectra.dndeta.clone(), spectra.dndy.clone(), spectra.pt_eta.clone()];
    let wrong = tables(&found).iter().zip(tables(&grid)).find_map(|(found, grid)| {
        let expected: Vec<[f64; 2]> = grid.iter().map(|(_, estimate)| [estimate.value, estimate.error]).collect();
        first_wrong(found, &expected, SIGMAS, stated_bias(&config))
    });
    let is_rough = |kind: Kind| matches!(kind, Kind::RoughStart | Kind::RoughEquilibrium);
    let is_warned = found.causes.iter().chain(&grid.causes).any(|warning| is_rough(warning.kind));
    (wrong.map(|wrong| format!("{seed}: {keys}: {wrong}")), is_warned)
}

fn assert_right_or_warned(cases: Vec<(u64, bool)>, particles: f64) {
    let outcomes: Vec<_> =
        cases.into_par_iter().map(|(seed, is_finite)| disagreement(seed, is_finite, particles)).collect();
    let silent = outcomes.iter().filter(|(_, is_warned)| !is_warned);
    assert_eq!(silent.clone().filter_map(|(wrong, _)| wrong.clone()).collect::<Vec<_>>().join("\n"), "");
    assert!(4 * silent.count() >= 3 * outcomes.len(), "warnings must not be the rule");
}

#[test]
#[ignore = "a long statistical study"]
fn the_engines_agree_on_random_formulas_or_name_the_one_that_is_too_rough() {
    assert_right_or_warned((0..10).map(|seed| (seed, seed >= 9)).collect(), 2e5);
}

#[test]
#[ignore = "a long statistical study"]
fn many_more_random_formulas_are_right() {
    (8..28).into_par_iter().for_each(|seed| assert_ornstein_uhlenbeck(seed, seed % 5 == 0));
    (5..15).into_par_iter().for_each(|seed| assert_stationary(seed, seed % 5 == 0));
    assert_right_or_warned((10..50).map(|seed| (seed, seed % 4 == 0)).collect(), 5e5);
}

#[test]
fn what_is_too_rough_draws_a_warning_of_that_kind() {
    let smooth = "pt*mt*exp(-mt/0.3-y^2/2)";
    let cases = [
        ("initial", "pt*exp(-mt/0.3)*(1-tanh((abs(y)-1)/0.001))", "0", "inf", Kind::RoughStart),
        ("equilibrium", "pt*mt*exp(-mt/0.3-y^2/8+tanh(y/0.002))", "0.01", "inf", Kind::RoughEquilibrium),
        ("equilibrium", "exp(-mt/0.3-y^2/2)", "0.1", "0.1", Kind::RoughEquilibrium),
    ];
    for (key, formula, longitudinal, transverse, kind) in cases {
        let keys = [
            ("initial", smooth),
            (key, formula),
            ("longitudinal_diffusivity", longitudinal),
            ("transverse_diffusivity", transverse),
        ];
        let mut config = own_source(0.5, &keys.map(|(key, value)| (key, value.to_owned())));
        config.set("run.particles", 1e3).and_then(|()| config.set("grid.resolution", 0.25)).unwrap();
        for warnings in [simulate, solve].map(|engine| engine(&config).unwrap().causes) {
            assert!(warnings.iter().any(|own| own.kind == kind && own.text.contains(key)), "{formula}: {warnings:?}");
        }
    }
}

#[test]
fn a_formula_that_is_no_density_is_refused_with_its_point() {
    let smooth = "pt*mt*exp(-mt/0.3-y^2/2)";
    let cases = [
        ("equilibrium", "thermal*(2-y)", "inf", "negative or not a number at h ="),
        ("equilibrium", "thermal*max(0,2-y)", "inf", "zero at every pT at y = 2.0"),
        ("equilibrium", "thermal*max(0,3-pt)", "1", "is zero at h ="),
        ("equilibrium", "exp(-y^2)", "inf", "does not fall off in pT"),
        ("equilibrium", "pt*exp(-mt+y^4)", "inf", "get beyond |y| = 100"),
        ("initial", "pt*exp(-mt/0.3)", "inf", "does not fall off in y"),
        ("initial", "pt*exp(-y^2)", "inf", "does not fall off in pT"),
        ("initial", "cgc", "inf", "`cgc_gg` or `cgc_qg`"),
    ];
    for (key, formula, transverse, expected) in cases {
        let keys = [("initial", smooth), (key, formula), ("transverse_diffusivity", transverse)];
        let config = own_source(0.5, &keys.map(|(key, value)| (key, value.to_owned())));
        for message in [simulate, solve].map(|engine| engine(&config).unwrap_err().to_string()) {
            assert!(
                message.contains(expected) && message.contains(&format!("source.own.{key}")),
                "{formula}: {message}"
            );
        }
    }
}
