//! The equilibrium and the initial states, against references, closed forms and direct integration.

use std::f64::consts::PI;

use rdm_mc::internal::physics::{Cache, Equilibrium, Process, gauss, panels};

use crate::{PIONS, PROTONS, assert_within, config, reference_rows};

fn central(settings: &str) -> Process {
    config(&format!("{PIONS} {settings}")).model().unwrap().processes()[0].clone()
}

fn equilibrium_of(process: &Process) -> Equilibrium {
    Cache::default().relaxation(process).unwrap().equilibrium.clone()
}

fn ln_density(equilibrium: &Equilibrium, h: f64, y: f64) -> f64 {
    equilibrium.columns(&[y]).at(h)[0]
}

#[test]
fn density_and_drift_match_the_reference() {
    let equilibrium =
        equilibrium_of(&central("species.pion.mass=0.14 equilibrium.surface_velocity=0.64 central.flow_rapidity=8"));
    for row in reference_rows("drift") {
        let [h, y, density, along_h, along_y] = std::array::from_fn(|i| row[i].parse().unwrap());
        assert_within(ln_density(&equilibrium, h, y).exp(), density, 2e-5 * density, format!("{row:?}"));
        // The reference has four decimals.
        assert_within(equilibrium.force(h, y)[0], along_h, 2e-4, format!("{row:?}"));
        assert_within(equilibrium.force(h, y)[1], along_y, 2e-4, format!("{row:?}"));
    }
}

/// f_eq as the model defines it, by three nested quadratures, and not normalised.
fn direct(process: &Process, h: f64, y: f64) -> f64 {
    let (thermal, flow) = (process.setting.thermal, process.setting.flow_rapidity);
    let (kappa, n) = (process.setting.mass / thermal.temperature, thermal.tail_exponent);
    let shell = |xi: f64, r: f64| {
        let beta = thermal.surface_velocity * r.powf(thermal.flow_exponent);
        let gamma = (1.0 - beta * beta).sqrt().recip();
        let a = |phi: f64| kappa * (1.0 - gamma * h.cosh() * xi.cosh() + gamma * beta * h.sinh() * phi.cos());
        gauss(48, 0.0, PI)
            .map(|(phi, w)| w * if n.is_finite() { (1.0 + a(phi) / n).powf(n) } else { a(phi).exp() })
            .sum::<f64>()
            / PI
    };
    let k = |xi: f64| {
        h.sinh()
            * h.cosh().powi(2)
            * xi.cosh()
            * gauss(64, 0.0, 1.0).map(|(r, w)| w * 2.0 * r * shell(xi, r)).sum::<f64>()
    };
    panels(8, -flow, flow, 0.15).map(|(shift, w)| w * k(y - shift)).sum::<f64>() / (2.0 * flow)
}

#[test]
fn tables_match_direct_integration_far_from_the_presets() {
    let cases = [
        "equilibrium.tail_exponent=-3.2 equilibrium.surface_velocity=0.97 central.flow_rapidity=0.01",
        "equilibrium.tail_exponent=-inf species.pion.mass=0.938 equilibrium.flow_exponent=2 central.flow_rapidity=1",
        "equilibrium.tail_exponent=-47.5 equilibrium.temperature=0.02 species.pion.mass=1.9 central.flow_rapidity=0.7",
        "equilibrium.tail_exponent=-inf equilibrium.temperature=2 equilibrium.surface_velocity=0.9 equilibrium.flow_exponent=0 central.flow_rapidity=2",
    ];
    for case in cases {
        let process = central(case);
        let equilibrium = equilibrium_of(&process);
        let ln_ratio = |h: f64, y: f64| ln_density(&equilibrium, h, y) - direct(&process, h, y).ln();
        for (h, y) in [(0.02, 0.0), (0.3, 1.1), (0.9, 0.65), (1.4, 1.3), (2.1, 0.2), (0.6, 2.2)] {
            assert_within(ln_ratio(h, y), ln_ratio(0.5, 0.1), 3e-5, format!("{case} at {h}, {y}"));
        }
    }
}

#[test]
fn the_thermal_source_has_its_closed_normalisation() {
    let process = central("equilibrium.tail_exponent=-inf central.flow_rapidity=0.5");
    let (kappa, beta, nu) = (process.setting.mass / 0.1, 0.6405_f64, 0.7);
    let bessel: f64 = panels(10, 0.0, 8.0, 0.5).map(|(t, w)| w * (-kappa * t.cosh()).exp() * (2.0 * t).cosh()).sum();
    // ₂F₁(½, 1/ν; 1 + 1/ν; β²) is the mean of γ over the disc.
    let mean_gamma: f64 =
        gauss(100, 0.0, 1.0).map(|(r, w)| w * 2.0 * r / (1.0 - (beta * r.powf(nu)).powi(2)).sqrt()).sum();
    let expected = kappa / (2.0 * kappa.exp() * bessel * mean_gamma) * direct(&process, 1.0, 0.3);
    assert_within(ln_density(&equilibrium_of(&process), 1.0, 0.3).exp(), expected, 1e-5 * expected, "f_eq");
}

#[test]
fn a_heavy_tail_is_normalised() {
    let equilibrium = equilibrium_of(&central("equilibrium.tail_exponent=-3.05 central.flow_rapidity=1"));
    let (rapidities, weights): (Vec<f64>, Vec<f64>) = panels(6, -25.0, 25.0, 0.5).unzip();
    let columns = equilibrium.columns(&rapidities);
    let row = |h: f64| columns.at(h).iter().zip(&weights).map(|(ln_f, w)| w * ln_f.exp()).sum::<f64>();
    let total: f64 = panels(6, 0.0, 10.0, 0.5).chain(panels(8, 10.0, 400.0, 10.0)).map(|(h, w)| w * row(h)).sum();
    assert_within(total, 1.0, 1e-5, "∫ f_eq");
}

#[test]
fn the_drift_has_its_limits() {
    for n in [-4.5, -8.0, -20.0] {
        let equilibrium =
            equilibrium_of(&central(&format!("equilibrium.tail_exponent={n} central.flow_rapidity=1.02")));
        assert_within(equilibrium.force(1e-4, 0.5)[0] * 1e-4, 1.0, 1e-6, "h → 0");
        assert_within(equilibrium.force(18.0, 0.5)[0], n + 3.0, 1e-3, "h → ∞");
        assert_within(equilibrium.force(1.0, 18.0)[1], n + 1.0, 1e-3, "y → ∞");
        assert_within(equilibrium.force(1.0, -18.0)[1], -(n + 1.0), 1e-3, "y → −∞");
    }
}

#[test]
fn protons_overshoot_the_limit() {
    let equilibrium = equilibrium_of(config(PROTONS).model().unwrap().processes()[1]);
    let strongest = (0..4000)
        .map(|i| -equilibrium.force(0.01 + f64::from(i / 200) / 5.0, f64::from(i % 200) / 25.0)[1])
        .fold(0.0, f64::max);
    assert_within(strongest, 7.7, 0.05, "the largest |∂Φ/∂y|");
}

#[test]
fn massless_maxwell_juttner_has_the_marginal_of_an_isotropic_source() {
    let settings = "equilibrium.tail_exponent=-inf equilibrium.surface_velocity=0 central.flow_rapidity=0 equilibrium.temperature=1e4";
    let equilibrium = equilibrium_of(&central(settings));
    let density = |y: f64| equilibrium.ln_marginal(y).exp();
    for y in [0.0_f64, 0.7, 2.0, 4.0] {
        assert_within(density(y) * 2.0 * y.cosh().powi(2), 1.0, 1e-4, y);
    }
    assert_within(
        panels(8, -12.0, 12.0, 0.5).map(|(y, w)| w * y * y * density(y)).sum(),
        PI * PI / 12.0,
        1e-4,
        "the variance",
    );
}

#[test]
fn initial_states_have_the_reference_moments() {
    let rows = reference_rows("moments");
    let starts = rows.iter().filter(|row| row[2] == "0");
    for (process, row) in config("").model().unwrap().processes().iter().zip(starts) {
        let state = Cache::default().relaxation(process).unwrap().start.clone();
        let integral = |g: fn(f64, f64) -> f64| -> f64 {
            let over_h = |y: f64| {
                let rows = state.rows(&[y]);
                panels(6, 0.0, process.setting.highest_allowed(y), 0.05)
                    .map(|(h, w)| w * g(h, y) * rows.at(h)[0])
                    .sum::<f64>()
            };
            panels(6, -state.rapidity_limit(), state.rapidity_limit(), 0.5).map(|(y, w)| w * over_h(y)).sum()
        };
        let [mean_y, square, mean_h] = [|_, y| y, |_, y| y * y, |h, _| h].map(|g| integral(g) / integral(|_, _| 1.0));
        for (value, cell) in [mean_y, (square - mean_y * mean_y).sqrt(), mean_h].into_iter().zip(&row[3..]) {
            assert_within(value, cell.parse().unwrap(), 1.5e-4, format!("{row:?}"));
        }
    }
}
