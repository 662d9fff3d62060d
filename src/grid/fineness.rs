//! How fine the cells and the steps must be for a process.

use crate::physics::{Relaxation, Transport};

/// A start gets so many cells across the width of its narrowest hump.
pub const CELLS_IN_A_HUMP: f64 = 1.5;
/// A force is steep from these sizes on, in h and in y.
const STEEP: [f64; 2] = [100.0, 14.0];
/// A tail that falls faster than this in h gets more steps.
const FAST: f64 = 2.7;

/// Whether a process takes the fluxes of third order. Those of Scharfetter and Gummel are quicker, and are enough for
/// a constant diffusivity and the thermal equilibrium.
pub fn needs_third_order(relaxation: &Relaxation) -> bool {
    relaxation.process.has_varying_noise() || !relaxation.equilibrium.is_thermal()
}

/// The cells in a unit of length, and the steps, at a resolution of 1.
pub struct Fineness {
    /// The cells along h and along y.
    pub cells: [f64; 2],
    pub steps: f64,
    /// Whether a steep force carries particles a long way from their start, with little noise.
    pub is_swept: bool,
}

impl Fineness {
    pub fn of(relaxation: &Relaxation) -> Self {
        if relaxation.is_instant() {
            instant(relaxation)
        } else if needs_third_order(relaxation) {
            third_order(relaxation)
        } else {
            second_order(relaxation)
        }
    }
}

/// A factor on the cells for Scharfetter–Gummel fluxes. Cells must be narrow beside the thermal `width`, and beside
/// 1/|∇Φ|, or the fluxes smear what drifts in. Where |∇Φ| is far above 1/D, a steep tail has lost its particles long
/// before the end.
fn against_smearing(width: f64, force: f64, diffusivity: f64, [least, most]: [f64; 2]) -> f64 {
    let steepness = if diffusivity > 0.0 { force.abs().min(2.0 / diffusivity) / 7.0 } else { 0.0 };
    (0.3 / width).max(steepness.powi(2).clamp(least, most))
}

/// Extrapolation gains most where everything is smooth, and there fewer cells will do.
fn gentlest(relaxation: &Relaxation) -> f64 {
    if relaxation.process.has_varying_noise() || !relaxation.start.is_colour_glass() { 1.0 } else { 0.7 }
}

/// The largest force in y where the start's marginal is above e⁻³ of its peak, and the largest in h where its tail is
/// above e⁻²⁰.
fn forces_at_start(relaxation: &Relaxation) -> [f64; 2] {
    let Relaxation { process, start, equilibrium, .. } = relaxation;
    let sampled = |[low, high]: [f64; 2]| (1..64).map(|i| low + (high - low) * f64::from(i) / 64.0).collect::<Vec<_>>();
    let above = |places: &[f64], values: &[f64], fall: f64| -> Vec<f64> {
        let level = values.iter().copied().fold(0.0, f64::max) * (-fall).exp();
        places.iter().zip(values).filter(|(_, value)| **value > level).map(|(place, _)| *place).collect()
    };
    let heights = sampled([0.0, start.highest_at_centre]);
    let tail_at = |y: f64| {
        let rows = start.rows(&[y]);
        let filled = above(&heights, &heights.iter().map(|&h| rows.at(h)[0]).collect::<Vec<_>>(), 20.0);
        filled.last().copied().unwrap_or(start.highest_at_centre)
    };
    if equilibrium.is_thermal() {
        let distances = sampled([0.0, start.rapidity_limit()]);
        let filled = above(&distances, &start.either_side(&distances, |side| start.marginals(side)), 3.0);
        let edge = filled.last().copied().unwrap_or(start.rapidity_limit());
        return [equilibrium.force(tail_at(-process.setting.centre), 0.0)[0], equilibrium.marginal_force(edge)]
            .map(f64::abs);
    }
    let rapidities = sampled(start.support);
    let forces = |y: f64| {
        if relaxation.is_instant() {
            return [0.0, equilibrium.marginal_force(y)];
        }
        [equilibrium.force(tail_at(y), y)[0], equilibrium.force(1.0, y)[1]]
    };
    let filled = above(&rapidities, &start.marginals(&rapidities), 3.0);
    filled.into_iter().map(forces).fold([0.0; 2], |[h, y], own| [own[0].abs().max(h), own[1].abs().max(y)])
}

fn instant(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, start, equilibrium, survey } = relaxation;
    let diffusivity = process.transport.longitudinal_diffusivity * survey.typical[1];
    let width = equilibrium.widths()[1];
    let force = if equilibrium.is_thermal() {
        equilibrium.marginal_force(start.rapidity_limit() - 1.0)
    } else {
        forces_at_start(relaxation)[1]
    };
    let factor = against_smearing(width, force, diffusivity, [gentlest(relaxation), 12.0])
        .max((8.0 * relaxation.smooth_length()).max(0.125).recip())
        .max(CELLS_IN_A_HUMP / start.widths[1] / 8.0);
    let mut steps = 32.0 * factor.sqrt();
    if !equilibrium.is_thermal() {
        // Particles that drift as a narrow packet must not move by much of its width in a step.
        let packet = width.min(start.widths[1].hypot(diffusivity.sqrt()));
        let [low, high] = relaxation.rapidity_range(5.0);
        steps = steps.max(48.0).max((4.0 * (force * diffusivity).min(high - low) / packet).min(1024.0));
    }
    Fineness { cells: [0.0, 16.0 * factor], steps, is_swept: false }
}

/// How fast the highest particles of the start still fall at δ = 1. The tail ends in a cliff there.
fn last_speed_of_tail(Relaxation { process, start, equilibrium, .. }: &Relaxation) -> f64 {
    const STEPS: u32 = 16;
    let speed = |h: f64| {
        process.transport.transverse_diffusivity * process.shapes.at(h, 0.0)[0] * equilibrium.force(h, 0.0)[0].abs()
    };
    speed((0..STEPS).fold(start.highest_at_centre, |h, _| (h - (speed(h) / f64::from(STEPS)).min(1.0)).max(1.0)))
}

/// Fluxes of third order do not smear, so a steep potential only counts where particles start.
fn third_order(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, equilibrium, survey, .. } = relaxation;
    let forces = forces_at_start(relaxation);
    let is_steep = [0, 1].map(|axis| forces[axis] > STEEP[axis]);
    let smooth = equilibrium.widths().map(|width| width.min(2.0 * relaxation.smooth_length()));
    let mut widths = [
        (smooth[0] / 3.0).min(if is_steep[0] { 0.06 } else { 0.15 }),
        smooth[1].min(if is_steep[1] { 0.14 } else { 0.3 }),
    ];
    let mut steps = match is_steep {
        [true, _] => 48.0,
        [false, true] => 32.0,
        [false, false] => 20.0,
    };
    if !equilibrium.is_thermal() {
        // A formula's width is that of a Gaussian, and the thermal one is the scale of a soft edge.
        widths[1] = widths[1].min(equilibrium.widths()[1] / 2.0).min(0.2);
        steps = f64::max(steps, 32.0);
    }
    let is_swept = is_steep.contains(&true) && equilibrium.is_thermal() && !process.shapes.are_given()[2];
    if is_swept && is_steep[0] {
        // A cliff that moves far in one step leaves ripples behind it.
        steps *= (last_speed_of_tail(relaxation) / FAST).powf(1.5).clamp(1.0, 2.2);
    }
    // The mixed derivative is explicit, and must not carry the density across many cells in a step.
    let Transport { longitudinal_diffusivity, transverse_diffusivity } = process.transport;
    let mixed = survey.mixing * (longitudinal_diffusivity * transverse_diffusivity).sqrt();
    Fineness { cells: widths.map(f64::recip), steps: (12.0 * mixed).clamp(steps, 256.0), is_swept }
}

fn second_order(relaxation: &Relaxation) -> Fineness {
    let Relaxation { process, start, equilibrium, .. } = relaxation;
    let Transport { longitudinal_diffusivity, transverse_diffusivity } = process.transport;
    let ([across, along], edge) = (equilibrium.widths(), start.rapidity_limit() - 1.0);
    let (h_force, y_force) = (equilibrium.force(start.highest, edge)[0], equilibrium.marginal_force(edge));
    let cells = [
        10.0 * against_smearing(across, h_force, transverse_diffusivity, [1.0, 5.0]),
        8.0 * against_smearing(along, y_force, longitudinal_diffusivity, [gentlest(relaxation), 5.0]),
    ];
    let travel = (y_force * longitudinal_diffusivity).hypot(h_force * transverse_diffusivity);
    Fineness {
        cells,
        steps: if y_force.abs() > STEEP[1] { 64.0 } else { (2.0 * travel).clamp(18.0, 32.0) },
        is_swept: false,
    }
}
