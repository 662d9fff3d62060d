//! From random bits to particles, by inverse distribution functions.
//!
//! A quantile function is tabulated against v = ln(u / (1 − u)), in which its tails are smooth.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use statrs::function::erf::erfc_inv;

use super::cubic::{Cells, Places, piece, polynomial};
use super::gather::{Entry, Lookup};
use super::math::{flip, ln, positive};
use super::{Column, Cubic, Vector, lanes, lanes_mut, load};

/// No 32 bits give a larger |v|.
pub const LOGIT_LIMIT: f64 = 22.25;

/// The v of 32 random bits, in plain `f64`.
pub fn logit(bits: u32) -> f64 {
    ((f64::from(bits >> 1) + 0.5) / (f64::from(!bits >> 1) + 0.5)).ln()
}

/// The quantile function of the standard normal distribution, for v ≥ 0.
pub static NORMAL: LazyLock<Cubic> = LazyLock::new(|| {
    let quantile = |v: f64| std::f64::consts::SQRT_2 * erfc_inv(2.0 / (1.0 + v.exp()));
    Cubic::new(0.0, LOGIT_LIMIT, Cubic::IN_REGISTERS, quantile)
});

/// The quantile function of one variable given a rapidity y: cubic in v, and linear between rows in y.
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
        let (rows, logits) =
            (Cells::new(low, high, Self::ROWS - 1), Cells::new(-LOGIT_LIMIT, LOGIT_LIMIT, Self::PIECES));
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
}

impl Vector {
    fn logits(self, bits: &[u32], out: &mut [f32]) {
        dispatch!(self.level, simd => {
            for (out, bits) in lanes_mut(out).iter_mut().zip(lanes(bits)) {
                let bits = u32x16::load_array_ref(simd, bits);
                *out = *ln::<_, 0>(positive(bits) / positive(!bits));
            }
        });
    }

    pub fn quantiles(self, quantile: &Cubic, bits: &[u32], out: &mut [f32]) {
        self.logits(bits, out);
        let mut room = Places::default();
        dispatch!(self.level, simd => {
            let quantile = quantile.prepare::<_, false>(simd, out, &mut room);
            for (i, out) in lanes_mut(out).iter_mut().enumerate() {
                *out = *quantile.at(i, load(simd, out));
            }
        });
    }

    /// Draws from a distribution that is symmetric about 0, and tabulated for v ≥ 0.
    pub fn symmetric_quantiles(self, quantile: &Cubic, bits: &[u32], out: &mut [f32]) {
        self.logits(bits, out);
        let mut room = Places::default();
        dispatch!(self.level, simd => {
            let quantile = quantile.prepare::<_, true>(simd, out, &mut room);
            for (i, out) in lanes_mut(out).iter_mut().enumerate() {
                let v = load(simd, out);
                *out = *flip(quantile.at(i, v.abs()), v.bitcast());
            }
        });
    }

    /// Draws from a conditional distribution. The random bits are overwritten.
    pub fn conditional_quantiles(self, quantile: &QuantileRows, bits: &mut [u32], y: &[f32], out: &mut [f32]) {
        self.logits(bits, out);
        let &QuantileRows { centre, inverse_scale, even, rows, logits, ref pieces } = quantile;
        let (mut betweens, [mut lower, mut upper]) = (Column::<f32>::default(), <[Column<u32>; 2]>::default());
        let (lower, upper) = (lanes_mut(&mut lower[..out.len()]), lanes_mut(&mut upper[..out.len()]));
        let indices = lanes_mut(bits);
        let (out, betweens) = (lanes_mut(out), lanes_mut(&mut betweens));
        dispatch!(self.level, simd => {
            let lower = Lookup::new(pieces.as_chunks::<1>().0, lower, #[inline(always)] |i| {
                let y = load(simd, &lanes(y)[i]);
                let offset = if even { y.abs() } else { y } - centre;
                let s = flip(offset.abs().mul_add(inverse_scale, 1.0).sqrt() - 1.0, offset.bitcast());
                let ((row, between), (piece, t)) = (rows.locate(s), logits.locate(load(simd, &out[i])));
                let index = row * QuantileRows::PIECES as u32 + piece;
                (indices[i], betweens[i], out[i]) = (*index, *between, *t);
                index
            });
            let upper = Lookup::new(pieces.as_chunks::<1>().0, upper, #[inline(always)] |i| {
                u32x16::load_array_ref(simd, &indices[i]) + QuantileRows::PIECES as u32
            });
            for (i, (out, between)) in out.iter_mut().zip(&*betweens).enumerate() {
                let t = load(simd, out);
                let (below, above) = (polynomial(lower.gather(simd, i)[0], t), polynomial(upper.gather(simd, i)[0], t));
                *out = *(above - below).mul_add(load(simd, between), below);
            }
        });
    }
}
