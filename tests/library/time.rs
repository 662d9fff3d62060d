//! Spectra at an earlier time.

use statrs::function::erf::erf;

use crate::{FEW_BINS, PIONS, SIGMAS, assert_within, config, stated_bias};

#[test]
fn both_engines_give_the_ornstein_uhlenbeck_process_at_any_time() {
    let law = "central.initial=h*exp(-h^2-2*(y-1)^2) central.equilibrium=h*exp(-h^2/2-y^2/2) D_L=0.8";
    let rest = "data=[] fragmentation.multiplicity=0 central.multiplicity=1 binning.y=-0.5:2:5 run.particles=1e5";
    for (delta, regime) in [(0.0, ""), (0.02, ""), (0.4, ""), (0.4, "D_T=0.5")] {
        let config = config(&format!("{PIONS} {FEW_BINS} {law} {rest} {regime} run.time={delta}"));
        let memory = f64::exp(-0.8 * delta);
        let below = |y: f64| erf((y - memory) / (2.0 - 1.5 * memory * memory).sqrt()) / 2.0;
        for (spectra, bias) in [(rdm_mc::solve(&config), 0.0), (rdm_mc::simulate(&config), stated_bias(&config))] {
            for (bin, estimate) in spectra.unwrap().dndy {
                let exact = (below(bin.rapidity.high) - below(bin.rapidity.low)) / 0.5;
                assert_within(
                    estimate.value,
                    exact,
                    SIGMAS * estimate.error + bias * exact,
                    format!("δ = {delta}, {bin}"),
                );
            }
        }
    }
}
