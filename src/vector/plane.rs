//! Pairs of functions of (h, |y|), each a tilted plane in every cell. One load fetches a pair, and a cell's pairs lie
//! together in the cache.

use super::{BLOCK, Column, LANES, Vector, lanes, lanes_mut, load};
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, u32x16};

use super::cubic::{Cells, Places};
use super::gather::{Entry, Lookup};

/// A function in one cell: its mean, and its rise across the cell along h and along y.
pub type Tilt = [f64; 3];

#[derive(Debug, Clone)]
pub struct Plane {
    h: Cells,
    y: Cells,
    y_cells: u32,
    pub pairs: usize,
    /// Cell by cell. For each function, its value at the cell's low corner, then its two rises as the halves of one word.
    entries: Vec<Entry>,
}

/// The upper half is read with the lower one still in place, as trailing digits.
fn unpack(rises: f32) -> [f64; 2] {
    [f64::from(rises), f64::from(f32::from_bits(rises.to_bits() << 16))]
}

fn pack([mean, along_h, along_y]: Tilt) -> [f32; 2] {
    let lower = ((along_y as f32).to_bits() + 0x8000) >> 16;
    // An upper half of zero would leave a subnormal number, and those are slow.
    let upper = (along_h.abs().max(1e-20).copysign(along_h) as f32).to_bits() & 0xffff_0000;
    let rises = f32::from_bits(upper | lower);
    // Rounding a rise tilts the plane about its centre, and so keeps the mean.
    let [along_h, along_y] = unpack(rises);
    [(mean - along_h.midpoint(along_y)) as f32, rises]
}

impl Plane {
    /// Square cells from the origin, `cells[0]` along h and `cells[1]` along y. `tilts` takes a cell and a pair.
    pub fn new(width: f64, cells: [usize; 2], pairs: usize, tilts: impl Fn([usize; 2], usize) -> [Tilt; 2]) -> Self {
        let entry = |index: usize| {
            let cell = index / pairs;
            let [[a, b], [c, d]] = tilts([cell / cells[1], cell % cells[1]], index % pairs).map(pack);
            Entry([a, b, c, d])
        };
        let [h, y] = cells.map(|count| Cells::new(0.0, width * count as f64, count));
        Self { h, y, y_cells: cells[1] as u32, pairs, entries: (0..cells[0] * cells[1] * pairs).map(entry).collect() }
    }

    /// A pair's values in plain `f64`.
    pub fn at(&self, pair: usize, h: f64, y: f64) -> [f64; 2] {
        let ((row, s), (column, t)) = (self.h.locate_one(h), self.y.locate_one(y));
        let entry = self.entries[(row * self.y_cells as usize + column) * self.pairs + pair].0;
        [0, 2].map(|k| {
            let [along_h, along_y] = unpack(entry[k + 1]);
            f64::from(entry[k]) + along_h * s + along_y * t
        })
    }
}

impl Vector {
    /// Every function at each (h, |y|). The plane has `PAIRS` pairs.
    pub(super) fn evaluate<const PAIRS: usize>(
        self,
        plane: &Plane,
        [h, y]: [&[f32]; 2],
        room: &mut Places,
        out: &mut [[Column; 2]],
    ) {
        let (h, y, out) = (lanes(h), &lanes(y)[..lanes(h).len()], &mut out[..PAIRS]);
        let cells = &mut lanes_mut(&mut room.offsets)[..h.len()];
        dispatch!(self.level, simd => {
            let (rows, columns, y_cells) = (plane.h, plane.y, plane.y_cells);
            // The places within the cells wait in the first pair's columns.
            let lookup = Lookup::new(plane.entries.as_chunks::<PAIRS>().0, cells, #[inline(always)] |i| {
                let ((row, s), (column, t)) = (rows.locate(load(simd, &h[i])), columns.locate(load(simd, &y[i]).abs()));
                (lanes_mut(&mut out[0][0])[i], lanes_mut(&mut out[0][1])[i]) = (*s, *t);
                row * y_cells + column
            });
            let out: &mut [[Column; 2]; PAIRS] = &mut out.as_chunks_mut().0[0];
            for i in 0..h.len().min(BLOCK / LANES) {
                let (s, t) = (load(simd, &lanes(&out[0][0])[i]), load(simd, &lanes(&out[0][1])[i]));
                for ([first, second], [a, a_rises, b, b_rises]) in out.iter_mut().zip(lookup.gather(simd, i)) {
                    (lanes_mut(first)[i], lanes_mut(second)[i]) = (*tilted(a, a_rises, s, t), *tilted(b, b_rises, s, t));
                }
            }
        });
    }
}

#[inline(always)]
fn tilted<S: Simd>(corner: f32x16<S>, rises: f32x16<S>, s: f32x16<S>, t: f32x16<S>) -> f32x16<S> {
    let along_y: f32x16<S> = (rises.bitcast::<u32x16<S>>() << 16).bitcast();
    along_y.mul_add(t, rises.mul_add(s, corner))
}
