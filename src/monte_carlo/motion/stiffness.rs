//! How many steps a process needs.
//!
//! A scheme of weak order p leaves a relative bias of about (rate / steps)^p in the bins above 1 % of a
//! spectrum's peak. The constants in that rate are upper envelopes, fitted to the grid solver at random parameters;
//! `benches/step_bias.rs` checks them.

use crate::physics::{Equilibrium, InitialState, Process};
use crate::vector::Scheme;

/// The rates, per unit δ, at which the drift changes along a particle's way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stiffness {
    /// The largest D·|Φ″| where particles stay: where the equilibrium is above e⁻⁵ of its peak, and, at the
    /// rapidities that they are slow to leave, where its conditional in h is.
    pub settled: f64,
    /// The largest where the initial state is above e⁻⁹ of its peak. A steep tail makes it far larger.
    pub initial: f64,
    /// Particles that drift in from far away form a front, narrow beside the way it has come, in which a small
    /// lag shows. This is D·|Φ″| · (D·Φ′²)^¼ at the end of that way.
    front: f64,
}

/// By δ = 1 a particle has left a slope on which D·|Φ″| is larger than this.
const LEFT: f64 = 3.0;

/// A place in (h, y), or in y in the instant limit.
struct Probe {
    ln_equilibrium: f64,
    ln_initial: f64,
    /// The density if H had relaxed and Y had not; zero where Y leaves quickly.
    ln_lingering: f64,
    /// D·|Φ″| and D·Φ′², summed over the coordinates.
    curvature: f64,
    slope: f64,
}

fn probes(process: &Process, equilibrium: &Equilibrium) -> Vec<Probe> {
    let (state, transport) = (InitialState::new(process), process.transport);
    let width = equilibrium.fireball.thermal_width.min(0.5) / 2.0;
    let places = |range: f64, most: f64| {
        let count = (range / width).ceil().clamp(16.0, most);
        (0..count as usize).map(move |i| range * (i as f64 + 0.5) / count)
    };
    let d = width / 4.0;
    let derivatives = |diffusivity: f64, [a, b, c]: [f64; 3]| {
        [(a + c - 2.0 * b).abs() / (d * d), ((c - a) / (2.0 * d)).powi(2)].map(|value| diffusivity * value)
    };
    let y_max = state.rapidity_limit().max(equilibrium.marginal().reach(5.0));
    if transport.is_instant() {
        let marginal = equilibrium.marginal();
        let probe = |y: f64| {
            let along_y = [y - d, y, y + d].map(|y| marginal.ln_density(y));
            let [curvature, slope] = derivatives(transport.longitudinal_diffusivity, along_y);
            let (ln_initial, ln_lingering) = (state.marginal(y).ln(), f64::NEG_INFINITY);
            Probe { ln_equilibrium: along_y[1], ln_initial, ln_lingering, curvature, slope }
        };
        return places(y_max, 150.0).map(probe).collect();
    }
    let rows = places(state.transverse_limit(0.0).max(equilibrium.transverse_reach(5.0, 24.0)), 60.0);
    let rows: Vec<_> =
        rows.map(|h| (h, [(h - d).abs().max(1e-9), h, h + d].map(|h| (equilibrium.at(h), h.ln())))).collect();
    let column = |y: f64| {
        let (ln_marginal, ln_start) = (equilibrium.marginal().ln_density(y), state.marginal(y).ln());
        rows.iter().map(move |(h, slices)| {
            let along_y = [y - d, y, y + d].map(|y| slices[1].0.ln_density(y));
            let along_h = slices.each_ref().map(|(slice, ln_h)| slice.ln_density(y) - ln_h);
            let [curvature_y, slope_y] = derivatives(transport.longitudinal_diffusivity, along_y);
            let [curvature_h, slope_h] = derivatives(transport.transverse_diffusivity, along_h);
            let ln_lingering = if curvature_y < LEFT { ln_start + along_y[1] - ln_marginal } else { f64::NEG_INFINITY };
            let (curvature, slope) = (curvature_y + curvature_h, slope_y + slope_h);
            Probe { ln_equilibrium: along_y[1], ln_initial: state.density(*h, y).ln(), ln_lingering, curvature, slope }
        })
    };
    places(y_max, 100.0).flat_map(column).collect()
}

impl Stiffness {
    pub fn new(process: &Process, equilibrium: &Equilibrium) -> Self {
        let probes = probes(process, equilibrium);
        let largest = |value: fn(&Probe) -> f64, ln_density: fn(&Probe) -> f64, fall: f64| {
            let level = probes.iter().map(ln_density).fold(f64::NEG_INFINITY, f64::max) - fall;
            probes.iter().filter(|probe| ln_density(probe) > level).map(value).fold(0.0, f64::max)
        };
        // On the way out of a steep tail, the slope falls in step with the curvature.
        let front = |probe: &Probe| {
            let left = (LEFT / probe.curvature).min(1.0);
            left * probe.curvature * (left * left * probe.slope).powf(0.25)
        };
        let lingering = largest(|probe| probe.curvature, |probe| probe.ln_lingering, 5.0);
        Self {
            settled: largest(|probe| probe.curvature, |probe| probe.ln_equilibrium, 5.0).max(lingering),
            initial: largest(|probe| probe.curvature, |probe| probe.ln_initial, 9.0),
            front: largest(front, |probe| probe.ln_initial, 5.0),
        }
    }

    fn rate(self, scheme: Scheme) -> f64 {
        match scheme {
            Scheme::Heun => (1.05 * self.settled).hypot(0.35 * self.front),
            Scheme::Euler => (2.2 * self.settled).hypot(1.5 * self.front),
        }
    }

    pub fn bias(self, scheme: Scheme, steps: usize) -> f64 {
        (self.rate(scheme) / steps as f64).powf(scheme.weak_order())
    }

    /// The steps that keep the bias below a tolerance. They come from a ladder of multiples of 4, so that a small
    /// change of a parameter seldom changes them.
    pub fn steps_for(self, scheme: Scheme, tolerance: f64) -> usize {
        let needed = (self.rate(scheme) / tolerance.powf(scheme.weak_order().recip())).clamp(16.0, 1e15);
        let rung = (needed.log2().floor() - 2.0).exp2();
        ((needed / rung).ceil() * rung) as usize
    }
}
