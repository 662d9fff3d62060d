//! Initial states that users write.

use rdm_mc::{simulate, solve};

use crate::references::{assert_grid_matches, assert_particles_match};
use crate::{FEW_BINS, PIONS, SIGMAS, assert_engines_agree, assert_within, config};

#[test]
#[ignore = "long runs"]
fn both_engines_match_the_references() {
    for name in ["own_start", "off_centre"] {
        assert_grid_matches(name, 1e-3);
        assert!(assert_particles_match(name, "run.particles=1e6", 2e-3) < 0.03);
    }
}

#[test]
fn a_gaussian_on_a_wide_plateau_gains_the_variance_2d() {
    for (width, regime) in [(0.5_f64, ""), (0.06, ""), (0.5, "D_T=0.3")] {
        let config = config(&format!(
            "{PIONS} {FEW_BINS} {regime} data=[] fragmentation.multiplicity=0 central.flow_rapidity=20 D_L=0.3 run.particles=2e5 \
             binning.y=-5:7:240 parameters.w={width} central.initial=pt*exp(-mt/0.3-(y-1)^2/2/w^2)"
        ));
        for engine in [solve, simulate] {
            let dndy = engine(&config).unwrap().dndy;
            let moment = |power: i32| -> f64 {
                dndy.iter().map(|(bin, e)| e.value * 0.05 * (bin.rapidity.centre() - 1.0).powi(power) / 15860.0).sum()
            };
            // The bins' errors may be fully correlated, but are no worse than those of independent particles.
            let noise = |power: i32, independent: f64| {
                let term = |(bin, e): &(rdm_mc::Bin, rdm_mc::Estimate)| {
                    e.error * (bin.rapidity.centre() - 1.0).abs().powi(power)
                };
                1e-4 * independent
                    + SIGMAS * (dndy.iter().map(term).sum::<f64>() * 0.05 / 15860.0).min(independent / 447.0)
            };
            let variance = width * width + 0.6;
            assert_within(moment(1), 0.0, noise(1, variance.sqrt()), "the mean");
            // Bins add a twelfth of their width squared.
            assert_within(moment(2) - 0.05 * 0.05 / 12.0, variance, noise(2, 1.5 * variance), "the variance");
        }
    }
}

#[test]
fn cgc_is_the_normalised_colour_glass_start() {
    let dndy = |start: &str| {
        solve(&config(&format!("{PIONS} {FEW_BINS} data=[] D_L=0 binning.y=-9:9:9 *.initial={start}"))).unwrap().dndy
    };
    // The second term is normalised to 1 as well.
    let other = "sqrt(2/pi)*exp(-y^2/2)*h*exp(-h^2)";
    for (((bin, plain), (_, other)), (_, both)) in
        dndy("cgc").iter().zip(dndy(other)).zip(dndy(&format!("cgc+{other}")))
    {
        assert_within(both.value, plain.value.midpoint(other.value), 1e-4 * both.value + both.error, bin);
    }
}

#[test]
#[ignore = "a long statistical study"]
fn particles_agree_with_the_grid_for_other_starts() {
    let cases = [
        ("*.initial=1", 3e-4),
        ("*.initial=exp(-((y+2)/0.1)^2) equilibrium.centre=1 D_L=0.05", 3e-4),
        ("*.initial=max(0,1-abs(y-2))*exp(-(pt-1.5)^2*8) D_T=0.2", 2e-3),
        (
            "*.initial=cgc*energy^-0.3 D_T=1 *.transverse_shape=1/mt collision.mass_number=16 equilibrium.centre=-0.4",
            2e-3,
        ),
    ];
    for (settings, bias) in cases {
        let common = "data=[] run.particles=4e5 binning.joint_eta=-8:8:8 binning.pt=0:3:6";
        assert_engines_agree(&config(&format!("{PIONS} {common} {settings}")), bias);
    }
}

#[test]
fn a_start_that_is_no_density_is_named() {
    let cases = [
        ("initial", "0", "zero everywhere"),
        ("initial", "max(0,y-30)", "zero everywhere"),
        ("initial", "exp(-(y/0.01)^2)*cgc", "narrower in y"),
        ("initial", "exp(-((h-1)/0.02)^2-y^2)", "narrower in h"),
        ("initial", "exp(-((y-0.016)/1e-4)^2)", "than the tables can resolve"),
        ("initial", "cgc*y", "not negative"),
        ("initial", "ln(y)", "not a number at h ="),
        ("initial", "cgg", "did you mean `cgc`"),
        ("longitudinal_shape", "1+cgc", "only a start"),
    ];
    for (key, formula, expected) in cases {
        for engine in [solve, simulate] {
            let message = engine(&config(&format!("{PIONS} central.{key}={formula}"))).unwrap_err().to_string();
            assert!(message.contains(expected) && message.contains(key), "{formula}: {message}");
        }
    }
}
