//! The colour-glass densities `cgc_gg` and `cgc_qg`. They are zero unless both x+ and x− are below 1.

use std::sync::Arc;

use super::interface::{BuiltIn, Columns, Density};
use crate::physics::formula::valence_quarks;
use crate::physics::parameters::Setting;
use crate::physics::quadrature::panels;

pub const GLUONS: BuiltIn = BuiltIn {
    name: "cgc_gg",
    is_thermal: false,
    is_even: |setting| setting.centre == 0.0 && setting.collision.mass_numbers[0] == setting.collision.mass_numbers[1],
    make: |setting, _| Arc::new(ColourGlass::new(Partons::Gluons, setting)),
};

pub const QUARKS: BuiltIn = BuiltIn {
    name: "cgc_qg",
    is_thermal: false,
    is_even: |_| false,
    make: |setting, _| Arc::new(ColourGlass::new(Partons::Quarks, setting)),
};

/// The projectile's partons, which scatter on the target's gluons.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Partons {
    Gluons,
    Quarks,
}

#[derive(Debug, Clone)]
pub struct ColourGlass {
    partons: Partons,
    setting: Setting,
    x_at_rest: f64,
    /// A^(1/3) S / m² of the nuclei that give x+ and x−, so that Qs²(x) / m² = saturation · x^(−λ).
    saturation: [f64; 2],
}

/// What the density needs of h alone: sinh h, cosh h, and x^(−λ) at y = 0 of the nucleon–nucleon frame.
#[derive(Clone, Copy)]
struct Transverse {
    sinh: f64,
    cosh: f64,
    growth: f64,
}

/// What the density needs of y alone: the factors on x+ and on x−^(−λ).
#[derive(Clone, Copy)]
struct Boost {
    factor: f64,
    growth: f64,
}

impl ColourGlass {
    fn new(partons: Partons, setting: &Setting) -> Self {
        let scale = setting.saturation.scale / setting.mass.powi(2);
        let saturation = setting.collision.mass_numbers.map(|nucleons| nucleons.cbrt() * scale);
        Self { partons, setting: *setting, x_at_rest: setting.x_at_rest(), saturation }
    }

    fn transverse(&self, h: f64) -> Transverse {
        let sinh = h.sinh();
        let cosh = (1.0 + sinh * sinh).sqrt();
        Transverse { sinh, cosh, growth: (self.x_at_rest * cosh).powf(-self.setting.saturation.exponent) }
    }

    fn boost(&self, y: f64) -> Boost {
        let y = y + self.setting.centre;
        Boost { factor: y.exp(), growth: (self.setting.saturation.exponent * y).exp() }
    }

    /// The density is factor · e^exponent. The two are kept apart, since the exponential may underflow.
    fn terms(&self, Transverse { sinh, cosh, growth }: Transverse, boost: Boost) -> (f64, f64) {
        let (forward, backward) = (self.x_at_rest * cosh * boost.factor, self.x_at_rest * cosh / boost.factor);
        if forward >= 1.0 || backward >= 1.0 {
            return (0.0, 0.0);
        }
        let pt_squared = sinh * sinh;
        let scales = [self.saturation[0] * growth / boost.growth, self.saturation[1] * growth * boost.growth];
        match self.partons {
            // g(x) = (1−x)⁴ min(pT², Qs²) / sinh²h
            Partons::Gluons => {
                let gluons = |scale: f64, x: f64| (1.0 - x).powi(4) * (scale / pt_squared).min(1.0);
                (sinh * cosh * gluons(scales[0], forward) * gluons(scales[1], backward), 0.0)
            }
            // φ(x) = (4π/q) exp(−pT²/q) (1−x)⁴, q = (4/9) Qs²
            Partons::Quarks => {
                let q = 4.0 / 9.0 * scales[1];
                (sinh * cosh * valence_quarks(forward) / q * (1.0 - backward).powi(4), -pt_squared / q)
            }
        }
    }

    fn value(&self, transverse: Transverse, boost: Boost) -> f64 {
        let (factor, exponent) = self.terms(transverse, boost);
        if exponent == 0.0 { factor } else { factor * exponent.exp() }
    }

    /// f against h at one rapidity. It is not normalised.
    pub fn along_h(&self, y: f64) -> impl Fn(f64) -> f64 {
        let boost = self.boost(y);
        move |h| self.value(self.transverse(h), boost)
    }

    /// f itself at fixed rapidities, which is quicker than its logarithm.
    pub fn rows(&self, rapidities: &[f64]) -> Columns<'_> {
        self.each(rapidities, Self::value)
    }

    fn each(
        &self,
        rapidities: &[f64],
        value: impl Fn(&Self, Transverse, Boost) -> f64 + Send + Sync + 'static,
    ) -> Columns<'_> {
        let boosts: Vec<Boost> = rapidities.iter().map(|&y| self.boost(y)).collect();
        Columns::new(boosts.len(), move |h, range| {
            let transverse = self.transverse(h);
            boosts[range].iter().map(|&boost| value(self, transverse, boost)).collect()
        })
    }

    /// The h at which pT² = factor · Qs²(x) of a nucleus.
    fn saturation_point(&self, nucleus: usize, factor: f64, y: f64) -> f64 {
        let (exponent, y) = (self.setting.saturation.exponent, y + self.setting.centre);
        let at_rest = self.x_at_rest * if nucleus == 0 { y } else { -y }.exp();
        // The map of sinh²h contracts by λ/2 or better.
        let next =
            |square: f64, _| factor * self.saturation[nucleus] * (at_rest * (1.0 + square).sqrt()).powf(-exponent);
        (0..if exponent > 0.3 { 16 } else { 8 }).fold(0.0, next).sqrt().asinh()
    }

    /// The h above which the density at y is zero, or below e⁻⁴⁰ of its peak.
    pub fn transverse_limit(&self, y: f64) -> f64 {
        let kinematic = self.setting.highest_allowed(y);
        match self.partons {
            Partons::Gluons => kinematic,
            Partons::Quarks => kinematic.min(self.saturation_point(1, 20.0, y)),
        }
    }

    /// Rising h from 0 to that limit, between which the density at y has no kink.
    pub fn smooth_pieces(&self, y: f64) -> [f64; 4] {
        let limit = self.transverse_limit(y);
        let [a, b] = match self.partons {
            Partons::Gluons => [0, 1].map(|nucleus| self.saturation_point(nucleus, 1.0, y)),
            Partons::Quarks => [0.4, 4.0].map(|factor| self.saturation_point(1, factor, y)),
        };
        [0.0, a.min(b).min(limit), a.max(b).min(limit), limit]
    }

    /// ∫ f dh
    pub fn marginal(&self, y: f64) -> f64 {
        let (edges, density) = (self.smooth_pieces(y), self.along_h(y));
        let pieces = edges.windows(2).filter(|piece| piece[1] > piece[0]);
        pieces.flat_map(|piece| panels(10, piece[0], piece[1], 2.5)).map(|(h, weight)| weight * density(h)).sum()
    }
}

impl Density for ColourGlass {
    fn columns(&self, rapidities: &[f64]) -> Columns<'_> {
        self.each(rapidities, |state, transverse, boost| {
            let (factor, exponent) = state.terms(transverse, boost);
            factor.ln() + exponent
        })
    }

    fn ln_norm(&self) -> f64 {
        let [low, high] = self.setting.allowed_rapidities(0.0);
        panels(4, low, high, 0.5).map(|(y, weight)| weight * self.marginal(y)).sum::<f64>().ln()
    }
}
