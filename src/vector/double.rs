//! Plain loops in `f64`, which the compiler turns into vector code. They fuse nothing, and so give the same bits with
//! every instruction set.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x4};

use super::Vector;

/// Adding it leaves a whole number in the lowest bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Does work with the chosen instruction set. The closure, and all that it calls, must be `#[inline(always)]`.
#[inline(always)]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(level(), _simd => work())
}

fn level() -> Level {
    Vector::chosen().map_or_else(|_| Level::new(), |vector| vector.level)
}

#[inline(always)]
fn transposed<S: Simd>(simd: S, [a, b, c, d]: [[f64; 4]; 4]) -> [[f64; 4]; 4] {
    let (a, c) = f64x4::simd_from(simd, a).interleave(c);
    let (b, d) = f64x4::simd_from(simd, b).interleave(d);
    let ((a, b), (c, d)) = (a.interleave(b), c.interleave(d));
    [*a, *b, *c, *d]
}

/// Turns up to `N` rows, which follow each other, into columns.
pub fn to_columns<const N: usize>(rows: &[f64], columns: &mut [[f64; N]]) {
    let length = columns.len();
    dispatch!(level(), simd => {
        for (group, rows) in rows.chunks(4 * length).enumerate() {
            let mut done = 0;
            if rows.len() == 4 * length {
                let [a, b, c, d] = [0, 1, 2, 3].map(|row| rows[row * length..][..length].as_chunks::<4>().0);
                for ((((a, b), c), d), columns) in a.iter().zip(b).zip(c).zip(d).zip(columns.as_chunks_mut::<4>().0) {
                    for (column, values) in columns.iter_mut().zip(transposed(simd, [*a, *b, *c, *d])) {
                        column.as_chunks_mut().0[group] = values;
                    }
                }
                done = length / 4 * 4;
            }
            for (lane, row) in (4 * group..).zip(rows.chunks(length)) {
                columns.iter_mut().zip(row).skip(done).for_each(|(column, value)| column[lane] = *value);
            }
        }
    });
}

/// The inverse of [`to_columns`].
pub fn from_columns<const N: usize>(columns: &[[f64; N]], rows: &mut [f64]) {
    let length = columns.len();
    dispatch!(level(), simd => {
        for (group, rows) in rows.chunks_mut(4 * length).enumerate() {
            let (mut done, mut each) = (0, rows.chunks_mut(length).map(|row| row.as_chunks_mut::<4>().0));
            if let (Some(a), Some(b), Some(c), Some(d)) = (each.next(), each.next(), each.next(), each.next()) {
                for ((((a, b), c), d), columns) in a.iter_mut().zip(b).zip(c).zip(d).zip(columns.as_chunks::<4>().0) {
                    [*a, *b, *c, *d] = transposed(simd, columns.each_ref().map(|column| column.as_chunks().0[group]));
                }
                done = length / 4 * 4;
            }
            for (lane, row) in (4 * group..).zip(rows.chunks_mut(length)) {
                columns.iter().zip(row).skip(done).for_each(|(column, value)| *value = column[lane]);
            }
        }
    });
}

/// eˣ to 10⁻¹⁴. Below −700 it stays at its value there.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let x = if x > -700.0 { x } else { -700.0 };
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    // The even and the odd terms of its series, side by side.
    let (square, mut even, mut odd) = (r * r, 1.0 / 3_628_800.0, 1.0 / 39_916_800.0);
    for [a, b] in [[40_320.0, 362_880.0], [720.0, 5040.0], [24.0, 120.0], [2.0, 6.0], [1.0, 1.0]] {
        (even, odd) = (even * square + 1.0 / a, odd * square + 1.0 / b);
    }
    let sum: f64 = even + r * odd;
    f64::from_bits(sum.to_bits().wrapping_add(rounded.to_bits() << 52))
}

/// ln x of a positive normal number, to 10⁻¹⁵.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // x = 2^exponent · m, with m between √½ and √2, and ln m = 2 atanh s.
    let (lowest, one) = (FRAC_1_SQRT_2.to_bits(), 1.0_f64.to_bits());
    let bits = x.to_bits().wrapping_add(one - lowest);
    let exponent = f64::from_bits(ROUNDER.to_bits() | (bits >> 52)) - (ROUNDER + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)).wrapping_add(lowest));
    let s = (m - 1.0) / (m + 1.0);
    let mut sum = 0.0;
    for n in [17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        sum = sum * (s * s) + 2.0 / n;
    }
    exponent * LN_2 + s * sum
}

#[cfg(test)]
mod tests {
    #[test]
    fn rows_turn_into_columns_and_back() {
        for (count, length) in [(1, 9), (4, 3), (7, 14), (16, 8)] {
            let rows: Vec<f64> = (0..count * length).map(|i| i as f64).collect();
            let (mut columns, mut back) = (vec![[0.0; 16]; length], vec![0.0; rows.len()]);
            super::to_columns(&rows, &mut columns);
            assert!(rows.iter().enumerate().all(|(i, value)| columns[i % length][i / length] == *value));
            super::from_columns(&columns, &mut back);
            assert_eq!(back, rows);
        }
    }

    #[test]
    fn exp_and_ln_are_right_over_the_whole_range() {
        for x in (-6900..=6900).map(|i| f64::from(i) / 10.0 + 0.0123) {
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 2e-14 + 2e-16 * x.abs(), "{x}");
            assert!((super::ln(x.exp()) - x).abs() < 1e-15 * x.abs().max(1.0), "{x}");
        }
    }
}
