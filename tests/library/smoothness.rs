//! χ² is a smooth function of the parameters, at every resolution.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rdm_mc::Config;
use rdm_mc::commands::{Chi2, Options};

use crate::{PIONS, configured};

/// Along a random line through a random point near the start: the largest third difference of the residuals, over their
/// first difference. For a smooth function that is about the square of a step's relative length, and at a jump it is large.
fn roughness(config: &Config, seed: u64, steps: u32) -> f64 {
    const STEP: f64 = 1e-3;
    let (cost, mut random) = (Chi2::new(config, &Options::default()).unwrap(), Xoshiro256PlusPlus::seed_from_u64(seed));
    let line: Vec<[f64; 2]> = cost
        .start()
        .iter()
        .map(|start| [start * random.random_range(1.0..1.04), start * random.random_range(-1.0..1.0)])
        .collect();
    let at = |step: u32| {
        let point: Vec<f64> = line.iter().map(|[from, way]| from + STEP * f64::from(step) * way).collect();
        cost.residuals(&point, &Options::default()).unwrap()
    };
    let residuals: Vec<Vec<f64>> = (0..steps).into_par_iter().map(at).collect();
    let ratio = |four: &[Vec<f64>]| {
        let norm = |weights: [f64; 4]| {
            let terms =
                (0..four[0].len()).map(|row| weights.iter().zip(four).map(|(w, own)| w * own[row]).sum::<f64>());
            terms.fold(0.0, f64::hypot)
        };
        norm([-1.0, 3.0, -3.0, 1.0]) / norm([0.0, -1.0, 1.0, 0.0])
    };
    residuals.windows(4).map(ratio).fold(0.0, |a, b| if b.is_nan() { f64::INFINITY } else { b.max(a) })
}

/// A step changes χ² by about 1 in 10, so a jump of this part of it is far below any that a fit could see.
const ROUGHEST: f64 = 0.05;
const FREE: &str = "fit.free=equilibrium.temperature,equilibrium.surface_velocity,central.longitudinal_diffusivity";
const STEEP: &str = "parameters.alpha=0.829 saturation.scale=0.01833 equilibrium.temperature=0.10965 \
                     equilibrium.surface_velocity=0.8874 equilibrium.flow_exponent=2.433 central.multiplicity=4080 D_T=0.383";

fn assert_smooth(preset: &str, settings: &str, resolution: f64, seed: u64, steps: u32) {
    let config = configured(preset, &format!("{settings} fit.engine=grid grid.resolution={resolution}"));
    let roughness = roughness(&config, seed, steps);
    println!("{preset} at {resolution}, seed {seed}: {roughness:.1e}");
    assert!(roughness < ROUGHEST, "{preset} {settings} at the resolution {resolution}, seed {seed}: {roughness}");
}

#[test]
fn chi2_is_smooth_along_random_lines_on_the_coarsest_meshes() {
    assert_smooth("friction5020", &format!("{PIONS} {STEEP} {FREE}"), 0.25, 1, 40);
    assert_smooth("pbpb2760_finite", &format!("{PIONS} {FREE}"), 0.25, 2, 40);
    assert_smooth("pbpb2760", FREE, 0.25, 3, 40);
}

#[test]
#[ignore = "a long study"]
fn chi2_is_smooth_along_random_lines_at_every_resolution() {
    let own = "parameters.s=2 central.equilibrium=thermal*exp(-(y/s)^2/20) D_T=2 fit.free=parameters.s,equilibrium.temperature";
    let cases = [
        ("friction5020", STEEP),
        ("friction2760", ""),
        ("pbpb2760_finite", FREE),
        ("pbpb5020", own),
        ("pbpb2760", FREE),
    ];
    for ((preset, settings), seed) in cases.into_iter().zip(10..) {
        for (resolution, steps) in [(0.25, 40), (0.4, 30), (0.7, 20), (1.0, 12)] {
            assert_smooth(preset, &format!("{PIONS} {settings}"), resolution, seed + 100 * u64::from(steps), steps);
        }
    }
}
