//! The stiffness of a process with the thermal equilibrium, from a lattice of probes.
//!
//! Particles stay where the equilibrium is above e⁻⁵ of its peak and, at the rapidities that they are slow to leave,
//! where its conditional in h is. They start where the initial state is above e⁻⁹ of its peak.

use super::stiffness::{LEFT, Stiffness, front};
use crate::physics::{AveragedShape, Flowing, Process, Relaxation};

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

fn probes(relaxation: &Relaxation, flowing: &Flowing) -> Vec<Probe> {
    let Relaxation { process, start, survey, .. } = relaxation;
    let transport = process.transport;
    let (broad, narrow) = (flowing.fireball.thermal_width, flowing.fireball.rapidity_width);
    // The differences of the shapes span this width too, and so leave no gap in which a kink could hide.
    let width = broad.min(0.5) / 2.0;
    let places = |range: f64, most: f64| {
        let count = (range / width).ceil().clamp(16.0, most);
        (0..count as usize).map(move |i| range * (i as f64 + 0.5) / count)
    };
    // A fast source has an edge that is too narrow for the other probes.
    let on_edge = (0..if narrow < broad { 24 } else { 0 })
        .map(|i| (flowing.flow_rapidity + f64::from(i - 8) * narrow / 4.0).abs());
    let y_max = start.rapidity_limit().max(flowing.rapidity_reach(5.0));
    let rapidities: Vec<f64> =
        places(y_max, if transport.is_instant() { 150.0 } else { 100.0 }).chain(on_edge).collect();
    let started = start.either_side(&rapidities, |side| start.marginals(side));
    let (d, d_y) = (width / 4.0, width.min(narrow / 2.0) / 4.0);
    if transport.is_instant() {
        let shape =
            process.has_varying_noise().then(|| AveragedShape::new(relaxation, [0.0, y_max + width], survey.length));
        let probe = |(&y, started): (&f64, f64)| {
            let along_y = [y - d_y, y, y + d_y].map(|y| flowing.ln_marginal(y));
            let shapes = [y - width, y, y + width].map(|y| [1.0, shape.as_ref().map_or(1.0, |shape| shape.at(y)), 0.0]);
            let [curvature, slope] =
                rates(transport.longitudinal_diffusivity, 1, (d_y, along_y), (width, shapes), survey.typical);
            Probe {
                ln_equilibrium: along_y[1],
                ln_initial: started.ln(),
                ln_lingering: f64::NEG_INFINITY,
                curvature,
                slope,
            }
        };
        return rapidities.iter().zip(started).map(probe).collect();
    }
    let mut probes = Vec::new();
    for h in places(start.highest_at_centre.max(flowing.transverse_reach(5.0, 24.0)), 60.0) {
        let slices = [(h - d).abs().max(1e-9), h, h + d].map(|h| (flowing.along_y(h), h.ln()));
        let initial = start.either_side(&rapidities, |side| start.rows(side).at(h));
        for ((&y, started), initial) in rapidities.iter().zip(&started).zip(initial) {
            let along_y = [y - d_y, y, y + d_y].map(&slices[1].0);
            let along_h = slices.each_ref().map(|(slice, ln_h)| slice(y) - ln_h);
            let shapes = |dh: f64, dy: f64| {
                let at = |side: f64| process.shapes.at(h + side * dh, y + side * dy);
                // Past h = 0 the radius has turned, and with it the sign of ρ.
                let turned = |[t, l, rho]: [f64; 3]| [t, l, rho * (h - dh).signum()];
                (
                    width,
                    if process.has_varying_noise() {
                        [turned(at(-1.0)), at(0.0), at(1.0)]
                    } else {
                        [[1.0, 1.0, 0.0]; 3]
                    },
                )
            };
            let [curvature_y, slope_y] =
                rates(transport.longitudinal_diffusivity, 1, (d_y, along_y), shapes(0.0, width), survey.typical);
            let [curvature_h, slope_h] =
                rates(transport.transverse_diffusivity, 0, (d, along_h), shapes(width, 0.0), survey.typical);
            let ln_lingering = started.ln() + along_y[1] - flowing.ln_marginal(y);
            probes.push(Probe {
                ln_equilibrium: along_y[1],
                ln_initial: initial.ln(),
                ln_lingering: if curvature_y < LEFT { ln_lingering } else { f64::NEG_INFINITY },
                curvature: curvature_y + curvature_h,
                slope: slope_y + slope_h,
            });
        }
    }
    probes
}

/// Heun's average keeps the width of a settled Gaussian to second order, and two stages keep it to third. They gain less
/// along h, and least where a power law's force levels off, since the core then trades particles with a long tail.
fn heun_factor(process: &Process) -> f64 {
    match (process.has_varying_noise(), process.transport.is_instant()) {
        (false, _) => 1.05,
        (true, true) => 0.35,
        (true, false) => (0.42 - 2.0 / process.setting.thermal.tail_exponent).min(0.7),
    }
}

pub fn stiffness(relaxation: &Relaxation, flowing: &Flowing) -> Stiffness {
    let probes = probes(relaxation, flowing);
    let largest = |value: fn(&Probe) -> f64, ln_density: fn(&Probe) -> f64, fall: f64| {
        let level = probes.iter().map(ln_density).fold(f64::NEG_INFINITY, f64::max) - fall;
        probes.iter().filter(|probe| ln_density(probe) > level).map(value).fold(0.0, f64::max)
    };
    let lingering = largest(|probe| probe.curvature, |probe| probe.ln_lingering, 5.0);
    Stiffness {
        settled: largest(|probe| probe.curvature, |probe| probe.ln_equilibrium, 5.0).max(lingering),
        initial: largest(|probe| probe.curvature, |probe| probe.ln_initial, 9.0),
        front: largest(|probe| front(probe.curvature, probe.slope), |probe| probe.ln_initial, 5.0),
        heun_factor: heun_factor(&relaxation.process),
        fewest_steps: 0.0,
    }
}
