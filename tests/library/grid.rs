//! The Fokker–Planck solver.

use std::sync::Arc;

use rdm_mc::internal::Monitor;
use rdm_mc::internal::grid::{Density, Mesh};
use rdm_mc::internal::physics::Relaxation;
use rdm_mc::solve;

use crate::{FEW_BINS, PROTONS, TENSOR, against_reference, assert_within, config, configured, relaxation, with_rows};

const FRICTION: &str = "D_T=3 *.transverse_shape=1/mt *.longitudinal_shape=1+0.1*y equilibrium.tail_exponent=-inf";

fn fragmenting_protons(settings: &str) -> (Arc<Relaxation>, Mesh) {
    let process = relaxation(&config(&format!("{PROTONS} {settings}")), 1);
    let mesh = Mesh::new(&process, 1.0);
    (process, mesh)
}

#[test]
fn it_matches_the_references_within_its_own_error() {
    for (name, promised, reference_error) in
        [("pbpb2760", 1e-4, 1e-5), ("pbpb5020", 1e-4, 1e-5), ("pbpb2760_finite", 2e-3, 1e-3)]
    {
        let (table, reference) = against_reference(name, configured(name, FEW_BINS), solve);
        for ((bin, estimate), expected) in table.iter().zip(reference) {
            assert!(
                estimate.error > 0.0 && estimate.error + reference_error * expected < promised * expected,
                "{name}, {bin}"
            );
            assert_within(estimate.value, expected, estimate.error + reference_error * expected, bin);
        }
    }
}

#[test]
fn it_gives_the_known_chi2_and_the_yield_at_the_beam() {
    assert_within(solve(&configured("pbpb2760", FEW_BINS)).unwrap().chi2(), 109.0, 0.06, "2.76 TeV");
    assert_within(solve(&configured("pbpb5020", FEW_BINS)).unwrap().chi2(), 106.1, 0.06, "5.02 TeV");
    let at_beam = solve(&with_rows(config(FEW_BINS), "eta_low,eta_high\n7.9859,7.9859")).unwrap();
    assert_within(at_beam.comparisons[0].model[0].1.value, 64.0, 0.5, "dN/dη at y_b");
}

#[test]
fn a_large_transverse_diffusivity_gives_the_instant_limit() {
    for (diffusivity, physical) in [(1e3, 3e-4), (1e6, 0.0)] {
        let (table, reference) = against_reference("pbpb2760", config(&format!("{FEW_BINS} D_T={diffusivity}")), solve);
        for ((bin, estimate), expected) in table.iter().zip(reference) {
            assert_within(
                estimate.value,
                expected,
                (2.0 * estimate.error).min(2e-3 * expected) + (physical + 1e-5) * expected,
                bin,
            );
        }
    }
}

#[test]
fn it_converges_at_second_order() {
    for settings in ["", "D_T=1", &format!("D_T=1 {TENSOR}")] {
        let (process, mesh) = fragmenting_protons(settings);
        let [coarse, middle, fine] = [1, 2, 4].map(|factor| {
            let mut density = Density::initial(&process, mesh.refined(factor));
            density.evolve(&process, 1.0, &Monitor::default()).unwrap();
            density.mean(|_, y| y * y)
        });
        assert_within(((coarse - middle) / (middle - fine)).log2(), 2.0, 0.15, settings);
    }
}

#[test]
fn the_equilibrium_is_stationary_and_every_start_reaches_it() {
    for settings in ["", "D_T=1", "D_T=1e6", "D_T=3 equilibrium.tail_exponent=-inf", TENSOR, FRICTION] {
        let (process, mesh) = fragmenting_protons(settings);
        let settled = Density::in_equilibrium(&process.equilibrium, mesh);
        let distance = |mut density: Density, duration: f64| {
            density.evolve(&process, duration, &Monitor::default()).unwrap();
            density.mass.iter().zip(&settled.mass).map(|(a, b)| (a - b).abs()).sum::<f64>()
        };
        assert!(distance(settled.clone(), 1.0) < 1e-12, "{settings}");
        assert!(distance(Density::initial(&process, mesh), 100.0) < 1e-6, "{settings}");
    }
}

#[test]
fn it_conserves_probability_and_stays_non_negative() {
    for settings in [
        "D_L=1e6",
        "D_T=0",
        "D_T=1e6",
        "equilibrium.tail_exponent=-inf",
        "D_T=1e6 equilibrium.tail_exponent=-inf",
        FRICTION,
        &format!("D_T=3 {TENSOR}"),
    ] {
        let (process, mesh) = fragmenting_protons(settings);
        for duration in [1e-3, 1.0] {
            let mut density = Density::initial(&process, mesh);
            density.evolve(&process, duration, &Monitor::default()).unwrap();
            assert!(density.mass.iter().all(|&mass| mass >= 0.0), "{settings}");
            assert_within(density.mass.iter().sum(), 1.0, 1e-12, settings);
        }
    }
}

#[test]
fn without_diffusion_the_initial_state_stays() {
    let (process, mesh) = fragmenting_protons("D_L=0 D_T=0");
    let (start, mut end) = (Density::initial(&process, mesh), Density::initial(&process, mesh));
    end.evolve(&process, 1.0, &Monitor::default()).unwrap();
    assert!(start.mass.iter().zip(&end.mass).all(|(a, b)| (a - b).abs() < 1e-15));
}

#[test]
fn particles_may_diffuse_past_the_kinematic_limit() {
    // With a flow wider than the limit there is no drift, so the variance grows by exactly 2 D_L.
    let (process, mesh) = fragmenting_protons("D_L=0.5 *.flow_rapidity=20");
    let variance = |density: &Density| density.mean(|_, y| y * y) - density.mean(|_, y| y).powi(2);
    let mut density = Density::initial(&process, mesh);
    let before = variance(&density);
    density.evolve(&process, 1.0, &Monitor::default()).unwrap();
    assert_within(variance(&density) - before, 1.0, 1e-6, "the growth of the variance");
}
