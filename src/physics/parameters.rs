//! The numbers that densities and diffusivities depend on.

use super::kinematics::{NUCLEON_MASS, beam_rapidity};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Collision {
    pub sqrt_s_nn: f64,
    /// The mass numbers of the nucleus that moves toward +y, and of the other.
    pub mass_numbers: [f64; 2],
}

impl Collision {
    pub fn beam_rapidity(self) -> f64 {
        beam_rapidity(self.sqrt_s_nn)
    }

    /// The energy of both beams, in the nucleon–nucleon frame.
    pub fn energy(self) -> f64 {
        self.mass_numbers[0].midpoint(self.mass_numbers[1]) * self.sqrt_s_nn
    }
}

/// Qs²(x) = A^(1/3) · scale · x^(−exponent)
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Saturation {
    pub exponent: f64,
    pub scale: f64,
}

/// The thermal source and its transverse flow β(r) = β_s r^ν.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Thermal {
    pub temperature: f64,
    pub surface_velocity: f64,
    pub flow_exponent: f64,
    pub tail_exponent: f64,
}

/// How fast one source diffuses. Diffusivities are D·Δt.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transport {
    pub longitudinal_diffusivity: f64,
    pub transverse_diffusivity: f64,
}

impl Transport {
    /// Whether H given Y is in equilibrium at any δ > 0.
    pub fn is_instant(self) -> bool {
        self.transverse_diffusivity.is_infinite()
    }

    /// The transport that reaches at δ = 1 the state which this one has at `delta`. No law depends on time, so only
    /// the product of time and diffusivity counts. At δ = 0 nothing has moved, not even in the instant limit.
    pub fn until(self, delta: f64) -> Self {
        let scaled = |diffusivity: f64| if delta > 0.0 { delta * diffusivity } else { 0.0 };
        Self {
            longitudinal_diffusivity: scaled(self.longitudinal_diffusivity),
            transverse_diffusivity: scaled(self.transverse_diffusivity),
        }
    }
}

/// All that a built-in density may depend on.
///
/// A density's rapidity counts from `centre`, in the direction of its source.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Setting {
    pub mass: f64,
    /// The nucleus that moves in the source's direction comes first.
    pub collision: Collision,
    pub saturation: Saturation,
    pub thermal: Thermal,
    /// y_s, the half-width of the longitudinal flow.
    pub flow_rapidity: f64,
    /// y₀ in the nucleon–nucleon frame, in the source's direction.
    pub centre: f64,
}

impl Setting {
    /// The momentum fractions are x± = x_at_rest · cosh h · e^(±y), with y in the nucleon–nucleon frame.
    pub fn x_at_rest(&self) -> f64 {
        self.mass / (2.0 * NUCLEON_MASS * self.collision.beam_rapidity().sinh())
    }

    /// The rapidity in the nucleon–nucleon frame at which x = 1 for pT = 0.
    pub fn kinematic_limit(&self) -> f64 {
        -self.x_at_rest().ln()
    }

    /// The rapidities at which both x are below 1.
    pub fn allowed_rapidities(&self, h: f64) -> [f64; 2] {
        let limit = (self.kinematic_limit() - h.cosh().ln()).max(0.0);
        [-limit - self.centre, limit - self.centre]
    }

    /// The h below which both x are below 1.
    pub fn highest_allowed(&self, y: f64) -> f64 {
        (self.kinematic_limit() - (y + self.centre).abs()).max(0.0).exp().acosh()
    }

    /// A point in the words of a message. The rapidity is shown as it is given.
    pub fn place(&self, [h, y]: [f64; 2]) -> String {
        format!("at h = {h:.3}, y = {y:.3} (pT = {:.3} GeV for the mass {})", self.mass * h.sinh(), self.mass)
    }

    /// A point of a start or an equilibrium, with the y that its formula sees.
    pub fn place_in_density(&self, [h, y]: [f64; 2]) -> String {
        self.place([h, y + self.centre])
    }
}
