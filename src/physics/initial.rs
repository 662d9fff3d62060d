//! The colour-glass initial states, not normalised.
//!
//! x± = mT e^(±y) / (2 m_N sinh y_b), and the density is zero unless both are below 1.

use super::kinematics::NUCLEON_MASS;
use super::model::{Origin, Process};
use super::quadrature::panels;

#[derive(Debug, Clone, Copy)]
pub struct InitialState {
    origin: Origin,
    /// m / (2 m_N sinh y_b): x± at rest.
    x_at_rest: f64,
    /// λ
    exponent: f64,
    /// A^(1/3) S / m², so that Qs²(x) / m² = saturation · x^(−λ).
    saturation: f64,
}

/// x u_v + x d_v of MRST2001 LO at its input scale, Phys. Lett. B 531 (2002) 216.
fn valence_quarks(x: f64) -> f64 {
    let (ln_x, ln_rest, root) = (x.ln(), (1.0 - x).ln(), x.sqrt());
    0.474 * (0.30 * ln_x + 3.12 * ln_rest).exp() * (1.0 - 1.32 * root + 19.56 * x)
        + 0.668 * (0.43 * ln_x + 4.03 * ln_rest).exp() * (1.0 - 0.83 * root + 7.68 * x)
}

impl InitialState {
    pub fn new(process: &Process) -> Self {
        let Process { origin, mass, collision, saturation, .. } = *process;
        Self {
            origin,
            x_at_rest: mass / (2.0 * NUCLEON_MASS * collision.beam_rapidity().sinh()),
            exponent: saturation.exponent,
            saturation: collision.mass_number.cbrt() * saturation.scale / (mass * mass),
        }
    }

    /// Qs²(x) / m²
    fn saturation_at(&self, x: f64) -> f64 {
        self.saturation * x.powf(-self.exponent)
    }

    pub fn density(&self, h: f64, y: f64) -> f64 {
        let (sinh_h, boost) = (h.sinh(), y.exp());
        let pt_squared = sinh_h * sinh_h;
        let cosh_h = (1.0 + pt_squared).sqrt();
        let (forward, backward) = (self.x_at_rest * cosh_h * boost, self.x_at_rest * cosh_h / boost);
        if forward >= 1.0 || backward >= 1.0 {
            return 0.0;
        }
        let partons = match self.origin {
            // g(x) = (1−x)⁴ min(pT², Qs²) / sinh²h
            Origin::Central => {
                let gluons = |x: f64| (1.0 - x).powi(4) * (self.saturation_at(x) / pt_squared).min(1.0);
                gluons(forward) * gluons(backward)
            }
            // φ(x) = (4π/q) exp(−pT²/q) (1−x)⁴, q = (4/9) Qs²
            Origin::Fragmentation => {
                let q = 4.0 / 9.0 * self.saturation_at(backward);
                valence_quarks(forward) * (-pt_squared / q).exp() / q * (1.0 - backward).powi(4)
            }
        };
        sinh_h * cosh_h * partons
    }

    /// The largest |y|, where x = 1 at pT = 0.
    pub fn rapidity_limit(&self) -> f64 {
        -self.x_at_rest.ln()
    }

    /// The h at which pT² = factor · Qs²(x), with x = mT e^y / (2 m_N sinh y_b).
    fn saturation_point(&self, factor: f64, y: f64) -> f64 {
        // The map contracts by λ/2 or better.
        let next = |h: f64, _| (factor * self.saturation_at(self.x_at_rest * h.cosh() * y.exp())).sqrt().asinh();
        (0..16).fold(0.0, next)
    }

    /// The h above which the density at y is zero, or below e⁻⁴⁰ of its peak.
    pub fn transverse_limit(&self, y: f64) -> f64 {
        let kinematic = (self.rapidity_limit() - y.abs()).max(0.0).exp().acosh();
        match self.origin {
            Origin::Central => kinematic,
            Origin::Fragmentation => kinematic.min(self.saturation_point(20.0, -y)),
        }
    }

    /// The largest of those limits.
    pub fn transverse_reach(&self) -> f64 {
        (-8..=8).map(|i| self.transverse_limit(self.rapidity_limit() * f64::from(i) / 8.0)).fold(0.0, f64::max)
    }

    /// Ascending h from 0 to the limit, between which the density at y has no kink.
    pub fn smooth_pieces(&self, y: f64) -> [f64; 4] {
        let limit = self.transverse_limit(y);
        let [a, b] = match self.origin {
            Origin::Central => [y.abs(), -y.abs()].map(|y| self.saturation_point(1.0, y)),
            Origin::Fragmentation => [0.4, 4.0].map(|factor| self.saturation_point(factor, -y)),
        };
        [0.0, a.min(limit), b.min(limit), limit]
    }

    /// ∫ f dh
    pub fn marginal(&self, y: f64) -> f64 {
        let edges = self.smooth_pieces(y);
        let pieces = edges.windows(2).filter(|piece| piece[1] > piece[0]);
        pieces.flat_map(|piece| panels(10, piece[0], piece[1], 2.5)).map(|(h, w)| w * self.density(h, y)).sum()
    }
}
