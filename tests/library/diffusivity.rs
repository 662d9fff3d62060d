//! Diffusivities that depend on the state, in both engines.

use rand::{RngExt, SeedableRng};
use rdm_mc::commands::{self, Options};
use rdm_mc::internal::Monitor;
use rdm_mc::internal::grid::{Density, Mesh};
use rdm_mc::internal::monte_carlo::{Block, Plan, Sampling};
use rdm_mc::internal::physics::Cache;
use rdm_mc::solve;

use crate::references::{assert_grid_matches, assert_particles_match, reference_config};
use crate::schemes::{Observable, REPLICAS, average, processes};
use crate::{
    FEW_BINS, PIONS, SIGMAS, TENSOR, against_reference, assert_engines_agree, assert_within, config, configured,
    deviation, mean, relaxation, solved, with_rows,
};

#[test]
fn the_grid_matches_the_references() {
    assert_grid_matches("tensor_instant", 1e-4);
    assert_grid_matches("tensor", 1e-3);
    assert_grid_matches("friction2760", 1e-3);
}

#[test]
fn particles_match_the_references() {
    assert!(assert_particles_match("tensor_instant", "run.particles=3e5", 3e-4) < 0.02);
    assert!(assert_particles_match("tensor", "run.particles=1e5", 2e-3) < 0.08);
    assert!(assert_particles_match("friction5020", "run.particles=3e4", 2e-3) < 0.1);
}

#[test]
#[ignore = "a long statistical study"]
fn the_default_run_of_the_friction_model_has_every_bin_to_one_per_cent() {
    assert!(assert_particles_match("friction2760", "", 2e-3) < 0.01);
    assert_grid_matches("friction5020", 1e-3);
}

#[test]
fn the_presets_are_the_references() {
    for name in ["friction2760", "friction5020"] {
        assert_eq!(configured(name, "").model().unwrap(), reference_config(name, "").model().unwrap());
    }
}

#[test]
#[ignore = "a long statistical study"]
fn particles_agree_with_the_grid_for_other_laws() {
    let instant =
        ["*.longitudinal_shape=min(1,2/energy)+0.1*y", "*.longitudinal_shape=(y/3)^2 equilibrium.tail_exponent=-inf"];
    for settings in instant {
        assert_engines_agree(&config(&format!("data=[] {PIONS} run.particles=3e5 {settings}")), 3e-4);
    }
    let finite = [
        "D_T=5 *.transverse_shape=exp(-pt/2) *.longitudinal_shape=0.3+pt/mt",
        "D_T=1 *.transverse_shape=1/mt *.correlation=0.9*tanh(h)*y/(1+y) equilibrium.tail_exponent=-inf",
    ];
    for settings in finite {
        let common = "data=[] run.particles=3e5 binning.joint_eta=0:8:4 binning.pt=0:3:6";
        assert_engines_agree(&config(&format!("{PIONS} {common} {settings}")), 2e-3);
    }
}

/// The core is quick and the tail slow, and a coarse step shifts their weights by 6 %.
#[test]
fn the_stated_step_bias_holds_where_a_core_trades_with_a_power_law() {
    let source = "equilibrium.temperature=0.38 equilibrium.surface_velocity=0.2 equilibrium.tail_exponent=-4.56";
    let law = "D_L=0.06 D_T=4.94 *.flow_rapidity=0.29 *.transverse_shape=0.05+exp(-(pt/0.7)^2)";
    let run =
        "data=[] fragmentation.multiplicity=0 binning.joint_eta=0:6:1 binning.pt=0:2:4 run.steps=80 run.particles=3e5";
    let config = config(&format!(r#"species=[{{name="x",mass=1.05,fraction=1}}] {source} {law} {run}"#));
    let model = config.model().unwrap();
    let stated = Plan::new(&model, config.settings(), &Cache::default()).unwrap().step_bias(&model);
    assert!(stated < 0.1, "{stated}");
    assert_engines_agree(&config, stated);
}

#[test]
fn the_grid_keeps_its_order_and_an_honest_error_where_the_drift_dominates() {
    let settings = format!("{PIONS} {FEW_BINS} fragmentation.multiplicity=0");
    let process = relaxation(&configured("friction2760", &settings), 0);
    // Around 20 GeV, where the drift across a coarse cell is 6 times the diffusion, and 80 times at the start.
    let [coarse, middle, fine] = [1, 2, 4].map(|factor| {
        let mut density = Density::initial(&process, Mesh::new(&process, 0.5).refined(factor));
        density.evolve(&process, 1.0, &Monitor::default()).unwrap();
        assert_within(density.mass.iter().sum(), 1.0, 1e-12, "the probability");
        density.mean(|h, _| (-(h - 6.0).powi(2) / 0.1).exp())
    });
    let order = ((coarse - middle) / (middle - fine)).log2();
    assert!(order > 1.85, "{order}");

    let rough = reference_config("friction2760", "grid.resolution=0.5");
    let (table, reference) = against_reference("friction2760", rough, solve);
    for ((bin, estimate), expected) in table.iter().zip(reference) {
        assert_within(estimate.value, expected, estimate.error + 1e-3 * expected, bin);
    }
}

/// Here the tail ends in a cliff, which moves far in the last steps. The last bin is at its edge.
#[test]
fn the_grid_follows_a_tail_that_friction_has_nearly_swept_away() {
    for (setting, last) in [("parameters.alpha=0.9", "16,18"), ("equilibrium.surface_velocity=0.6", "13,14")] {
        let [usual, fine] = [1, 2].map(|resolution| {
            let settings =
                format!("{PIONS} {FEW_BINS} fragmentation.multiplicity=0 {setting} grid.resolution={resolution}");
            let rows = format!("eta_low,eta_high,pt_low,pt_high\n-1,1,5,6\n-1,1,10,11\n-1,1,{last}");
            solve(&with_rows(configured("friction2760", &settings), &rows)).unwrap().comparisons.remove(0).model
        });
        for ((bin, a), (_, b)) in usual.iter().zip(&fine) {
            assert_within(a.value, b.value, 2e-3 * b.value, format!("{setting}, {bin}"));
        }
    }
}

/// dp = −g (1 − T/E) p dδ + √(2gTE) dW in three dimensions, for qg kaons at 8 GeV with T = 0.15 and g = 1.
#[test]
#[ignore = "a long statistical study"]
fn isotropic_friction_in_three_dimensions_is_one_of_the_laws() {
    let source =
        "equilibrium.temperature=0.15 equilibrium.surface_velocity=0 equilibrium.tail_exponent=-inf *.flow_rapidity=0";
    let across = "(1/cosh(y)^2+tanh(h)^2*tanh(y)^2)";
    let law = format!("D_T=0.15 D_L=0.15 *.transverse_shape=energy/mt^2 *.longitudinal_shape=energy/mt^2*{across}");
    let kaons = r#"collision.sqrt_s_nn=8 species=[{name="kaon",mass=0.49368,fraction=1}]"#;
    let correlation = format!("*.correlation=-tanh(h)*tanh(y)/sqrt{across}");
    for (correlation, moments) in [(correlation.as_str(), [0.893, 0.302, 0.262]), ("", [0.815, 0.217, 0.153])] {
        let (dynamics, key) = processes(&format!("{kaons} {source} {law} {correlation}")).remove(1);
        let grid = solved(&dynamics.tables.relaxation);
        let observables: [Observable; 3] = [|h, _| h, |_, y| y, |h, y| h * y];
        for (g, expected) in observables.into_iter().zip(moments) {
            // The expected values are rounded to 5·10⁻⁴, and good to 10⁻³ of their size.
            let tolerance = 5e-4 + 1e-3 * expected;
            assert_within(grid.mean(g), expected, tolerance, "the grid");
            let sampling = Sampling::QuasiRandom { particles: (1 << 17) / REPLICAS };
            let sample = |block: &mut Block, key, len| dynamics.sample(block, key, len, sampling);
            let (value, error) = average(key, 1 << 17, sample, g);
            assert_within(value, expected, SIGMAS * error + tolerance, "the particles");
        }
    }
}

#[test]
fn without_the_gradient_term_the_equilibrium_is_lost() {
    let settings = format!("{PIONS} D_L=1 *.longitudinal_shape=1+y^2/2 run.steps=64");
    let (dynamics, _) = processes(&settings).remove(1);
    let process = &dynamics.tables.relaxation;
    let settled = Density::in_equilibrium(&process.equilibrium, Mesh::new(process, 2.0));
    let cumulative: Vec<f64> =
        settled.mass.iter().scan(0.0, |sum, mass| Some(std::mem::replace(sum, *sum + mass) + mass)).collect();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut pull = |gradient: f64| {
        let square = |_| {
            let (u, mut earlier) = (random.random::<f64>(), None);
            let mut y = settled.mesh.y(cumulative.partition_point(|&sum| sum < u));
            for step in dynamics.schedule.each(0..dynamics.schedule.steps()) {
                let mut local = dynamics.tables.drift().at(0.0, y);
                let (stage, second) = (dynamics.stage(step.dt), step.is_second);
                // The table's drift holds D′ = |y|.
                local.speeds[1] += (1.0 - gradient) * y.abs();
                let kick = stage.deviations[1] * random.sample::<f64, _>(rand_distr::StandardNormal);
                let (moves, left) = stage.moves(local, earlier.filter(|_| second), [0.0, y], [kick, 0.0, 0.0]);
                (y, earlier) = (y + moves[0], Some(left));
            }
            y * y
        };
        let squares: Vec<f64> = (0..20_000).map(square).collect();
        (mean(&squares) - settled.mean(|_, y| y * y)) / (deviation(&squares) / 20_000.0_f64.sqrt())
    };
    let (with, without) = (pull(1.0), pull(0.0));
    assert!(with.abs() < SIGMAS && without < -4.0 * SIGMAS, "{with} {without}");
}

#[test]
#[ignore = "many steps on the grid"]
fn a_large_transverse_diffusivity_averages_the_tensor() {
    let rows = "eta_low,eta_high,pt_low,pt_high\n0,1,,\n2,3,,\n5,6,,\n1,2,0.5,1";
    let [large, instant] = ["1000", "inf"].map(|diffusivity| {
        let config = config(&format!("{PIONS} {FEW_BINS} {TENSOR} D_T={diffusivity}"));
        solve(&with_rows(config, rows)).unwrap().comparisons.remove(0).model
    });
    for ((bin, a), (_, b)) in large.iter().zip(&instant) {
        // With a correlation the two differ as √(D_L / D_T), which is 3 %. Without the factor 1 − ρ² they would by 10 %.
        assert_within(a.value, b.value, a.error + 0.03 * b.value, bin);
        assert!(a.error < 0.01 * a.value, "{bin}");
    }
}

#[test]
fn a_grid_that_cannot_be_stable_is_refused() {
    let config = config(&format!("{PIONS} {FEW_BINS} {TENSOR} D_T=1e6 grid.resolution=0.25"));
    assert!(solve(&config).unwrap_err().to_string().contains("not stable"));
}

/// The independent fits: each parameter's value and error in the presets' order, and χ².
const FRICTION_2760: ([(f64, f64); 10], f64) = (
    [
        (1.0059, 0.0027),
        (0.975, 0.021),
        (0.1067, 0.0033),
        (0.8492, 0.0062),
        (1.408, 0.035),
        (1.22, 0.36),
        (0.421, 0.047),
        (1.15, 0.09),
        (16650.0, 260.0),
        (350.0, 64.0),
    ],
    95.7,
);
const FRICTION_5020: ([(f64, f64); 9], f64) = (
    [
        (0.9896, 0.0022),
        (0.908, 0.018),
        (0.0961, 0.0034),
        (0.8754, 0.0056),
        (1.290, 0.033),
        (1.15, 0.52),
        (1.76, 0.36),
        (20785.0, 310.0),
        (365.0, 83.0),
    ],
    31.0,
);

/// From a start that is 20 % off in turns up and down (β_s: 10 %, α: 3 %). Returns χ².
fn assert_fit_lands(preset: &str, settings: &str, expected: &[(f64, f64)], errors: f64) -> f64 {
    let mut config = configured(preset, &format!("{FEW_BINS} {settings}"));
    for (index, free) in config.free_parameters().unwrap().iter().enumerate() {
        let off = [0.03, -0.2, 0.2, -0.1, 0.2, -0.2, 0.2, -0.2, 0.2, -0.2][index];
        config.set(&free.key, expected[index].0 * (1.0 + off)).unwrap();
    }
    let fit = commands::fit(&config, &Options::default()).unwrap();
    assert_eq!(fit.failure(), None);
    for (parameter, &(value, error)) in fit.parameters().iter().zip(expected) {
        assert_within(parameter.value, value, errors * error, &parameter.key);
        assert_within(parameter.error.unwrap(), error, 0.2 * error, &parameter.key);
    }
    fit.spectra().unwrap().chi2()
}

#[test]
#[ignore = "long fits"]
fn the_friction_model_is_fitted_by_either_engine() {
    assert_within(
        assert_fit_lands("friction2760", "fit.engine=grid", &FRICTION_2760.0, 0.5),
        FRICTION_2760.1,
        2.0,
        "χ²",
    );
    let chi2 = assert_fit_lands("friction5020", "", &FRICTION_5020.0, 1.0);
    // The particles' noise is below half of the data's errors.
    assert_within(chi2, FRICTION_5020.1, 0.25 * 95.0, "χ²");
}
