//! The columns that the inner loops work on, and the instruction set that they use.

use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use crate::{Error, Result};

pub(super) const LANES: usize = 16;
/// Slices passed to this module are a multiple of this long.
pub const STRIDE: usize = 2 * LANES;
/// The particles that take their steps together. Their columns stay in the first-level cache.
pub const BLOCK: usize = 1024;

/// One number for each particle of a block. The gap after it keeps a particle's numbers from lying 4 kB apart, where they
/// would all compete for one set of the cache.
#[derive(Debug, Clone)]
#[repr(align(64))]
pub struct Column<T = f32>([T; BLOCK], #[allow(dead_code)] [u8; 320]);

impl<T: Copy + Default> Default for Column<T> {
    fn default() -> Self {
        Self([T::default(); BLOCK], [0; 320])
    }
}

impl<T> Deref for Column<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Column<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub struct Vector {
    pub(super) level: Level,
    pub name: &'static str,
}

impl Vector {
    /// The environment variable that names a set other than the best.
    const VARIABLE: &str = "RDM_MC_VECTOR";

    /// Best first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let sets = [
            ("avx512", best.as_avx512().map(Level::Avx512)),
            ("avx2", best.as_avx2().map(Level::Avx2)),
            ("plain", Some(Level::baseline())),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let sets = [(if cfg!(target_arch = "aarch64") { "neon" } else { "plain" }, Some(best))];
        sets.into_iter().filter_map(|(name, level)| Some(Self { level: level?, name })).collect()
    }

    pub fn chosen() -> Result<Self> {
        static CHOSEN: OnceLock<Result<Vector>> = OnceLock::new();
        let choose = || {
            let (sets, wanted) = (Self::available(), std::env::var(Self::VARIABLE).unwrap_or_default());
            sets.iter().copied().find(|set| wanted.is_empty() || set.name == wanted).ok_or_else(|| {
                let names: Vec<_> = sets.iter().map(|set| set.name).collect();
                let cause = format!("{} asks for `{wanted}`, which this processor lacks", Self::VARIABLE);
                Error::new(cause, format!("unset it, or choose from {}", names.join(", ")))
            })
        };
        CHOSEN.get_or_init(choose).clone()
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &[f32; LANES]) -> f32x16<S> {
    f32x16::load_array_ref(simd, lanes)
}

#[inline(always)]
pub(super) fn lanes<T>(slice: &[T]) -> &[[T; LANES]] {
    slice.as_chunks().0
}

#[inline(always)]
pub(super) fn lanes_mut<T>(slice: &mut [T]) -> &mut [[T; LANES]] {
    slice.as_chunks_mut().0
}
