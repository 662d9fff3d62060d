//! The initial states, not normalised: the colour-glass ones, or a user's.
//!
//! x± = mT e^(±y) / (2 m_N sinh y_b), and the density is zero unless both are below 1. That y is of the nucleon–nucleon
//! frame, and the y that is asked for is the process's.

use super::formula::{Formula, State};
use super::kinematics::NUCLEON_MASS;
use super::model::{Origin, Process};
use super::quadrature::panels;

#[derive(Debug, Clone, PartialEq)]
pub struct InitialState {
    origin: Origin,
    mass: f64,
    /// m / (2 m_N sinh y_b): x± at rest.
    x_at_rest: f64,
    /// λ
    exponent: f64,
    /// A^(1/3) S / m² of the nuclei that give x+ and x−, so that Qs²(x) / m² = saturation · x^(−λ).
    saturation: [f64; 2],
    centre: f64,
    /// A user's formula, and what normalises its `cgc` if it has that.
    own: Option<(Formula, Option<f64>)>,
}

/// What the density needs of h alone: sinh h, cosh h, and x^(−λ) at y = 0 of the nucleon–nucleon frame.
#[derive(Clone, Copy)]
struct Transverse {
    h: f64,
    sinh: f64,
    cosh: f64,
    growth: f64,
}

/// What it needs of y alone: the factors on x+ and on x−^(−λ).
#[derive(Clone, Copy)]
pub struct Boost {
    y: f64,
    factor: f64,
    growth: f64,
}

/// x u_v + x d_v of MRST2001 LO at its input scale, Phys. Lett. B 531 (2002) 216.
fn valence_quarks(x: f64) -> f64 {
    let (ln_x, ln_rest, root) = (x.ln(), (1.0 - x).ln(), x.sqrt());
    0.474 * (0.30 * ln_x + 3.12 * ln_rest).exp() * (1.0 - 1.32 * root + 19.56 * x)
        + 0.668 * (0.43 * ln_x + 4.03 * ln_rest).exp() * (1.0 - 0.83 * root + 7.68 * x)
}

impl InitialState {
    pub fn new(process: &Process) -> Self {
        let Process { origin, mass, collision, saturation, centre, .. } = *process;
        let plain = Self {
            origin,
            mass,
            x_at_rest: mass / (2.0 * NUCLEON_MASS * collision.beam_rapidity().sinh()),
            exponent: saturation.exponent,
            saturation: collision.mass_numbers.map(|nucleons| nucleons.cbrt() * saturation.scale / (mass * mass)),
            centre,
            own: None,
        };
        let own = |formula: &Formula| (formula.clone(), formula.uses_cgc().then(|| plain.norm().recip()));
        Self { own: process.start.as_ref().map(own), ..plain }
    }

    pub fn is_own(&self) -> bool {
        self.own.is_some()
    }

    /// Qs²(x) / m² of one of the two nuclei.
    fn saturation_at(&self, nucleus: usize, x: f64) -> f64 {
        self.saturation[nucleus] * x.powf(-self.exponent)
    }

    fn transverse(&self, h: f64) -> Transverse {
        let sinh = h.sinh();
        let cosh = (1.0 + sinh * sinh).sqrt();
        Transverse { h, sinh, cosh, growth: (self.x_at_rest * cosh).powf(-self.exponent) }
    }

    pub fn boost(&self, y: f64) -> Boost {
        let y = y + self.centre;
        Boost { y, factor: y.exp(), growth: (self.exponent * y).exp() }
    }

    /// As a user's formula gives it, which may be anything.
    pub(super) fn written(&self, h: f64, y: f64) -> f64 {
        self.written_at(self.transverse(h), self.boost(y))
    }

    fn written_at(&self, Transverse { h, sinh, cosh, growth }: Transverse, boost: Boost) -> f64 {
        let (forward, backward) = (self.x_at_rest * cosh * boost.factor, self.x_at_rest * cosh / boost.factor);
        if forward >= 1.0 || backward >= 1.0 {
            return 0.0;
        }
        let pt_squared = sinh * sinh;
        let scales = [self.saturation[0] * growth / boost.growth, self.saturation[1] * growth * boost.growth];
        let partons = || match self.origin {
            // g(x) = (1−x)⁴ min(pT², Qs²) / sinh²h
            Origin::Central => {
                let gluons = |scale: f64, x: f64| (1.0 - x).powi(4) * (scale / pt_squared).min(1.0);
                gluons(scales[0], forward) * gluons(scales[1], backward)
            }
            // φ(x) = (4π/q) exp(−pT²/q) (1−x)⁴, q = (4/9) Qs²
            Origin::Fragmentation => {
                let q = 4.0 / 9.0 * scales[1];
                valence_quarks(forward) * (-pt_squared / q).exp() / q * (1.0 - backward).powi(4)
            }
        };
        let Some((formula, scale)) = &self.own else { return sinh * cosh * partons() };
        let cgc = scale.map_or(0.0, |scale| scale * sinh * cosh * partons());
        formula.at(&State::new(self.mass, h.max(1e-12), boost.y).with_cgc(cgc))
    }

    /// Between the points that were [checked](super::Survey), a formula is kept finite and not negative.
    pub fn density(&self, h: f64, y: f64) -> f64 {
        self.densities(h)(self.boost(y))
    }

    /// The same against y, at one h.
    pub fn densities(&self, h: f64) -> impl Fn(Boost) -> f64 {
        let transverse = self.transverse(h);
        move |boost| {
            Some(self.written_at(transverse, boost))
                .filter(|density| (0.0..f64::INFINITY).contains(density))
                .unwrap_or(0.0)
        }
    }

    /// The larger of a density at y ≥ 0 and at −y.
    pub fn either_side(&self, y: f64, density: impl Fn(f64) -> f64) -> f64 {
        // Without a shift, the colour-glass states are even or lean forward, or nearly so.
        if self.is_own() || self.centre != 0.0 { density(y).max(density(-y)) } else { density(y) }
    }

    /// The rapidity in the nucleon–nucleon frame at which x = 1 for pT = 0.
    pub fn kinematic_limit(&self) -> f64 {
        -self.x_at_rest.ln()
    }

    /// Where both x are below 1.
    pub fn rapidity_range(&self, h: f64) -> [f64; 2] {
        let limit = (self.kinematic_limit() - h.cosh().ln()).max(0.0);
        [-limit - self.centre, limit - self.centre]
    }

    /// The largest |y|.
    pub fn rapidity_limit(&self) -> f64 {
        self.kinematic_limit() + self.centre.abs()
    }

    /// The range in y outside which no particle starts, or fewer than one in 10¹⁴.
    pub fn support(&self) -> [f64; 2] {
        const SPACING: f64 = 1.0 / 16.0;
        let [low, high] = self.rapidity_range(0.0);
        let nodes = if self.is_own() { ((high - low) / SPACING) as u32 } else { 0 };
        let samples: Vec<_> =
            (1..=nodes).map(|i| low + f64::from(i) * SPACING).map(|y| (y, self.marginal(y))).collect();
        let level = 1e-14 * samples.iter().map(|sample| sample.1).fold(0.0, f64::max);
        let mut filled = samples.iter().filter(|sample| sample.1 > level).map(|sample| sample.0);
        let (first, last) = (filled.clone().next(), filled.next_back());
        [first.map_or(low, |y| y - SPACING), last.map_or(high, |y| (y + SPACING).min(high))]
    }

    /// The h at which pT² = factor · Qs²(x) of a nucleus.
    fn saturation_point(&self, nucleus: usize, factor: f64, y: f64) -> f64 {
        let at_rest = self.x_at_rest * if nucleus == 0 { y + self.centre } else { -y - self.centre }.exp();
        // The map of sinh²h contracts by λ/2 or better.
        let next = |square: f64, _| factor * self.saturation_at(nucleus, at_rest * (1.0 + square).sqrt());
        (0..if self.exponent > 0.3 { 16 } else { 8 }).fold(0.0, next).sqrt().asinh()
    }

    /// The h above which the density at y is zero, or below e⁻⁴⁰ of its peak.
    pub fn transverse_limit(&self, y: f64) -> f64 {
        let kinematic = (self.kinematic_limit() - (y + self.centre).abs()).max(0.0).exp().acosh();
        match self.origin {
            Origin::Fragmentation if !self.is_own() => kinematic.min(self.saturation_point(1, 20.0, y)),
            _ => kinematic,
        }
    }

    /// That limit in the middle between the beams.
    pub fn central_limit(&self) -> f64 {
        self.transverse_limit(-self.centre)
    }

    /// The largest of those limits.
    pub fn transverse_reach(&self) -> f64 {
        let limit = |i: i32| self.transverse_limit(self.kinematic_limit() * f64::from(i) / 8.0 - self.centre);
        (-8..=8).map(limit).fold(0.0, f64::max)
    }

    /// Ascending h from 0 to the limit, between which the colour-glass density at y has no kink.
    pub fn smooth_pieces(&self, y: f64) -> [f64; 4] {
        let limit = self.transverse_limit(y);
        let [a, b] = match self.origin {
            Origin::Central => [0, 1].map(|nucleus| self.saturation_point(nucleus, 1.0, y)),
            Origin::Fragmentation => [0.4, 4.0].map(|factor| self.saturation_point(1, factor, y)),
        };
        [0.0, a.min(b).min(limit), a.max(b).min(limit), limit]
    }

    /// ∫ f dh
    pub fn marginal(&self, y: f64) -> f64 {
        let (edges, width) = (self.smooth_pieces(y), if self.is_own() { 0.35 } else { 2.5 });
        let (pieces, boost) = (edges.windows(2).filter(|piece| piece[1] > piece[0]), self.boost(y));
        pieces.flat_map(|piece| panels(10, piece[0], piece[1], width)).map(|(h, w)| w * self.densities(h)(boost)).sum()
    }

    /// ∫ f dh dy
    pub fn norm(&self) -> f64 {
        let [low, high] = self.rapidity_range(0.0);
        panels(4, low, high, if self.is_own() { 0.1 } else { 0.5 }).map(|(y, weight)| weight * self.marginal(y)).sum()
    }
}
