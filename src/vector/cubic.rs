//! A function of one variable as cubic pieces of equal width.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::gather::{Entry, Lookup, permute};
use super::{Column, LANES, lanes, lanes_mut, load};

/// Equal cells, and where in them a number lies. A number outside goes to the nearer end.
#[derive(Debug, Clone, Copy)]
pub struct Cells {
    scale: f32,
    offset: f32,
    last: f32,
}

impl Cells {
    pub fn new(low: f64, high: f64, count: usize) -> Self {
        let scale = count as f64 / (high - low);
        Self { scale: scale as f32, offset: (-low * scale) as f32, last: (count as f32).next_down() }
    }

    /// The number at a fractional index.
    pub fn position(self, index: f64) -> f64 {
        (index - f64::from(self.offset)) / f64::from(self.scale)
    }

    /// The fractional index of x.
    #[inline(always)]
    fn index<S: Simd>(self, x: f32x16<S>) -> f32x16<S> {
        x.mul_add(self.scale, self.offset).max(0.0).min(self.last)
    }

    /// The cell, and the fraction of it that lies below x.
    #[inline(always)]
    pub fn locate<S: Simd>(self, x: f32x16<S>) -> (u32x16<S>, f32x16<S>) {
        let index = self.index(x);
        // The plain set has no instruction for `floor`.
        let cell = index.to_int::<i32x16<S>>();
        (cell.bitcast(), index - cell.to_float::<f32x16<S>>())
    }

    /// Does the work of [`Self::locate`] in plain `f64`.
    pub fn locate_one(self, x: f64) -> (usize, f64) {
        let index = (x * f64::from(self.scale) + f64::from(self.offset)).clamp(0.0, f64::from(self.last));
        (index as usize, index.fract())
    }
}

/// The cubic in t ∈ [0, 1] through f at the four Gauss nodes. Its error is orthogonal to every cubic, so the
/// error of a drift leaves no trace in the potential.
pub fn piece(mut f: impl FnMut(f64) -> f64) -> Entry {
    const NODES: [f64; 4] =
        [0.069_431_844_202_973_7, 0.330_009_478_207_571_9, 0.669_990_521_792_428_1, 0.930_568_155_797_026_3];
    let mut c = NODES.map(&mut f);
    // Newton's divided differences, then from his basis to powers.
    for order in 1..4 {
        (order..4).rev().for_each(|i| c[i] = (c[i] - c[i - 1]) / (NODES[i] - NODES[i - order]));
    }
    for node in (0..3).rev() {
        (node..3).for_each(|i| c[i] -= NODES[node] * c[i + 1]);
    }
    Entry(c.map(|c| c as f32))
}

#[inline(always)]
pub fn polynomial<S: Simd>(c: [f32x16<S>; 4], t: f32x16<S>) -> f32x16<S> {
    c[3].mul_add(t, c[2]).mul_add(t, c[1]).mul_add(t, c[0])
}

#[derive(Debug, Clone)]
pub struct Cubic {
    cells: Cells,
    pieces: Vec<Entry>,
    /// The first pieces again, coefficient by coefficient.
    registers: [[[f32; LANES]; 2]; 4],
}

impl Cubic {
    /// This many pieces fit in the registers of AVX-512, which more than doubles the speed.
    pub const IN_REGISTERS: usize = 2 * LANES;

    pub fn new(low: f64, high: f64, count: usize, f: impl Fn(f64) -> f64) -> Self {
        let cells = Cells::new(low, high, count);
        let pieces: Vec<Entry> = (0..count).map(|i| piece(|t| f(cells.position(i as f64 + t)))).collect();
        let mut registers = [[[0.0; LANES]; 2]; 4];
        for (power, register) in registers.iter_mut().enumerate() {
            register.as_flattened_mut().iter_mut().zip(&pieces).for_each(|(to, piece)| *to = piece.0[power]);
        }
        Self { cells, pieces, registers }
    }

    /// Makes each piece that strays from `exact` by more than a tolerance give NaN, so that the caller can step in.
    pub fn void_where_off(&mut self, tolerance: f64, exact: impl Fn(f64) -> f64) {
        const PROBES: u32 = 8;
        debug_assert!(self.pieces.len() > Self::IN_REGISTERS);
        for index in 0..self.pieces.len() {
            let place = |probe: u32| {
                self.cells.position(index as f64 + (f64::from(probe) / f64::from(PROBES)).clamp(1e-4, 0.9999))
            };
            if (0..=PROBES).map(place).any(|x| (self.at(x) - exact(x)).abs() > tolerance) {
                self.pieces[index] = Entry([f32::NAN; 4]);
            }
        }
    }

    /// The value in plain `f64`.
    pub fn at(&self, x: f64) -> f64 {
        let (index, t) = self.cells.locate_one(x);
        self.pieces[index].0.iter().rev().fold(0.0, |sum, &c| sum * t + f64::from(c))
    }

    /// Readies the look-up of x, or of |x| if `EVEN`, for a whole column.
    #[inline(always)]
    pub(super) fn prepare<'a, S: Simd, const EVEN: bool>(
        &'a self,
        simd: S,
        x: &[f32],
        room: &'a mut Places,
    ) -> Prepared<'a, S> {
        let mut registers = [[f32x16::splat(simd, 0.0); 2]; 4];
        for (to, from) in registers.as_flattened_mut().iter_mut().zip(self.registers.as_flattened()) {
            *to = load(simd, from);
        }
        let in_registers =
            self.pieces.len() <= Self::IN_REGISTERS && permute(registers[0], u32x16::splat(simd, 0)).is_some();
        let (cells, count) = (self.cells, if in_registers { 0 } else { lanes(x).len() });
        let (x, fractions) = (&lanes(x)[..count], &mut lanes_mut(&mut room.fractions)[..count]);
        let lookup = Lookup::new(
            self.pieces.as_chunks::<1>().0,
            &mut lanes_mut(&mut room.offsets)[..count],
            #[inline(always)]
            |i| {
                let (index, t) = cells.locate(if EVEN { load(simd, &x[i]).abs() } else { load(simd, &x[i]) });
                fractions[i] = *t;
                index
            },
        );
        Prepared { cells, registers, in_registers, lookup, fractions }
    }

    /// Moves each x a little, to `moved(vector, x, value at |x|)`, and gives the values there. Most x stay in their
    /// pieces, which then need not be fetched again.
    #[inline(always)]
    pub(super) fn nudge<S: Simd>(
        &self,
        simd: S,
        x: &mut [f32],
        room: &mut Places,
        values: &mut [f32],
        moved: impl Fn(usize, f32x16<S>, f32x16<S>) -> f32x16<S>,
    ) {
        const TOGETHER: usize = 4;
        let cubic = self.prepare::<_, true>(simd, x, room);
        let (x, values) = (lanes_mut(x), lanes_mut(values));
        if cubic.in_registers {
            for (i, x) in x.iter_mut().enumerate() {
                *x = *moved(i, load(simd, x), cubic.at(i, load(simd, x).abs()));
            }
            for (i, (x, value)) in x.iter().zip(values).enumerate() {
                *value = *cubic.at(i, load(simd, x).abs());
            }
            return;
        }
        // Three short passes over a few vectors let the processor work on those at once.
        let (values, mut pieces) = (&mut values[..x.len()], [[f32x16::splat(simd, 0.0); 4]; TOGETHER]);
        for first in (0..x.len()).step_by(TOGETHER) {
            for (i, piece) in (first..x.len()).zip(&mut pieces) {
                [*piece] = cubic.lookup.gather(simd, i);
                values[i] = *polynomial(*piece, load(simd, &cubic.fractions[i]));
            }
            for i in (first..x.len()).take(TOGETHER) {
                x[i] = *moved(i, load(simd, &x[i]), load(simd, &values[i]));
            }
            for (i, &piece) in (first..x.len()).zip(&pieces) {
                // The place is counted from the old cell, so that the polynomial need not wait for the new one.
                let distance = load(simd, &x[i]).abs();
                let t = cubic.cells.index(distance) - cubic.lookup.indices(simd, i).to_float::<f32x16<S>>();
                values[i] = *polynomial(piece, t);
                if (t.simd_lt(0.0) | t.simd_ge(1.0)).any_true() {
                    values[i] = *self.fetch(distance);
                }
            }
        }
    }

    /// The values of one vector alone.
    #[inline(always)]
    fn fetch<S: Simd>(&self, x: f32x16<S>) -> f32x16<S> {
        let ((index, t), mut room) = (self.cells.locate(x), [[0; LANES]]);
        let lookup = Lookup::new(
            self.pieces.as_chunks::<1>().0,
            &mut room,
            #[inline(always)]
            |_| index,
        );
        polynomial(lookup.gather(x.simd, 0)[0], t)
    }
}

/// Room for the piece of each number of a column, and for its place in that piece.
#[derive(Debug, Clone, Default)]
pub struct Places {
    pub offsets: Column<u32>,
    pub fractions: Column,
}

pub(super) struct Prepared<'a, S: Simd> {
    cells: Cells,
    registers: [[f32x16<S>; 2]; 4],
    in_registers: bool,
    /// Both are empty if it is in registers.
    lookup: Lookup<'a, 1>,
    fractions: &'a [[f32; LANES]],
}

impl<S: Simd> Prepared<'_, S> {
    /// The value for one vector of the column, given its arguments again.
    #[inline(always)]
    pub fn at(&self, vector: usize, x: f32x16<S>) -> f32x16<S> {
        let (index, t) = self.cells.locate(x);
        let [a, b, c, d] = self.registers;
        match (permute(a, index), permute(b, index), permute(c, index), permute(d, index)) {
            (Some(a), Some(b), Some(c), Some(d)) if self.in_registers => polynomial([a, b, c, d], t),
            _ => polynomial(self.lookup.gather(x.simd, vector)[0], load(x.simd, &self.fractions[vector])),
        }
    }
}
