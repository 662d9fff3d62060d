//! Which of many uneven cells a number lies in.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, i32x16, u32x16};

use super::cubic::Cells;
use super::gather::{Entry, Lookup};
use super::{Column, Vector, lanes, lanes_mut, load};

/// Cell i lies below edge i, and the last edge is ∞.
#[derive(Debug, Clone)]
#[allow(clippy::struct_field_names, reason = "the other fields only find the edges faster")]
pub struct Edges {
    pub edges: Vec<f32>,
    slots: Cells,
    /// For each of many equal slots, the cell in which it begins and the next three edges.
    entries: Vec<Entry>,
    /// Some slot holds more than three edges.
    crowded: bool,
}

impl Edges {
    pub fn new(edges: impl Iterator<Item = f64>) -> Self {
        /// No rapidity of a particle is larger.
        const REACH: f32 = 40.0;
        let mut edges: Vec<f32> = edges.map(|edge| edge as f32 + 0.0).chain([f32::INFINITY]).collect();
        edges.sort_by(f32::total_cmp);
        edges.dedup();
        let [low, high] = [0, edges.len().saturating_sub(2)].map(|i| f64::from(edges[i].clamp(-REACH, REACH)));
        let mut count = 64;
        loop {
            let slots = Cells::new(low - 0.1, high + 0.1, count);
            // A slot is taken a little wider than it is, so that rounding cannot mislead.
            let cell = |index: f64| edges.partition_point(|&edge| f64::from(edge) <= slots.position(index));
            let first = |slot: usize| if slot == 0 { 0 } else { cell(slot as f64 - 0.05) };
            let last = |slot: usize| if slot + 1 == count { edges.len() - 1 } else { cell(slot as f64 + 1.05) };
            let crowded = (0..count).any(|slot| last(slot) > first(slot) + 3);
            if !crowded || count >= 4096 {
                let edge = |cell: usize| edges[cell.min(edges.len() - 1)];
                let entry = |cell: usize| Entry([cell as f32, edge(cell), edge(cell + 1), edge(cell + 2)]);
                let entries = (0..count).map(first).map(entry).collect();
                return Self { edges, slots, entries, crowded };
            }
            count *= 2;
        }
    }

    /// The cells between two of the edges.
    pub fn cells(&self, [low, high]: [f64; 2]) -> Range<usize> {
        let after = |edge: f64| self.edges.partition_point(|&other| other < edge as f32) + 1;
        after(low)..after(high)
    }
}

impl Vector {
    pub fn cells(self, edges: &Edges, x: &[f32], cells: &mut [u32]) {
        dispatch!(self.level, simd => {
            let (slots, entries, last) = (edges.slots, &edges.entries[..], (edges.edges.len() - 1) as f32);
            let mut indices = Column::<u32>::default();
            let indices = lanes_mut(&mut indices[..x.len()]);
            let lookup = Lookup::new(entries.as_chunks::<1>().0, indices, #[inline(always)] |i| slots.locate(load(simd, &lanes(x)[i])).0);
            for (i, (out, x)) in lanes_mut(cells).iter_mut().zip(lanes(x)).enumerate() {
                let [[mut cell, next @ ..]] = lookup.gather(simd, i);
                for edge in next {
                    cell += load(simd, x).simd_ge(edge).select(f32x16::splat(simd, 1.0), f32x16::splat(simd, 0.0));
                }
                *out = *cell.min(last).to_int::<i32x16<_>>().bitcast::<u32x16<_>>();
            }
        });
        if edges.crowded {
            for (cell, &x) in cells.iter_mut().zip(x) {
                *cell += edges.edges[*cell as usize..edges.edges.len() - 1].partition_point(|&edge| edge <= x) as u32;
            }
        }
    }
}
