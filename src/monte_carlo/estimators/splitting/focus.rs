//! The part of the plane in which a run needs its precision.
//!
//! Narrow bins in pT are the hardest to fill, and measured ones mostly lie near midrapidity. A walker far from them is not
//! worth as many copies.

use crate::spectrum::{Binning, Region};

/// Some rectangles, each of which reaches from h = 0 and y = 0 to its corner in h and |y|.
#[derive(Debug, Clone)]
pub struct Focus {
    corners: Vec<[f32; 2]>,
}

impl Focus {
    pub fn everywhere() -> Self {
        Self { corners: vec![[f32::INFINITY; 2]] }
    }

    /// Covers some regions, for hadrons of this `mass`.
    pub fn on(regions: impl Iterator<Item = Region>, binning: &Binning, mass: f64) -> Self {
        let corner = |region: Region| [region.transverse_range(mass)[1], binning.farthest(&region)].map(|x| x as f32);
        let mut corners: Vec<[f32; 2]> = regions.map(corner).collect();
        // From the highest down, a corner counts only if it lies further out than those before it.
        corners.sort_by(|a, b| b[0].total_cmp(&a[0]).then(b[1].total_cmp(&a[1])));
        corners.dedup_by(|own, before| own[1] <= before[1]);
        // A walker above every bin may still fall into one.
        if let Some([h, _]) = corners.first_mut() {
            *h = f32::INFINITY;
        }
        Self { corners }
    }

    /// How far in y each of some walkers lies outside.
    #[inline(always)]
    pub fn distances<const N: usize>(&self, h: &[f32; N], y: &[f32; N]) -> [f32; N] {
        let mut distances = [f32::INFINITY; N];
        for &[highest, farthest] in &self.corners {
            for i in 0..N {
                distances[i] = if h[i] <= highest { (y[i].abs() - farthest).max(0.0) } else { distances[i] };
            }
        }
        distances
    }
}
