//! From random bits to particles, by inverse distribution functions, and from particles to what is binned.
//!
//! A quantile function is tabulated against v = ln(u / (1 − u)), in which its tails are smooth.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, i32x16, u32x16};

use super::cubic::{Cells, piece, polynomial};
use super::gather::{Entry, gather};
use super::math::{exp, flip, ln, positive};
use super::{Cubic, LANES, Vector, lanes, lanes_mut, load};

/// No 32 bits give a larger |v|.
pub const LOGIT_LIMIT: f64 = 22.25;

#[inline(always)]
fn logit<S: Simd>(simd: S, bits: &[u32; LANES]) -> f32x16<S> {
    let bits = u32x16::load_array_ref(simd, bits);
    ln::<S, 0>(positive(bits) / positive(!bits))
}

/// The quantile function of H given Y: cubic in v, and linear between rows in y.
///
/// Rows are equal steps in ±(√(1 + |y − centre| / scale) − 1), and so are closest near the centre.
#[derive(Debug, Clone)]
pub struct QuantileRows {
    centre: f32,
    inverse_scale: f32,
    /// Whether the rows are in |y|.
    even: bool,
    rows: Cells,
    logits: Cells,
    pieces: Vec<Entry>,
}

impl QuantileRows {
    const PIECES: usize = 128;
    const ROWS: usize = 200;

    /// `row(y)` is the quantile function at y. A range that starts at 0 is taken to be even in y.
    pub fn new<F: Fn(f64) -> f64>(range: [f64; 2], centre: f64, scale: f64, row: impl Fn(f64) -> F) -> Self {
        let [low, high] = range.map(|y| ((1.0 + (y - centre).abs() / scale).sqrt() - 1.0).copysign(y - centre));
        let (rows, logits) = (Cells::new(low, high, Self::ROWS - 1), Cells::new(-LOGIT_LIMIT, LOGIT_LIMIT, Self::PIECES));
        let mut exact = Vec::with_capacity(Self::ROWS * Self::PIECES);
        for index in 0..Self::ROWS {
            let s = rows.position(index as f64);
            let quantile = row(centre + scale * s * (s.abs() + 2.0));
            exact.extend((0..Self::PIECES).map(|i| piece(|t| quantile(logits.position(i as f64 + t)))));
        }
        // Straight lines between rows lie too high by a twelfth of the second difference, on average.
        let mut pieces = exact.clone();
        for (i, entry) in pieces.iter_mut().enumerate().take(exact.len() - 2 * Self::PIECES).skip(2 * Self::PIECES) {
            let neighbours = exact[i - Self::PIECES].0.iter().zip(exact[i + Self::PIECES].0);
            entry.0.iter_mut().zip(neighbours).for_each(|(c, (below, above))| *c -= (below + above - 2.0 * *c) / 12.0);
        }
        let (centre, inverse_scale) = (centre as f32, scale.recip() as f32);
        Self { centre, inverse_scale, even: range[0] == 0.0, rows, logits, pieces }
    }

    #[inline(always)]
    fn lanes<S: Simd>(&self, y: f32x16<S>, v: f32x16<S>) -> f32x16<S> {
        let offset = if self.even { y.abs() } else { y } - self.centre;
        let s = flip(offset.abs().mul_add(self.inverse_scale, 1.0).sqrt() - 1.0, offset.bitcast());
        let ((row, between), (piece, t)) = (self.rows.locate(s), self.logits.locate(v));
        let index = row * Self::PIECES as u32 + piece;
        let below = polynomial(gather(&self.pieces, index), t);
        let above = polynomial(gather(&self.pieces[Self::PIECES..], index), t);
        (above - below).mul_add(between, below).max(1e-9)
    }
}

impl Vector {
    pub fn quantiles(self, quantile: &Cubic, bits: &[u32], out: &mut [f32]) {
        dispatch!(self.level, simd => {
            let quantile = quantile.loaded(simd);
            for (out, bits) in lanes_mut(out).iter_mut().zip(lanes(bits)) {
                *out = *quantile.at(logit(simd, bits));
            }
        });
    }

    /// Of a distribution that is symmetric about 0, and tabulated for v ≥ 0.
    pub fn symmetric_quantiles(self, quantile: &Cubic, bits: &[u32], out: &mut [f32]) {
        dispatch!(self.level, simd => {
            let quantile = quantile.loaded(simd);
            for (out, bits) in lanes_mut(out).iter_mut().zip(lanes(bits)) {
                let v = logit(simd, bits);
                *out = *flip(quantile.at(v.abs()), v.bitcast());
            }
        });
    }

    pub fn conditional_quantiles(self, quantile: &QuantileRows, bits: &[u32], y: &[f32], h: &mut [f32]) {
        dispatch!(self.level, simd => {
            for (h, bits) in lanes_mut(h).iter_mut().zip(lanes(bits)) {
                *h = *logit(simd, bits);
            }
            for (h, y) in lanes_mut(h).iter_mut().zip(lanes(y)) {
                *h = *quantile.lanes(load(simd, y), load(simd, h));
            }
        });
    }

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
                *eta = *flip(ln::<_, 0>(sinh + sinh.mul_add(sinh, 1.0).sqrt()), y.bitcast());
            }
        });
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
