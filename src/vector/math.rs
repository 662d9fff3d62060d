//! Elementary functions to about 2·10⁻⁷. The polynomials are Chebyshev fits.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

/// Coefficients run from the highest power down.
#[inline(always)]
fn horner<S: Simd, const N: usize>(x: f32x16<S>, coefficients: [f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// x, negated where the top bit of `sign` is set.
#[inline(always)]
pub fn flip<S: Simd>(x: f32x16<S>, sign: u32x16<S>) -> f32x16<S> {
    (x.bitcast::<u32x16<S>>() ^ (sign & 0x8000_0000)).bitcast()
}

/// The top 31 bits, plus one half: uniform on (0, 2³¹].
#[inline(always)]
pub fn positive<S: Simd>(bits: u32x16<S>) -> f32x16<S> {
    (bits >> 1).bitcast::<i32x16<S>>().to_float::<f32x16<S>>() + 0.5
}

/// ln(x / 2^SHIFT) of a positive normal number.
#[inline(always)]
pub fn ln<S: Simd, const SHIFT: i32>(x: f32x16<S>) -> f32x16<S> {
    // x = 2^exponent · (1 + m), with 1 + m between √½ and √2.
    let lowest = FRAC_1_SQRT_2.to_bits() as i32;
    let bits = x.bitcast::<i32x16<S>>() - (lowest + (SHIFT << 23));
    let exponent: f32x16<S> = (bits >> 23).to_float();
    let m = ((bits & 0x007f_ffff) + lowest).bitcast::<f32x16<S>>() - 1.0;
    let series = horner(
        m,
        [
            -0.098_953_51,
            0.161_262_48,
            -0.172_782_06,
            0.199_133_49,
            -0.249_689_07,
            0.333_346_07,
            -0.500_003_76,
            0.999_999_94,
        ],
    );
    m.mul_add(series, exponent * LN_2)
}

/// eˣ for |x| < 87.
#[inline(always)]
pub fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let exponent = (x * LOG2_E).round_ties_even();
    // ln 2 in two parts, the first of which multiplies exactly.
    let rest = exponent.mul_add(2.121_944_4e-4, exponent.mul_add(-0.693_359_4, x));
    let series = horner(rest, [0.008_369_154, 0.041_917_544, 0.166_665_05, 0.499_988_7, 1.0, 1.000_000_1]);
    (series.bitcast::<i32x16<S>>() + (exponent.to_int::<i32x16<S>>() << 23)).bitcast()
}

/// √2 cos θ and √2 sin θ, for θ = (π/2)·x / 2³¹.
#[inline(always)]
#[allow(clippy::approx_constant, reason = "the constant term is fitted with the others")]
pub fn half_circle<S: Simd>(x: f32x16<S>) -> [f32x16<S>; 2] {
    let t = x * 2.0_f32.powi(-31);
    let square = t * t;
    [
        horner(square, [0.001_213_585_4, -0.029_430_512, 0.358_716_22, -1.744_712_7, 1.414_213_5]),
        t * horner(square, [0.000_214_496_18, -0.006_610_237_5, 0.112_698_56, -0.913_530_7, 2.221_441_5]),
    ]
}
