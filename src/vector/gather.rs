//! Table look-ups. Four numbers come in one 128-bit load for each lane, and are then transposed, which is quicker
//! than four hardware gathers.
#![allow(unsafe_code)]

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::LANES;

/// Four numbers that never straddle a cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(16))]
pub struct Entry(pub [f32; 4]);

/// The indices of many vectors, ready to be looked up in rows of `N` entries. Loads that need not wait for their address
/// are quicker.
pub struct Lookup<'a, const N: usize> {
    table: &'a [[Entry; N]],
    /// In bytes. Each is that of a row of the table.
    offsets: &'a [[u32; LANES]],
}

impl<'a, const N: usize> Lookup<'a, N> {
    /// Takes `index(vector)` for as many vectors as there is room for. An index past the end reads the last row.
    #[inline(always)]
    pub fn new<S: Simd>(
        table: &'a [[Entry; N]],
        room: &'a mut [[u32; LANES]],
        mut index: impl FnMut(usize) -> u32x16<S>,
    ) -> Self {
        assert!(!table.is_empty());
        let size = size_of::<[Entry; N]>();
        let last = (table.len() - 1).min((1 << 31) / size) as u32;
        for (vector, offsets) in room.iter_mut().enumerate() {
            *offsets = *(index(vector).min(last) * size as u32);
        }
        Self { table, offsets: room }
    }

    /// The indices of one vector.
    #[inline(always)]
    pub fn indices<S: Simd>(&self, simd: S, vector: usize) -> i32x16<S> {
        const { assert!(N.is_power_of_two()) };
        (u32x16::load_array_ref(simd, &self.offsets[vector]) >> size_of::<[Entry; N]>().ilog2()).bitcast()
    }

    /// The row of each lane of one vector, entry by entry and number by number.
    #[inline(always)]
    pub fn gather<S: Simd>(&self, simd: S, vector: usize) -> [[f32x16<S>; 4]; N] {
        let (table, offsets) = (self.table.as_ptr(), &self.offsets[vector]);
        // SAFETY: `new` made each offset that of a row of the table, and both slices are borrowed since. A volatile read
        // through a reference is always sound; it keeps the offsets in memory, which is quicker than extracting lanes.
        transpose(simd, |lane| unsafe { &*table.byte_add(std::ptr::read_volatile(&raw const offsets[lane]) as usize) })
    }
}

#[inline(always)]
fn transpose<'a, S: Simd, const N: usize>(
    simd: S,
    row: impl Fn(usize) -> &'a [Entry; N] + Copy,
) -> [[f32x16<S>; 4]; N] {
    let mut out = [[f32x16::splat(simd, 0.0); 4]; N];
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        for (out, [a, b, c, d]) in out.iter_mut().zip(x86::transpose_16(avx512, row)) {
            *out = [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
        }
        return out;
    } else if let Some(avx2) = simd.level().as_avx2() {
        use fearless_simd::f32x8;
        let (low, high) = (x86::transpose_8(avx2, 0, row), x86::transpose_8(avx2, 8, row));
        for (entry, out) in out.iter_mut().enumerate() {
            for k in 0..4 {
                out[k] = f32x8::simd_from(simd, low[entry][k]).combine(f32x8::simd_from(simd, high[entry][k]));
            }
        }
        return out;
    }
    for (entry, out) in out.iter_mut().enumerate() {
        let mut rows = [0.0; 64];
        for (lane, own) in rows.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            *own = row(lane)[entry].0;
        }
        let rows = super::lanes(&rows);
        let (ac_low, bd_low) = super::load(simd, &rows[0]).deinterleave(super::load(simd, &rows[1]));
        let (ac_high, bd_high) = super::load(simd, &rows[2]).deinterleave(super::load(simd, &rows[3]));
        let ((a, c), (b, d)) = (ac_low.deinterleave(ac_high), bd_low.deinterleave(bd_high));
        *out = [a, b, c, d];
    }
    out
}

/// Each lane's choice of 32 numbers held in two registers, on processors that do this in one instruction.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn permute<S: Simd>(table: [f32x16<S>; 2], index: u32x16<S>) -> Option<f32x16<S>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = index.simd.level().as_avx512() {
        return Some(x86::permute(avx512, table[0].into(), index.into(), table[1].into()).simd_into(index.simd));
    }
    None
}

#[cfg(target_arch = "x86_64")]
#[allow(clippy::wildcard_imports)]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, f32x4};

    use crate::vector::gather::Entry;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute(avx512: Avx512, low: __m512, index: __m512i, high: __m512) -> __m512 {
            _mm512_permutex2var_ps(low, index, high)
        }
    );

    #[inline(always)]
    pub fn transpose_16<'a, const N: usize>(avx512: Avx512, row: impl Fn(usize) -> &'a [Entry; N]) -> [[__m512; 4]; N] {
        // SAFETY: the token shows that the processor has AVX-512, and nothing here touches memory.
        unsafe {
            let mut all = [[_mm512_setzero_ps(); 4]; N];
            for k in 0..4 {
                let [a, b, c, d] = [row(k), row(k + 4), row(k + 8), row(k + 12)];
                for (entry, rows) in all.iter_mut().enumerate() {
                    rows[k] = _mm512_castps128_ps512(f32x4::simd_from(avx512, a[entry].0).into());
                    rows[k] = _mm512_insertf32x4::<1>(rows[k], f32x4::simd_from(avx512, b[entry].0).into());
                    rows[k] = _mm512_insertf32x4::<2>(rows[k], f32x4::simd_from(avx512, c[entry].0).into());
                    rows[k] = _mm512_insertf32x4::<3>(rows[k], f32x4::simd_from(avx512, d[entry].0).into());
                }
            }
            for rows in &mut all {
                let (ab, cd) = (_mm512_unpacklo_ps(rows[0], rows[1]), _mm512_unpackhi_ps(rows[0], rows[1]));
                let (ab2, cd2) = (_mm512_unpacklo_ps(rows[2], rows[3]), _mm512_unpackhi_ps(rows[2], rows[3]));
                *rows = [
                    _mm512_shuffle_ps::<0x44>(ab, ab2),
                    _mm512_shuffle_ps::<0xee>(ab, ab2),
                    _mm512_shuffle_ps::<0x44>(cd, cd2),
                    _mm512_shuffle_ps::<0xee>(cd, cd2),
                ];
            }
            all
        }
    }

    #[inline(always)]
    pub fn transpose_8<'a, const N: usize>(
        avx2: Avx2,
        first: usize,
        row: impl Fn(usize) -> &'a [Entry; N],
    ) -> [[__m256; 4]; N] {
        // SAFETY: the token shows that the processor has AVX2, and nothing here touches memory.
        unsafe {
            let mut all = [[_mm256_setzero_ps(); 4]; N];
            for k in 0..4 {
                let (low, high) = (row(first + k), row(first + k + 4));
                for (entry, rows) in all.iter_mut().enumerate() {
                    let (low, high) = (f32x4::simd_from(avx2, low[entry].0), f32x4::simd_from(avx2, high[entry].0));
                    rows[k] = _mm256_set_m128(high.into(), low.into());
                }
            }
            for rows in &mut all {
                let (ab, cd) = (_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[0], rows[1]));
                let (ab2, cd2) = (_mm256_unpacklo_ps(rows[2], rows[3]), _mm256_unpackhi_ps(rows[2], rows[3]));
                *rows = [
                    _mm256_shuffle_ps::<0x44>(ab, ab2),
                    _mm256_shuffle_ps::<0xee>(ab, ab2),
                    _mm256_shuffle_ps::<0x44>(cd, cd2),
                    _mm256_shuffle_ps::<0xee>(cd, cd2),
                ];
            }
            all
        }
    }
}
