//! From particles to the numbers that they are binned by.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, i32x16, u32x16};

use super::math::{exp, flip, ln};
use super::{Vector, lanes, lanes_mut, load};

impl Vector {
    /// sinh η = sinh y / tanh h
    pub fn pseudorapidities(self, h: &[f32], y: &[f32], eta: &mut [f32]) {
        dispatch!(self.level, simd => {
            for (eta, (h, y)) in lanes_mut(eta).iter_mut().zip(lanes(h).iter().zip(lanes(y))) {
                let (h, y) = (load(simd, h).min(12.0), load(simd, y));
                let (boost, growth) = (exp(y.abs().min(24.0)), exp(h + h));
                // e^(2h) − 1 loses its digits at small h, where the series takes over.
                let series = h.mul_add(1.0 / 3.0, 2.0 / 3.0).mul_add(h, 1.0).mul_add(h, 1.0) * (h + h);
                let excess = h.simd_lt(0.05).select(series, growth - 1.0).max(1e-8);
                let sinh = boost.mul_add(boost, -1.0).abs() * (growth + 1.0) / (boost * (excess + excess));
                *eta = *sinh;
            }
            for (eta, y) in lanes_mut(&mut eta[..h.len()]).iter_mut().zip(lanes(y)) {
                let sinh = load(simd, eta);
                *eta = *flip(ln::<_, 0>(sinh + sinh.mul_add(sinh, 1.0).sqrt()), load(simd, y).bitcast());
            }
        });
    }

    /// Σ weight · (1, sinh h, cosh h eʸ, cosh h e⁻ʸ)
    pub fn moments(self, h: &[f32], y: &[f32], weights: &[f32]) -> [f64; 4] {
        dispatch!(self.level, simd => {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (weight, (h, y)) in lanes(weights).iter().zip(lanes(h).iter().zip(lanes(y))) {
                let (weight, growth) = (load(simd, weight), exp(load(simd, h).min(32.0)));
                let (boost, fall) = (exp(load(simd, y).min(40.0).max(-40.0)), f32x16::splat(simd, 1.0) / growth);
                let mt = weight * (growth + fall) * 0.5;
                sums = [sums[0] + weight, sums[1] + weight * (growth - fall) * 0.5, sums[2] + mt * boost, sums[3] + mt / boost];
            }
            sums.map(|sum| (*sum).into_iter().map(f64::from).sum())
        })
    }

    /// ⌊(x − low) · scale⌋, kept within 0 and `last`.
    pub fn slots(self, x: &[f32], low: f32, scale: f32, last: f32, out: &mut [u32]) {
        dispatch!(self.level, simd => {
            for (out, x) in lanes_mut(out).iter_mut().zip(lanes(x)) {
                let slot = ((load(simd, x) - low) * scale).max(0.0).min(last);
                *out = *slot.to_int::<i32x16<_>>().bitcast::<u32x16<_>>();
            }
        });
    }
}
