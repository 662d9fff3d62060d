//! Counting particles into regions that may overlap. All edges together cut the plane into cells; a particle
//! falls into one, and a region is a rectangle of them.

use std::ops::Range;

use super::vector::{BLOCK, Column, STRIDE, Vector};
use crate::spectrum::{Axis, Probabilities, Region};

/// Regions whose edges make more cells than this are divided between several sheets.
const MOST_CELLS: usize = 1 << 17;

/// The edges along one axis. Cell i lies below edge i, and the last edge is ∞.
#[derive(Debug, Clone)]
struct Edges {
    edges: Vec<f32>,
    low: f32,
    scale: f32,
    /// For each of many equal slots, the cell in which it begins.
    first_cell: Box<[u32; Self::SLOTS]>,
}

impl Edges {
    const SLOTS: usize = 2048;

    /// Slots cover the edges within `range`, where the particles are.
    fn new(edges: impl Iterator<Item = f64>, range: [f32; 2]) -> Self {
        let mut edges: Vec<f32> = edges.map(|edge| edge as f32 + 0.0).chain([f32::INFINITY]).collect();
        edges.sort_by(f32::total_cmp);
        edges.dedup();
        let [low, high] = range;
        let scale = Self::SLOTS as f32 / (high - low);
        // A little early, so that rounding cannot put a particle before its slot's cell.
        let begin = |slot: usize| if slot == 0 { f32::MIN } else { low + (slot as f32 - 0.01) / scale };
        let first_cell = Box::new(std::array::from_fn(|slot| edges.partition_point(|&edge| edge <= begin(slot)) as u32));
        Self { edges, low, scale, first_cell }
    }

    fn cells(&self, [low, high]: [f64; 2]) -> Range<usize> {
        let after = |edge: f64| self.edges.partition_point(|&other| other < edge as f32) + 1;
        after(low).min(self.edges.len())..after(high)
    }

    fn slots(&self, vector: Vector, x: &[f32], out: &mut [u32]) {
        vector.slots(x, self.low, self.scale, (Self::SLOTS - 1) as f32, out);
    }

    #[inline]
    fn cell(&self, x: f32, slot: u32) -> usize {
        let mut cell = self.first_cell[slot as usize % Self::SLOTS] as usize;
        while x >= self.edges[cell] && cell + 1 < self.edges.len() {
            cell += 1;
        }
        cell
    }

    /// The cells that a particle blurred over ±`blur` reaches, and its share in each. The kernel
    /// (15/32)(3 − 10t² + 7t⁴) has no second moment, so a smooth spectrum shifts by blur⁴ only.
    fn shares(&self, x: f32, slot: u32, blur: f32, out: &mut Vec<(usize, f32)>) {
        let mut cell = self.cell(x, slot);
        while cell > 0 && self.edges[cell - 1] > x - blur {
            cell -= 1;
        }
        out.clear();
        let mut below = 0.0;
        while self.edges[cell] < x + blur {
            let t = (self.edges[cell] - x) / blur;
            let until = 0.5 + t * (45.0 + t * t * (21.0 * t * t - 50.0)) / 32.0;
            out.push((cell, until - below));
            (cell, below) = (cell + 1, until);
        }
        out.push((cell, 1.0 - below));
    }
}

/// Some regions that share their axis, and their cells.
#[derive(Debug, Clone)]
struct Sheet {
    axis: Axis,
    rapidity: Edges,
    h: Edges,
    /// A region's index, the cells in rapidity of it and of its mirror image, and its cells in h.
    rectangles: Vec<(usize, [Range<usize>; 2], Range<usize>)>,
}

fn sheets(regions: &[(usize, Region)], mass: f64) -> Vec<Sheet> {
    let images = |r: &Region| [[r.rapidity.low, r.rapidity.high], [-r.rapidity.high, -r.rapidity.low]];
    // No particle lies below h = 0, and none may be blurred out across it.
    let h_range = |r: &Region| r.transverse_range(mass).map(|h| if h > 0.0 { h } else { -1.0 });
    let rapidity = Edges::new(regions.iter().flat_map(|(_, r)| images(r)).flatten(), [-12.0, 12.0]);
    let h = Edges::new(regions.iter().flat_map(|(_, r)| h_range(r)), [0.0, 8.0]);
    if rapidity.edges.len() * h.edges.len() > MOST_CELLS {
        let (first, second) = regions.split_at(regions.len() / 2);
        return [first, second].iter().flat_map(|half| sheets(half, mass)).collect();
    }
    let rectangle = |(index, r): &(usize, Region)| (*index, images(r).map(|image| rapidity.cells(image)), h.cells(h_range(r)));
    let rectangles = regions.iter().map(rectangle).collect();
    regions.first().map(|(_, first)| Sheet { axis: first.axis, rapidity, h, rectangles }).into_iter().collect()
}

#[derive(Debug, Clone)]
pub struct Counter {
    sheets: Vec<Sheet>,
    regions: usize,
    /// The half-width in h of the blur, if counts must be smooth in the parameters. It is twice that in rapidity.
    blur: Option<f32>,
}

impl Counter {
    pub fn new(regions: &[Region], mass: f64, blur: Option<f64>) -> Self {
        let along = |axis: Axis| {
            let along: Vec<_> = regions.iter().copied().enumerate().filter(|(_, r)| r.axis == axis).collect();
            sheets(&along, mass)
        };
        let sheets = [Axis::Eta, Axis::Y].into_iter().flat_map(along).collect();
        Self { sheets, regions: regions.len(), blur: blur.map(|blur| blur as f32) }
    }

    pub fn counts(&self) -> Counts<'_> {
        let cells = self.sheets.iter().map(|sheet| vec![0.0; sheet.rapidity.edges.len() * sheet.h.edges.len()]);
        Counts { counter: self, cells: cells.collect(), eta: Box::default(), slots: Box::default() }
    }
}

/// The weights of one replica's particles.
pub struct Counts<'a> {
    counter: &'a Counter,
    cells: Vec<Vec<f64>>,
    eta: Box<Column>,
    slots: Box<[Column<u32>; 2]>,
}

impl Counts<'_> {
    /// The first `len` particles of a block's columns.
    pub fn add(&mut self, vector: Vector, [h, y]: [&Column; 2], len: usize, weight: impl Fn(usize) -> f64) {
        let lanes = len.next_multiple_of(STRIDE).min(BLOCK);
        vector.pseudorapidities(&h[..lanes], y, &mut self.eta);
        for (sheet, cells) in self.counter.sheets.iter().zip(&mut self.cells) {
            let x: &Column = if sheet.axis == Axis::Eta { &self.eta } else { y };
            let [x_slots, h_slots] = &mut *self.slots;
            sheet.rapidity.slots(vector, &x[..lanes], x_slots);
            sheet.h.slots(vector, &h[..lanes], h_slots);
            let columns = sheet.rapidity.edges.len();
            let Some(blur) = self.counter.blur else {
                for i in 0..len.min(BLOCK) {
                    cells[sheet.h.cell(h[i], h_slots[i]) * columns + sheet.rapidity.cell(x[i], x_slots[i])] += weight(i);
                }
                continue;
            };
            let (mut along_x, mut along_h) = (Vec::new(), Vec::new());
            for i in 0..len {
                sheet.rapidity.shares(x[i], x_slots[i], 2.0 * blur, &mut along_x);
                sheet.h.shares(h[i], h_slots[i], blur, &mut along_h);
                for &(row, h_share) in &along_h {
                    for &(column, x_share) in &along_x {
                        cells[row * columns + column] += weight(i) * f64::from(h_share * x_share);
                    }
                }
            }
        }
    }

    pub fn probabilities(self, particles: u64) -> Probabilities {
        let mut probabilities = vec![[0.0; 2]; self.counter.regions];
        for (sheet, mut above) in self.counter.sheets.iter().zip(self.cells) {
            // Summed downward in h, so that the bulk never swamps the digits of the tail.
            let columns = sheet.rapidity.edges.len();
            above.resize(above.len() + columns, 0.0);
            for start in (0..above.len() - columns).step_by(columns).rev() {
                let (row, higher) = above[start..].split_at_mut(columns);
                row.iter_mut().zip(higher).for_each(|(sum, higher)| *sum += *higher);
            }
            for (region, images, rows) in &sheet.rectangles {
                let strip = |column: usize| above[rows.start * columns + column] - above[rows.end * columns + column];
                probabilities[*region] = images.clone().map(|image| image.map(strip).sum::<f64>() / particles as f64);
            }
        }
        probabilities
    }
}
