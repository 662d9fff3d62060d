//! Two functions of (h, |y|), each a tilted plane in every cell, packed so that one load fetches both.

use super::{Column, Vector, lanes, lanes_mut, load};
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
    /// For each function, its value at the cell's low corner, then its two rises as the halves of one word.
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
    /// Square cells from the origin, `cells[0]` along h and `cells[1]` along y.
    pub fn new(width: f64, cells: [usize; 2], tilts: impl Fn(usize, usize) -> [Tilt; 2]) -> Self {
        let entry = |cell: usize| {
            let [[a, b], [c, d]] = tilts(cell / cells[1], cell % cells[1]).map(pack);
            Entry([a, b, c, d])
        };
        let [h, y] = cells.map(|count| Cells::new(0.0, width * count as f64, count));
        Self { h, y, y_cells: cells[1] as u32, entries: (0..cells[0] * cells[1]).map(entry).collect() }
    }

    /// Both values in plain `f64`.
    pub fn at(&self, h: f64, y: f64) -> [f64; 2] {
        let ((row, s), (column, t)) = (self.h.locate_one(h), self.y.locate_one(y));
        let entry = self.entries[row * self.y_cells as usize + column].0;
        [0, 2].map(|k| {
            let [along_h, along_y] = unpack(entry[k + 1]);
            f64::from(entry[k]) + along_h * s + along_y * t
        })
    }
}

impl Vector {
    /// Both functions of each plane at each (h, |y|). The planes have the same cells.
    pub(super) fn evaluate<'a>(
        self,
        planes: impl Iterator<Item = (&'a Plane, &'a mut [Column; 2])>,
        [h, y]: [&[f32]; 2],
        places: &mut [Places; 2],
    ) {
        let mut planes = planes.peekable();
        let Some(&(plane, _)) = planes.peek() else { return };
        let (h, y, [along_h, along_y]) = (lanes(h), &lanes(y)[..lanes(h).len()], places);
        let cells = &mut lanes_mut(&mut along_h.offsets)[..h.len()];
        let [s, t] = [&mut along_h.fractions, &mut along_y.fractions].map(|column| &mut lanes_mut(column)[..h.len()]);
        dispatch!(self.level, simd => {
            let (rows, columns, y_cells) = (plane.h, plane.y, plane.y_cells);
            let lookup = Lookup::new(&plane.entries, cells, #[inline(always)] |i| {
                let ((row, own_s), (column, own_t)) = (rows.locate(load(simd, &h[i])), columns.locate(load(simd, &y[i]).abs()));
                (s[i], t[i]) = (*own_s, *own_t);
                row * y_cells + column
            });
            for (plane, [first, second]) in planes {
                let (lookup, outs) = (lookup.within(&plane.entries), lanes_mut(first).iter_mut().zip(lanes_mut(second)));
                for (i, ((s, t), (first, second))) in s.iter().zip(&*t).zip(outs).enumerate() {
                    let (s, t) = (load(simd, s), load(simd, t));
                    let [a, a_rises, b, b_rises] = lookup.gather(simd, i);
                    (*first, *second) = (*tilted(a, a_rises, s, t), *tilted(b, b_rises, s, t));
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
