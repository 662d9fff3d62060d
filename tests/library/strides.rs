//! Each particle takes the steps that it needs, and each channel gets the particles that the measured bins need.

use rdm_mc::internal::Monitor;
use rdm_mc::internal::monte_carlo::{Generator, Options, Plan, Settings, Simulation, Techniques};
use rdm_mc::internal::physics::Cache;
use rdm_mc::{Config, simulate, solve};

use crate::{PIONS, PROTONS, SIGMAS, assert_within, configured, with_rows};

const COARSE_BINS: &str = "data=[] binning.eta=0:10:20 binning.joint_eta=0:10:5 binning.pt=0:3:6";

fn plan(config: &Config, settings: Settings) -> Plan {
    Plan::new(&config.model().unwrap(), settings, &Cache::default()).unwrap()
}

#[test]
fn only_the_edge_of_a_wide_flow_needs_every_step() {
    let config = configured("friction2760", &format!("{PROTONS} fragmentation.multiplicity=0"));
    let strides = |settings| plan(&config, settings).numerics[0].strides.clone();
    let usual = strides(config.settings()).unwrap();
    assert!(usual.mean_work < 0.3, "{}", usual.mean_work);
    assert!(usual.index_at(0.5, -8.7) == 0 && usual.index_at(0.5, 0.0) > 0);
    assert!(strides(Settings { steps: Some(512), ..config.settings() }).is_none());
    assert!(strides(Settings { techniques: Techniques::PLAIN, ..config.settings() }).is_none());
}

/// The usual strides go with a quarter of the usual steps, which makes the bias large enough to see.
#[test]
fn strides_keep_the_stated_bias() {
    let wall = "central.equilibrium=thermal*exp(-(y/5)^8)";
    for settings in [PROTONS.to_owned(), format!("{PIONS} central.flow_rapidity=4"), format!("{PIONS} {wall}")] {
        let settings = format!("{settings} {COARSE_BINS} fragmentation.multiplicity=0 run.particles=1.5e5");
        let config = configured("friction2760", &settings);
        let (model, usual) = (config.model().unwrap(), plan(&config, config.settings()));
        let mut coarse = plan(&config, Settings { steps: Some(usual.steps() / 4), ..config.settings() });
        coarse.numerics[0].strides = Some(usual.numerics[0].strides.clone().expect(&settings));
        let (bias, grid) = (coarse.step_bias(&model), solve(&config).unwrap());
        assert!(bias < 0.04, "{bias}");
        let peak = grid.dndeta[0].1.value;
        let rows: Vec<_> = grid.dndeta.into_iter().chain(grid.pt_eta).filter(|row| row.1.value > 0.01 * peak).collect();
        let bins: Vec<_> = rows.iter().map(|row| row.0.clone()).collect();
        let particles = Simulation::new(&model, coarse, &bins).spectrum(&Monitor::default()).unwrap();
        for (own, (bin, grid)) in particles.iter().zip(&rows) {
            assert_within(own.value, grid.value, SIGMAS * own.error + grid.error + bias * grid.value, bin);
        }
    }
}

#[test]
fn events_with_strides_have_the_spectrum_of_the_grid() {
    const EVENTS: u32 = 40;
    let config = configured("friction2760", &format!("{PIONS} {COARSE_BINS}"));
    let plan = plan(&config, Settings { techniques: Techniques::EVENTS, ..config.settings() });
    assert!(plan.numerics[0].strides.is_some());
    let model = config.model().unwrap();
    let (bias, generator) = (plan.step_bias(&model), Generator::new(&model, plan, Options::default()));
    let hadrons: Vec<_> = (0..EVENTS).flat_map(|number| generator.event(number.into()).unwrap().hadrons).collect();
    for (bin, estimate) in solve(&config).unwrap().pt_eta {
        let (eta, pt) = (bin.rapidity, bin.pt.unwrap());
        let inside =
            hadrons.iter().filter(|own| (eta.low..eta.high).contains(&own.eta) && (pt.low..pt.high).contains(&own.pt));
        let expected = f64::from(EVENTS) * estimate.value * (eta.high - eta.low) * (pt.high - pt.low);
        assert_within(inside.count() as f64, expected, SIGMAS * (expected + 1.0).sqrt() + bias * expected, bin);
    }
}

#[test]
fn a_rare_species_gets_particles_if_a_bin_asks_for_it() {
    let species = r#"species=[{name="pion",pdg=211,fraction=0.9995},{name="omega",pdg=3334,fraction=0.0005}]"#;
    let config =
        configured("friction2760", &format!("{species} {COARSE_BINS} fragmentation.multiplicity=0 run.particles=6e4"));
    let config = with_rows(
        config,
        "y_low,y_high,pt_low,pt_high,species\n-0.5,0.5,1,1.2,pion\n-0.5,0.5,1,2,omega\n-0.5,0.5,4,6,omega",
    );
    let [particles, grid] = [simulate, solve].map(|engine| engine(&config).unwrap().comparisons.remove(0).model);
    for ((bin, own), (_, grid)) in particles.iter().zip(&grid) {
        // By its yield the Ω would get 200 particles, and errors of 20 %.
        assert!(own.error < 0.03 * own.value, "{bin}: {own:?}");
        assert_within(own.value, grid.value, SIGMAS * own.error + 2e-3 * grid.value, bin);
    }
}

#[test]
#[ignore = "a long run"]
fn the_default_run_of_all_hadrons_has_every_fitted_point_to_two_per_cent() {
    let config = Config::preset("hadrons2760").unwrap();
    let (particles, grid) = (simulate(&config).unwrap(), solve(&config).unwrap());
    assert!(particles.precision() < 0.02, "{}", particles.precision());
    for (own, grid) in particles.used().into_iter().zip(grid.used()) {
        assert_within(own.value, grid.value, SIGMAS * own.error + grid.error + 2e-3 * grid.value, "a fitted point");
    }
}
