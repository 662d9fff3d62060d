//! What the two engines share, and `validate` therefore cannot test, against closed forms: the diffusivity averaged over
//! h, the integrals over h, and the bins.

use rdm_mc::internal::physics::panels;
use rdm_mc::{Axis, Bin, simulate, solve};
use statrs::function::erf::erfc;

use crate::random_formulas::{HADRONS, own_source};
use crate::{SIGMAS, assert_within, stated_bias};

const MASS: f64 = 0.5;

/// In equilibrium h has the density h e^(−h²/2), so ⟨h²⟩ = 2, and the shape 1 + h² triples D_L. Y is then an
/// Ornstein–Uhlenbeck process in a unit well, from the mean 1 and the variance ¼.
fn exact(bin: &Bin) -> f64 {
    let q = (-3.0 * 0.2_f64).exp();
    let above = |y: f64| erfc((y - q) / (2.0 - 1.5 * q * q).sqrt()) / 2.0;
    let [low, high] = bin.pt.map_or([0.0, 9.0], |pt| [pt.low, pt.high].map(|pt| (pt / MASS).asinh()));
    let term = |(h, weight): (f64, f64)| {
        let y = |end: f64| if bin.axis == Axis::Eta { (end.sinh() * h.tanh()).asinh() } else { end };
        weight * h * (-h * h / 2.0).exp() * (above(y(bin.rapidity.low)) - above(y(bin.rapidity.high)))
    };
    let size = (bin.rapidity.high - bin.rapidity.low) * bin.pt.map_or(1.0, |pt| pt.high - pt.low);
    HADRONS * panels(8, low, high, 0.02).map(term).sum::<f64>() / size
}

#[test]
fn an_averaged_diffusivity_gives_its_closed_form_in_every_kind_of_bin() {
    let keys = [
        ("initial", "h*exp(-h^2-2*(y-1)^2)"),
        ("equilibrium", "h*exp(-h^2/2-y^2/2)"),
        ("longitudinal_shape", "1+h^2"),
        ("longitudinal_diffusivity", "0.2"),
    ];
    let mut config = own_source(MASS, &keys.map(|(key, text)| (key, text.to_owned())));
    for key in ["binning.y", "binning.eta", "binning.joint_eta"] {
        config.set(key, "-1.5:2.5:8").unwrap();
    }
    config.set("binning.pt", "0,0.1,0.5,1,3,20").unwrap();
    config.set("run.particles", 2e5).unwrap();
    for (engine, errors, bias) in [(solve as fn(&_) -> _, 1.0, 0.0), (simulate, SIGMAS, stated_bias(&config))] {
        let spectra = engine(&config).unwrap();
        for (bin, estimate) in spectra.dndy.iter().chain(&spectra.dndeta).chain(&spectra.pt_eta) {
            assert_within(estimate.value, exact(bin), errors * estimate.error + bias * exact(bin), bin);
        }
    }
}
