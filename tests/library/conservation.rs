//! No hadron is lost, and the totals are right.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rdm_mc::commands::{self, Column, Options};
use rdm_mc::internal::Kind;
use rdm_mc::internal::analysis::Sums;
use rdm_mc::{Config, Spectra, simulate, solve};

use crate::{FEW_BINS, PIONS, PROTONS, SIGMAS, assert_within, config, deviation, mean, stated_bias};

fn sums(spectra: &Spectra) -> Sums {
    spectra.totals.clone().unwrap().all
}

/// Where the two engines differ beyond their errors and the step bias.
fn disagreement(particles: &Spectra, grid: &Spectra, bias: f64) -> Option<String> {
    let tables = [(&particles.dndeta, &grid.dndeta), (&particles.dndy, &grid.dndy), (&particles.pt_eta, &grid.pt_eta)];
    tables.into_iter().find_map(|(particles, grid)| {
        let peak = grid.iter().map(|row| row.1.value).fold(0.0, f64::max);
        let mut rows = particles.iter().zip(grid).filter(|(a, b)| b.1.value > 0.01 * peak && !a.1.sparse);
        let differ =
            rows.find(|((_, a), (_, b))| (a.value - b.value).abs() > SIGMAS * a.error + 2.0 * b.error + bias * b.value);
        differ.map(|((bin, a), (_, b))| format!("{bin}: {} ± {} against {} ± {}", a.value, a.error, b.value, b.error))
    })
}

#[test]
fn a_fast_narrow_source_keeps_its_hadrons() {
    let source = "collision.sqrt_s_nn=9.51 equilibrium.temperature=0.07 equilibrium.flow_exponent=0 equilibrium.tail_exponent=-4 \
                  D_L=0.06 *.flow_rapidity=0 fragmentation.multiplicity=0 binning.y=-0.2:0.2:8 data=[] run.particles=2e4";
    for (species, velocity) in [(PIONS, 0.99), (PROTONS, 0.999)] {
        let config = config(&format!("{species} {FEW_BINS} {source} equilibrium.surface_velocity={velocity}"));
        let [particles, grid] = [simulate, solve].map(|engine| engine(&config).unwrap());
        assert_within(sums(&particles).hadrons, 15860.0, 3e-4 * 15860.0, "the particles");
        assert_within(sums(&grid).hadrons, 15860.0, 3e-4 * 15860.0, "the grid");
        assert_eq!(disagreement(&particles, &grid, 3e-4), None);
        assert!(sums(&grid).mean_pt.is_none() && grid.warnings.iter().any(|warning| warning.contains("infinite")));
    }
}

#[test]
fn the_totals_are_those_of_events_in_every_estimator() {
    for regime in ["", "D_T=1 grid.resolution=0.5"] {
        let settings = format!(
            "{FEW_BINS} {regime} data=[] collision.sqrt_s_nn=200 equilibrium.centre=0.5 run.particles=2e5 events.count=20"
        );
        let events = commands::events(&config(&settings), &Options::default()).unwrap().table("events.csv").unwrap();
        let [pt, energy] =
            ["pt", "energy"].map(|name| match &events.iter().find(|column| column.0 == name).unwrap().1 {
                Column::Reals(values) => [mean(values), deviation(values) / (values.len() as f64).sqrt()],
                other => panic!("{other:?}"),
            });
        let grid = solve(&config(&settings)).unwrap();
        let (exact, share) = (sums(&grid), 16740.0 / (208.0 * 200.0));
        assert_within(exact.mean_pt.unwrap(), pt[0], SIGMAS * pt[1], "⟨pT⟩");
        assert_within(exact.energy_fraction.unwrap(), share * energy[0], SIGMAS * share * energy[1], "the energy");
        assert!(grid.warnings.iter().any(|warning| warning.contains("of the beams' energy")));
        let species = grid.totals.unwrap().species;
        assert_within(
            species[1].1.hadrons,
            16740.0 * config("").number("species.kaon.fraction").unwrap(),
            0.1,
            "kaons",
        );
        assert_within(
            species.iter().map(|own| own.1.energy_fraction.unwrap()).sum(),
            exact.energy_fraction.unwrap(),
            1e-9,
            "the sum",
        );
        for estimator in ["efficient", "histogram"] {
            let own = sums(&simulate(&config(&format!("{settings} run.estimator={estimator}"))).unwrap());
            let pairs = [
                (Some(own.hadrons), Some(own.hadrons_error), Some(16740.0)),
                (own.mean_pt, own.mean_pt_error, exact.mean_pt),
                (own.energy_fraction, own.energy_fraction_error, exact.energy_fraction),
            ];
            for (value, error, expected) in pairs.map(|(a, b, c)| (a.unwrap(), b.unwrap(), c.unwrap())) {
                assert_within(value, expected, SIGMAS * error + 1e-3 * expected, estimator);
                assert!(error < 0.01 * value);
            }
        }
    }
}

/// From the whole allowed range, as far as a run of seconds goes. Steps are limited, which then draws a warning.
fn random_model(seed: u64) -> (String, Config) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut decades = |low: f64, high: f64| low * (high / low).powf(random.random());
    let (mass, is_finite) = (decades(0.01, 3.0), seed % 4 == 3);
    let numbers = [
        ("collision.sqrt_s_nn", decades(6.0 * mass.max(0.5), 1e6)),
        ("collision.mass_number", decades(1.0, 400.0).round()),
        ("saturation.exponent", decades(0.1, 1.1) - 0.1),
        ("saturation.scale", decades(1e-3, 100.0)),
        ("species.pion.mass", mass),
        ("equilibrium.temperature", (mass / decades(0.01, 1000.0)).max(1e-3)),
        ("equilibrium.surface_velocity", 1.0 - decades(1e-3, 1.0)),
        ("equilibrium.flow_exponent", (decades(0.1, 10.1) - 0.3).max(0.0)),
        (
            "equilibrium.tail_exponent",
            if seed.is_multiple_of(3) { f64::NEG_INFINITY } else { -3.0 - decades(0.1, 100.0) },
        ),
        ("central.flow_rapidity", (decades(0.1, 20.0) - 0.3).max(0.0)),
        ("fragmentation.flow_rapidity", (decades(0.1, 20.0) - 0.3).max(0.0)),
        ("*.longitudinal_diffusivity", decades(1e-3, 30.0)),
        ("*.transverse_diffusivity", if is_finite { decades(1e-2, 30.0) } else { f64::INFINITY }),
    ];
    let settings = numbers.map(|(key, value)| format!("{key}={value}")).join(" ");
    let run = format!(
        "data=[] binning.joint_eta=0:4:2 binning.pt=0,0.1,0.5,2,10 run.particles=2e4 grid.resolution={}",
        if is_finite { 0.5 } else { 1.0 }
    );
    let mut config = config(&format!("{PIONS} {run} {settings}"));
    let plan = rdm_mc::internal::monte_carlo::Plan::new(
        &config.model().unwrap(),
        config.settings(),
        &rdm_mc::internal::physics::Cache::default(),
    );
    if plan.unwrap().steps() > 20_000 {
        config.set("run.steps", 20_000).unwrap();
    }
    (settings, config)
}

#[test]
#[ignore = "a long statistical study"]
fn anywhere_the_total_is_kept_and_the_engines_agree_or_a_warning_says_why_not() {
    let outcome = |seed: u64| {
        let (settings, config) = random_model(seed);
        let [particles, grid] = [simulate, solve].map(|engine| engine(&config).unwrap());
        let is_lost = |spectra: &Spectra, tolerance: f64| {
            let Sums { hadrons, hadrons_error, .. } = sums(spectra);
            (hadrons - 16740.0).abs() > (tolerance * 16740.0).max(SIGMAS * hadrons_error)
        };
        let says = |spectra: &Spectra, kind: Kind| spectra.causes.iter().any(|warning| warning.kind == kind);
        let losers =
            [(&particles, 3e-4), (&grid, 2e-3)].into_iter().filter(|&(own, tolerance)| is_lost(own, tolerance));
        let losers: Vec<&Spectra> = losers.map(|loser| loser.0).collect();
        // Steps that were cut short are in the stated bias, and a coarse grid is in its error. Only a total that is off,
        // and a source that is too narrow for the table of the drift, are in neither. Each has its own warning.
        let (fault, is_excused) = if losers.is_empty() {
            let bias = stated_bias(&config).max(if seed % 4 == 3 { 2e-3 } else { 3e-4 });
            (disagreement(&particles, &grid, bias), says(&particles, Kind::RoughEquilibrium))
        } else {
            let totals = format!("{:?} {:?}", sums(&particles), sums(&grid));
            (Some(totals), losers.iter().all(|loser| says(loser, Kind::LostHadrons)))
        };
        (fault.map(|fault| format!("{seed}: {settings}: {fault}")), is_excused)
    };
    let outcomes: Vec<(Option<String>, bool)> = (0..80).into_par_iter().map(outcome).collect();
    let faults = |excused: bool| outcomes.iter().filter(move |own| own.1 == excused).filter_map(|own| own.0.clone());
    assert_eq!(faults(false).collect::<Vec<_>>().join("\n"), "");
    assert!(faults(true).count() <= 4, "warnings must not be the rule: {:#?}", faults(true).collect::<Vec<_>>());
}
