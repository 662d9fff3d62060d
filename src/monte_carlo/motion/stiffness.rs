//! How many steps a process needs.
//!
//! A scheme of weak order p leaves a relative bias of about (rate / steps)^p in the bins above 1 % of a
//! spectrum's peak. The constants in that rate are upper envelopes, fitted to the grid solver at random parameters;
//! `benches/step_bias.rs` checks them.

use crate::physics::{AveragedShape, Equilibrium, InitialState, Process, Survey};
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
    /// On `settled`.
    heun_factor: f64,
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

/// Along one coordinate, from −Φ at ±`d` and t, l and ρ at ±`wide`: the rate at which the drift and the noise change,
/// and D·Φ′². `own` is the coordinate's shape, and `typical` the sizes of the shapes.
fn rates(
    diffusivity: f64,
    own: usize,
    (d, [a, b, c]): (f64, [f64; 3]),
    (wide, shapes): (f64, [[f64; 3]; 3]),
    typical: [f64; 2],
) -> [f64; 2] {
    let (slope, curvature, local) = ((c - a) / (2.0 * d), (a + c - 2.0 * b) / (d * d), shapes[1][own]);
    let roughness = |shape: usize| {
        let [a, b, c] = shapes.map(|shapes| shapes[shape]);
        let size = typical.get(shape).map_or(1.0, |typical| a.max(b).max(c) + 0.05 * typical + 1e-300);
        ((c - a) / (2.0 * wide * size)).powi(2) + (a + c - 2.0 * b).abs() / (wide * wide * size)
    };
    let drift = (local * curvature + (shapes[2][own] - shapes[0][own]) / (2.0 * wide) * slope).abs();
    let noise = local * (0..3).map(roughness).sum::<f64>();
    [diffusivity * (1.0 + shapes[1][2].abs()) * drift.hypot(noise), diffusivity * local * slope * slope]
}

fn probes(process: &Process, equilibrium: &Equilibrium, survey: &Survey) -> Vec<Probe> {
    let (state, transport) = (&InitialState::new(process), process.transport);
    let width = equilibrium.fireball.thermal_width.min(0.5) / 2.0;
    let places = |range: f64, most: f64| {
        let count = (range / width).ceil().clamp(16.0, most);
        (0..count as usize).map(move |i| range * (i as f64 + 0.5) / count)
    };
    // A fast source has an edge that is too narrow for the others.
    let (narrow, edge) = (equilibrium.fireball.rapidity_width, if equilibrium.fireball.is_narrowed() { 24 } else { 0 });
    let rapidities = |range: f64, most: f64| {
        places(range, most)
            .chain((0..edge).map(|i| (equilibrium.flow_rapidity + f64::from(i - 8) * narrow / 4.0).abs()))
    };
    let (d, d_y) = (width / 4.0, width.min(narrow / 2.0) / 4.0);
    // The differences of the shapes leave no gap between the probes, in which a kink could hide.
    let wide = width;
    let y_max = state.rapidity_limit().max(equilibrium.marginal().reach(5.0));
    if transport.is_instant() {
        let marginal = equilibrium.marginal();
        let shape = process.varies().then(|| AveragedShape::new(process, equilibrium, y_max + wide, survey.length));
        let probe = |y: f64| {
            let along_y = [y - d_y, y, y + d_y].map(|y| marginal.ln_density(y));
            let shapes = [y - wide, y, y + wide].map(|y| [1.0, shape.as_ref().map_or(1.0, |shape| shape.at(y)), 0.0]);
            let [curvature, slope] =
                rates(transport.longitudinal_diffusivity, 1, (d_y, along_y), (wide, shapes), survey.typical);
            let (ln_initial, ln_lingering) = (state.either_side(y, |y| state.marginal(y)).ln(), f64::NEG_INFINITY);
            Probe { ln_equilibrium: along_y[1], ln_initial, ln_lingering, curvature, slope }
        };
        return rapidities(y_max, 150.0).map(probe).collect();
    }
    let rows = places(state.central_limit().max(equilibrium.transverse_reach(5.0, 24.0)), 60.0);
    let rows: Vec<_> =
        rows.map(|h| (h, [(h - d).abs().max(1e-9), h, h + d].map(|h| (equilibrium.at(h), h.ln())))).collect();
    let column = |y: f64| {
        let (ln_marginal, ln_start) =
            (equilibrium.marginal().ln_density(y), state.either_side(y, |y| state.marginal(y)).ln());
        rows.iter().map(move |(h, slices)| {
            let along_y = [y - d_y, y, y + d_y].map(|y| slices[1].0.ln_density(y));
            let along_h = slices.each_ref().map(|(slice, ln_h)| slice.ln_density(y) - ln_h);
            let shapes = |dh: f64, dy: f64| {
                let at = |side: f64| process.shapes.at(h + side * dh, y + side * dy);
                // Past h = 0 the radius has turned, and with it the sign of ρ.
                let turned = |[t, l, rho]: [f64; 3]| [t, l, rho * (h - dh).signum()];
                (wide, if process.varies() { [turned(at(-1.0)), at(0.0), at(1.0)] } else { [[1.0, 1.0, 0.0]; 3] })
            };
            let [curvature_y, slope_y] =
                rates(transport.longitudinal_diffusivity, 1, (d_y, along_y), shapes(0.0, wide), survey.typical);
            let [curvature_h, slope_h] =
                rates(transport.transverse_diffusivity, 0, (d, along_h), shapes(wide, 0.0), survey.typical);
            let ln_lingering = if curvature_y < LEFT { ln_start + along_y[1] - ln_marginal } else { f64::NEG_INFINITY };
            let (curvature, slope) = (curvature_y + curvature_h, slope_y + slope_h);
            Probe {
                ln_equilibrium: along_y[1],
                ln_initial: state.either_side(y, |y| state.density(*h, y)).ln(),
                ln_lingering,
                curvature,
                slope,
            }
        })
    };
    rapidities(y_max, 100.0).flat_map(column).collect()
}

/// Heun's average keeps the width of a settled Gaussian to second order, and two stages keep it to third. They gain less
/// along h, and least where a power law's force levels off, since the core then trades particles with a long tail.
fn heun_factor(process: &Process) -> f64 {
    match (process.varies(), process.transport.is_instant()) {
        (false, _) => 1.05,
        (true, true) => 0.35,
        (true, false) => (0.42 - 2.0 / process.thermal.tail_exponent).min(0.7),
    }
}

impl Stiffness {
    pub fn new(process: &Process, equilibrium: &Equilibrium, survey: &Survey) -> Self {
        let probes = probes(process, equilibrium, survey);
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
        // A step must not leap over a feature that is too narrow for the probes.
        let transverse = if process.transport.is_instant() { 0.0 } else { process.transport.transverse_diffusivity };
        let typical =
            (survey.typical[0] * transverse).max(survey.typical[1] * process.transport.longitudinal_diffusivity);
        let narrow = if survey.length < 0.1 { 0.1 * typical / survey.length.max(1.0 / 64.0).powi(2) } else { 0.0 };
        Self {
            settled: largest(|probe| probe.curvature, |probe| probe.ln_equilibrium, 5.0).max(lingering).max(narrow),
            initial: largest(|probe| probe.curvature, |probe| probe.ln_initial, 9.0),
            heun_factor: heun_factor(process),
            front: largest(front, |probe| probe.ln_initial, 5.0),
        }
    }

    fn rate(self, scheme: Scheme) -> f64 {
        match scheme {
            Scheme::Heun => (self.heun_factor * self.settled).hypot(0.35 * self.front),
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
