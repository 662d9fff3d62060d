//! Steps with noise that depends on the state, in plain `f64`: the reference for the kernels in `varying`.
//!
//! The Stratonovich equation is stepped in its Itô form, whose drift holds the diffusivity's gradient. A stage is
//! an Euler step with frozen coefficients, and the Euler scheme is one stage a step. Heun's average of two ends would
//! have weak order 1 here. In its place a step is two stages of half the length, of which the second takes twice its
//! own drift and covariance less those of the first. That has weak order 2: D. F. Anderson and J. C. Mattingly,
//! Commun. Math. Sci. 9 (2011) 301.
//!
//! H is the length of a two-dimensional vector, and drifts are tamed, as in `scheme`.

/// No drift carries a particle further outward in one stage.
pub const FURTHEST: f32 = 1.0;

/// The coefficients at (h, |y|).
#[derive(Debug, Clone, Copy)]
pub struct Local {
    /// The drift toward h = 0, without its 1/h, and toward y = 0.
    pub speeds: [f64; 2],
    /// t, l and ρ√(tl)
    pub shapes: [f64; 3],
}

/// What the second stage needs of the first. The vectors point along the first stage's radius.
#[derive(Debug, Clone, Copy)]
pub struct Earlier {
    inward: [f64; 2],
    shapes: [f64; 3],
    /// The cosine and the sine of the angle by which the transverse vector has turned since.
    turn: [f64; 2],
}

#[derive(Debug, Clone, Copy)]
pub struct Stage {
    pub dt: f64,
    /// √(2 D_T dt) and √(2 D_L dt): the widths of the kicks, before the shapes.
    pub deviations: [f64; 2],
    /// No drift carries a particle further than this, in h or in y.
    pub longest: f64,
}

/// The second stage's correction of a drift is far below this bound, unless the drift is too stiff for the step.
/// Then the bound keeps it from undoing the first stage.
fn limited(correction: f64, inward: f64, deviation: f64) -> f64 {
    let bound = inward.abs() + 2.0 * deviation;
    correction.clamp(-bound, bound)
}

impl Stage {
    /// How far a speed carries a particle in this stage.
    pub fn drift(self, speed: f64) -> f64 {
        (speed * self.dt).clamp(-self.longest, self.longest)
    }

    /// Turns a transverse kick into one of the longitudinal width.
    pub(super) fn ratio(self) -> f64 {
        if self.deviations[0] > 0.0 { self.deviations[1] / self.deviations[0] } else { 0.0 }
    }

    /// Kicks and moves are in y, along the transverse vector, and across it. In the instant limit only y counts.
    pub fn moves(
        self,
        local: Local,
        earlier: Option<Earlier>,
        [h, y]: [f64; 2],
        kicks: [f64; 3],
    ) -> ([f64; 3], Earlier) {
        let tamed = |speed: f64, x: f64| self.drift(speed).clamp(-f64::from(FURTHEST), x.abs()) * x.signum();
        let inward = [tamed(local.speeds[0], h), tamed(local.speeds[1], y)];
        let own = [local.shapes[0], local.shapes[1], local.shapes[2] * y.signum()];
        let Earlier { inward: before, shapes, turn: [cos, sin] } =
            earlier.unwrap_or(Earlier { inward, shapes: own, turn: [1.0, 0.0] });
        let [t, l] = [0, 1].map(|k| (2.0 * own[k] - shapes[k]).max(0.0));
        // The Cholesky factor: y takes `shared` of the transverse kicks, and the rest of its variance from its own.
        let shared = [2.0 * own[2] - shapes[2] * cos, shapes[2] * sin].map(|c| c / t.sqrt().max(1e-10));
        let taken = shared[0] * shared[0] + shared[1] * shared[1];
        let noise =
            self.ratio() * (l / taken.max(1e-30)).min(1.0).sqrt() * (shared[0] * kicks[1] + shared[1] * kicks[2]);
        let [radial, axial] = [self.deviations[0] * t.sqrt(), self.deviations[1] * l.sqrt()];
        let moves = [
            noise + (l - taken).max(0.0).sqrt() * kicks[0]
                - inward[1]
                - limited(inward[1] - before[1], inward[1], axial),
            t.sqrt() * kicks[1] - inward[0] - limited(inward[0] - before[0] * cos, inward[0], radial),
            t.sqrt() * kicks[2] - limited(before[0] * sin, inward[0], radial),
        ];
        let length = (h + moves[1]).hypot(moves[2]).max(1e-10);
        (moves, Earlier { inward, shapes: own, turn: [(h + moves[1]) / length, moves[2] / length] })
    }
}
