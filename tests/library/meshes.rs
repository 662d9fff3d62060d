//! Someone's density in h and y, at several times, against particles.

use std::fmt::Write;

use rayon::prelude::*;
use rdm_mc::internal::Monitor;
use rdm_mc::internal::analysis::{Validation, Verdict};
use statrs::function::erf::erf;

use crate::{PIONS, config};

const LAW: &str = "central.initial=h*exp(-h^2-2*(y-1)^2) central.equilibrium=h*exp(-h^2/2-y^2/2) D_L=0.5 D_T=0.5 \
                   fragmentation.multiplicity=0 central.multiplicity=100 data=[]";

/// The mean and the variance of Y, and the variance of each part of the transverse vector, after D δ = `spread`.
fn moments(spread: f64) -> [f64; 3] {
    let memory = (-spread).exp();
    [memory, 1.0 - 0.75 * memory * memory, 1.0 - 0.5 * memory * memory]
}

/// The closed form on a mesh of this spacing, for pairs of a time and the diffusivity up to it.
fn mesh(spacing: f64, times: &[(f64, f64)]) -> String {
    let mut text = "delta,h,y,density\n".to_owned();
    let nodes = |low: f64, high: f64| (0..=((high - low) / spacing) as u32).map(move |i| low + f64::from(i) * spacing);
    for &(delta, diffusivity) in times {
        let [mean, along, across] = moments(diffusivity * delta);
        for (h, y) in nodes(0.0, 5.0).flat_map(|h| nodes(-4.0, 5.0).map(move |y| (h, y))) {
            let exponent = h * h / across + (y - mean).powi(2) / along;
            let density = h / across * (-exponent / 2.0).exp() / (std::f64::consts::TAU * along).sqrt();
            writeln!(text, "{delta},{h},{y},{density:e}").unwrap();
        }
    }
    text
}

fn verdict(settings: &str, table: &str) -> Verdict {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, table).unwrap();
    Validation::new(&config(&format!("{PIONS} {LAW} {settings}")), Some(file.path()))
        .unwrap()
        .run(&Monitor::default())
        .unwrap()
}

#[test]
fn a_density_passes_until_it_goes_wrong() {
    let verdict = verdict("run.particles=2e6", &mesh(0.1, &[(0.0, 0.5), (0.2, 0.5), (0.6, 0.55), (1.0, 0.6)]));
    assert_eq!(verdict.moments().iter().map(|moment| moment.passed).collect::<Vec<_>>(), [true, true, false, false]);
    assert_eq!(verdict.first_failure(), Some(0.6));
}

#[test]
fn a_coarse_mesh_passes_by_its_own_error() {
    let verdict = verdict("run.particles=2e6 validation.tolerance=0", &mesh(0.5, &[(0.0, 0.5)]));
    assert!(verdict.passed && verdict.mesh_error() > 0.01, "{}", verdict.p_value);
}

#[test]
fn bins_in_h_count_hadrons_at_the_time_of_the_run() {
    let table = |delta: f64| {
        let [mean, along, across] = moments(0.5 * delta);
        let mut text = "h_low,h_high,y_low,y_high,model\n".to_owned();
        for (h, y) in (0..6).flat_map(|h| (-2..4).map(move |y| (f64::from(h) / 2.0, f64::from(y)))) {
            let [inner, outer] = [h, h + 0.5].map(|h| (-h * h / (2.0 * across)).exp());
            let [left, right] = [y, y + 1.0].map(|y| erf((y - mean) / (2.0 * along).sqrt()) / 2.0);
            writeln!(text, "{h},{},{y},{},{}", h + 0.5, y + 1.0, 100.0 * (inner - outer) * (right - left) / 0.5)
                .unwrap();
        }
        text
    };
    assert!(verdict("run.particles=3e5 run.time=0.3", &table(0.3)).passed);
    assert!(!verdict("run.particles=3e5 run.time=0.3", &table(0.35)).passed);
}

#[test]
#[ignore = "a long statistical study"]
fn a_right_density_fails_as_rarely_as_stated() {
    const SEEDS: u32 = 200;
    let table = mesh(0.125, &[(0.0, 0.5), (0.5, 0.5), (1.0, 0.5)]);
    let fails =
        |seed: &u32| !verdict(&format!("run.particles=3e5 validation.significance=0.1 run.seed={seed}"), &table).passed;
    let failures = (0..SEEDS).into_par_iter().filter(fails).count() as f64;
    assert!(failures <= 0.1 * f64::from(SEEDS) + 3.0 * (0.09 * f64::from(SEEDS)).sqrt(), "{failures}");
}
