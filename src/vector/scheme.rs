//! The integration schemes in plain `f64`: the reference for the vector kernels.
//!
//! In (h, y) the noise is additive, so the Stratonovich and Itô equations coincide. The drift is capped so
//! that one step cannot carry a particle past y = 0, nor further than the stage's `longest`. Without a cap, a coarse
//! step in a steep potential throws it far out on the other side. Steps that are fine enough never meet the caps.
//!
//! H is the length of a two-dimensional vector, turned before each step to point along the first axis. Its free
//! motion supplies the drift 1/h, so that nothing is singular and nothing is reflected.

use super::stage::Stage;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Stochastic Heun: Stratonovich, of weak order 2 for additive noise.
    Heun,
    /// Euler–Maruyama: Itô, of weak order 1.
    Euler,
}

impl Scheme {
    pub fn weak_order(self) -> f64 {
        match self {
            Self::Heun => 2.0,
            Self::Euler => 1.0,
        }
    }

    /// `speed(|y|)` is the drift toward 0, and `kick` is √(2D_L) ΔW.
    pub fn step_y(self, speed: impl Fn(f64) -> f64, stage: Stage, y: f64, kick: f64) -> f64 {
        let inward = |y: f64| stage.drift(speed(y.abs())).min(y.abs()) * y.signum();
        let predicted = y + kick - inward(y);
        match self {
            Self::Euler => predicted,
            Self::Heun => y + kick - inward(y).midpoint(inward(predicted)),
        }
    }

    /// The kicks are in y, along the transverse vector, and across it.
    pub fn step_hy(
        self,
        speeds: impl Fn(f64, f64) -> [f64; 2],
        stage: Stage,
        [h, y]: [f64; 2],
        kicks: [f64; 3],
    ) -> [f64; 2] {
        let inward = |h: f64, y: f64| {
            let [radial, axial] = speeds(h, y.abs());
            [stage.drift(radial).min(h), stage.drift(axial).min(y.abs()) * y.signum()]
        };
        let ([axial, along, across], first) = (kicks, inward(h, y));
        let vector = [h + along - first[0], across];
        let predicted = [vector[0].hypot(vector[1]).max(1e-10), y + axial - first[1]];
        if self == Self::Euler {
            return predicted;
        }
        let second = inward(predicted[0], predicted[1]);
        let [pull_along, pull_across] = vector.map(|x| second[0] * x / predicted[0]);
        let corrected = (h + along - first[0].midpoint(pull_along)).hypot(across - pull_across / 2.0);
        [corrected, y + axial - first[1].midpoint(second[1])]
    }
}
