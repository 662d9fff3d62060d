//! How many steps a process needs.
//!
//! A scheme of weak order p leaves a relative bias of about (rate / steps)^p in the bins above 1 % of a
//! spectrum's peak. The constants in that rate are upper envelopes, fitted to the grid solver at random parameters
//! and random formulas; `benches/step_bias.rs` checks them.

use crate::physics::Relaxation;
use crate::vector::Scheme;

/// The rates, per unit δ, at which the drift changes along a particle's way.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Stiffness {
    /// The largest D·|Φ″| where particles stay.
    pub settled: f64,
    /// The largest where they start. A steep tail makes it far larger.
    pub initial: f64,
    /// Particles that drift in from far away form a front, narrow beside the way it has come, in which a small
    /// lag shows. This is D·|Φ″| · (D·Φ′²)^¼ at the end of that way.
    pub front: f64,
    /// The factor on `settled` for Heun's scheme.
    pub heun_factor: f64,
    /// With fewer steps, the drift would meet its cap.
    pub fewest_steps: f64,
}

/// By δ = 1 a particle has left a slope on which D·|Φ″| is larger than this.
pub const LEFT: f64 = 3.0;

/// The front of particles that start where D·|Φ″| is `curvature` and D·Φ′² is `slope`. On the way out of a steep
/// tail, the slope falls in step with the curvature.
pub fn front(curvature: f64, slope: f64) -> f64 {
    let left = (LEFT / curvature).min(1.0);
    left * curvature * (left * left * slope).powf(0.25)
}

/// The rate that keeps a step from leaping over a feature of the shapes that is too narrow to be probed.
pub(super) fn rate_of_narrow_shapes(Relaxation { process, survey, .. }: &Relaxation) -> f64 {
    let transport = process.transport;
    let transverse = if transport.is_instant() { 0.0 } else { transport.transverse_diffusivity };
    let typical = (survey.typical[0] * transverse).max(survey.typical[1] * transport.longitudinal_diffusivity);
    if survey.length < 0.1 { 0.1 * typical / survey.length.max(1.0 / 64.0).powi(2) } else { 0.0 }
}

impl Stiffness {
    fn rate(self, scheme: Scheme) -> f64 {
        match scheme {
            Scheme::Heun => (self.heun_factor * self.settled).hypot(0.35 * self.front),
            Scheme::Euler => (2.2 * self.settled).hypot(1.5 * self.front),
        }
    }

    pub fn bias(self, scheme: Scheme, steps: usize) -> f64 {
        // A drift that is capped falls short by the part that is cut off.
        (self.rate(scheme) / steps as f64).powf(scheme.weak_order()).max(1.0 - steps as f64 / self.fewest_steps)
    }

    /// The steps that keep the bias below a tolerance.
    pub fn least_steps(self, scheme: Scheme, tolerance: f64) -> f64 {
        (self.rate(scheme) / tolerance.powf(scheme.weak_order().recip())).max(2.0 * self.fewest_steps)
    }

    /// At least those steps. They come from a ladder of multiples of 4, so that a small change of a parameter seldom
    /// changes them.
    pub fn steps_for(self, scheme: Scheme, tolerance: f64) -> usize {
        let needed = self.least_steps(scheme, tolerance).clamp(16.0, 1e15);
        let rung = (needed.log2().floor() - 2.0).exp2();
        ((needed / rung).ceil() * rung) as usize
    }
}
