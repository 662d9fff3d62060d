//! Unequal nuclei, a backward source of its own, and frames that are shifted.

use rdm_mc::commands::{self, Chi2, Column, Options, Outcome};
use rdm_mc::{Config, Spectra, simulate, solve};

use crate::fit::amended;
use crate::references::{assert_grid_matches, assert_particles_match, reference_config};
use crate::{FEW_BINS, PIONS, SIGMAS, assert_engines_agree, assert_within, config, configured, mean};

#[test]
fn both_engines_match_the_reference_for_p_pb() {
    assert_grid_matches("ppb5020", 1e-4);
    assert!(assert_particles_match("ppb5020", "run.particles=3e5", 3e-4) < 0.01);
    assert!(assert_particles_match("ppb5020", "run.particles=1e6 run.estimator=histogram", 3e-4) > 0.01);
    let reference = reference_config("ppb5020", "collision.participants=13");
    assert_eq!(configured("ppb5020", "").model().unwrap(), reference.model().unwrap());
}

/// With the bins of every table in mirrored pairs.
fn small(settings: &str) -> Config {
    let bins = "binning.eta=-6:6:12 binning.y=-6:6:12 binning.joint_eta=-4:4:4 binning.pt=0.2,1";
    config(&format!("{PIONS} data=[] {bins} collision.sqrt_s_nn=200 grid.resolution=0.5 run.particles=2e5 {settings}"))
}

#[test]
fn exchanging_the_nuclei_mirrors_every_spectrum() {
    for regime in ["", "D_T=0.5 *.correlation=0.4*tanh(h)*tanh(y) grid.resolution=0.25"] {
        let [a, b] = [(2, 197, "fragmentation", "backward", ""), (197, 2, "backward", "fragmentation", "-")].map(
            |(projectile, target, light, heavy, sign)| {
                small(&format!(
                    "{regime} collision.mass_number={projectile} collision.target_mass_number={target} \
                     {light}.multiplicity=900 {heavy}.multiplicity=4000 {light}.flow_rapidity=0.4 {heavy}.flow_rapidity=1.3 \
                     equilibrium.centre={sign}0.3 collision.rapidity_shift={sign}0.2"
                ))
            },
        );
        for (engine, sigmas) in [(solve as fn(&Config) -> _, 0.0), (simulate, SIGMAS)] {
            let tables =
                |config| engine(config).map(|spectra: Spectra| [spectra.dndeta, spectra.dndy, spectra.pt_eta]).unwrap();
            for (a, b) in tables(&a).iter().zip(tables(&b)) {
                assert!((a[0].1.value / a[a.len() - 1].1.value - 1.0).abs() > 0.1, "it is not symmetric itself");
                for ((bin, a), (_, b)) in a.iter().zip(b.iter().rev()) {
                    assert_within(a.value, b.value, sigmas * a.error.hypot(b.error) + 1e-9 * a.value, bin);
                }
            }
        }
    }
}

#[test]
fn a_shift_moves_dndy_rigidly_and_dndeta_not_quite() {
    for settings in ["", "run.estimator=histogram", "D_T=1 grid.resolution=0.25"] {
        for engine in [solve, simulate] {
            let [still, moved] = ["", "collision.rapidity_shift=1 binning.y=-5:7:12 binning.eta=-5:7:12"]
                .map(|shift| engine(&small(&format!("{settings} {shift}"))).unwrap());
            for ((bin, a), (_, b)) in still.dndy.iter().zip(&moved.dndy) {
                // Rounding may put a particle across an edge.
                assert_within(a.value, b.value, 1e-6 * a.value + 0.2 * a.error, bin);
            }
            // The dip from the Jacobian stays at η = 0, which is now in the bins 4 and 5.
            let ratio = |bin: usize| moved.dndeta[bin].1.value / still.dndeta[bin].1.value;
            assert!(ratio(4) < 0.97 && ratio(6) > 1.03, "{} {}", ratio(4), ratio(6));
            let [a, b] = [still, moved].map(|spectra| spectra.totals.unwrap().all.energy_fraction.unwrap());
            assert_within(a, b, 1e-6 * a, "the energy, which is that of the nucleon–nucleon frame");
        }
    }
}

#[test]
fn a_symmetry_is_found_and_only_where_it_holds() {
    let processes =
        |settings: &str| small(settings).model().unwrap().processes().into_iter().cloned().collect::<Vec<_>>();
    for same in [
        "collision.target_mass_number=208",
        "backward.flow_rapidity=1.02 backward.multiplicity=1",
        "collision.rapidity_shift=1",
    ] {
        assert_eq!(processes(same), processes(""));
    }
    for other in ["collision.target_mass_number=1", "backward.flow_rapidity=beam", "equilibrium.centre=0.1"] {
        assert_eq!(processes(other).len(), 3);
    }
    let even = ["cgc*cosh(y)", "exp(-y^2-pt*tanh(y)*y)", "exp(-(y-1)^2)", "cgc*exp(y)", "max(y,0)"];
    assert_eq!(
        even.map(|start| processes(&format!("central.initial={start}"))[0].is_even),
        [true, true, false, false, false]
    );
    assert_engines_agree(&small("backward.multiplicity=3000 collision.rapidity_shift=-0.4 D_T=1"), 2e-3);
    assert_engines_agree(&small("backward.transverse_diffusivity=0.4 backward.multiplicity=3000"), 2e-3);
}

#[test]
fn chi2_does_not_jump_where_a_fit_leaves_the_symmetry() {
    let free = "fit.free=equilibrium.centre,collision.rapidity_shift,backward.longitudinal_diffusivity";
    let config = config(&format!(r#"{PIONS} {free} run.particles=1e5 data=["alice_pbpb2760_dndeta"]"#));
    let residuals = |config: &Config, index: usize, step: f64| {
        let cost = Chi2::new(config, &Options::default()).unwrap();
        let mut point = cost.start().to_vec();
        point[index] += step;
        cost.residuals(&point, &Options::default()).unwrap()
    };
    let base = residuals(&config, 0, 0.0);
    let distance = |other: Vec<f64>| base.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    // Leaving it would give gq particles of its own, and so as much noise as another seed does.
    let noise = distance(residuals(&amended(config.clone(), &[("run.seed", "2")]), 0, 0.0));
    for index in 0..3 {
        assert!(distance(residuals(&config, index, 1e-6)) < 0.1 * noise, "{index}");
    }
}

fn column(outcome: &Outcome, table: &str, name: &str) -> Vec<f64> {
    match outcome.table(table).unwrap().into_iter().find(|column| column.0 == name).unwrap().1 {
        Column::Reals(values) => values,
        other => panic!("{other:?}"),
    }
}

#[test]
fn events_and_trajectories_are_in_the_laboratory() {
    let run = |command: fn(&Config, &Options) -> rdm_mc::Result<Outcome>, file: &str, shift: &str| {
        let settings = format!("{PIONS} run.particles=300 equilibrium.centre=-0.5 collision.rapidity_shift={shift}");
        let outcome = command(&configured("ppb5020", &settings), &Options::default()).unwrap();
        ["y", "pt", "eta"].map(|name| column(&outcome, file, name))
    };
    for (command, file) in
        [(commands::events as fn(&_, &_) -> _, "events.csv"), (commands::trajectories, "trajectories.csv")]
    {
        let ([y, pt, _], [shifted, same_pt, eta]) = (run(command, file, "0"), run(command, file, "2"));
        assert!(mean(&y) < -0.2, "lead goes backward");
        for row in 0..y.len() {
            assert_within(shifted[row], y[row] + 2.0, 1e-5, "y");
            assert_within(same_pt[row], pt[row], 1e-4 * pt[row], "pT");
            assert_within((shifted[row].sinh() * pt[row].hypot(0.13957) / pt[row]).asinh(), eta[row], 1e-3, "η");
        }
    }
}

#[test]
fn data_are_turned_to_match_the_run_or_named() {
    let alice = format!(r#"{FEW_BINS} grid.resolution=0.25 data=["alice_ppb5020_dndeta_nsd"]"#);
    let first_edge = |config: &Config| config.data()[0].set.points[0].bin.rapidity.low;
    let leans =
        |config: &Config| solve(config).unwrap().warnings.iter().any(|warning| warning.contains("mirrored=true"));
    let turned = configured("ppb5020", &alice);
    assert!(first_edge(&turned) == 1.9 && !leans(&turned) && turned.warnings()[0].text.contains("was mirrored"));
    let unturned = configured("ppb5020", &format!("{alice} data.alice_ppb5020_dndeta_nsd.mirrored=false"));
    assert!(first_edge(&unturned) == -2.0 && leans(&unturned) && unturned.warnings().is_empty());
    let lead_first =
        configured("ppb5020", &format!("{alice} collision.mass_number=208 collision.target_mass_number=1"));
    assert!(first_edge(&lead_first) == -2.0 && lead_first.warnings().is_empty());

    let own = configured("ppb5020", r#"data=[{rows="eta,value,total\n1,30,1",mirrored=true}]"#);
    for config in [turned, unturned, own] {
        assert_eq!(first_edge(&Config::from_toml(&config.to_toml(), "".as_ref()).unwrap()), first_edge(&config));
    }
}

#[test]
fn a_prediction_scales_each_source_and_questions_old_yields() {
    let predict = |settings: &str| {
        let config = configured("ppb5020", &format!("{FEW_BINS} fit.engine=grid grid.resolution=0.25 {settings}"));
        commands::predict(&config, 8160, vec![], &Options::default()).unwrap()
    };
    let (plain, ratio) = (predict(""), (8160.0_f64 / 1.878).acosh() / (5020.0_f64 / 1.878).acosh());
    assert_within(
        plain.config().number("backward.longitudinal_diffusivity").unwrap(),
        0.797 * ratio,
        1e-12,
        "D_L of gq",
    );
    let is_questioned = |outcome: &Outcome| outcome.warnings().iter().any(|warning| warning.contains("no rule scales"));
    assert!(!is_questioned(&plain) && is_questioned(&predict("collision.target_mass_number=16")));
    assert!(!is_questioned(&predict("central.multiplicity=90 collision.target_mass_number=16")));
}
