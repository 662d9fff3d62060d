//! Counting particles into regions that may overlap. All edges together cut the plane into cells; a particle
//! falls into one, and a region is a rectangle of them.

use std::ops::Range;

use crate::spectrum::{Axis, Binning, Frame, Interval, Probabilities, Region, Total};
use crate::vector::{Column, Edges, STRIDE, Vector};

/// Regions whose edges make more cells than this are divided between several sheets.
const MOST_CELLS: usize = 1 << 17;

/// The cells that a particle in `cell`, blurred over x ± `blur`, reaches, and its share in each. The kernel
/// (15/32)(3 − 10t² + 7t⁴) has no second moment, so a smooth spectrum shifts by blur⁴ only.
fn shares(Edges { edges, .. }: &Edges, x: f32, cell: u32, blur: f32, out: &mut Vec<(usize, f32)>) {
    let mut cell = cell as usize;
    while cell > 0 && edges[cell - 1] > x - blur {
        cell -= 1;
    }
    out.clear();
    let mut below = 0.0;
    while edges[cell] < x + blur {
        let t = (edges[cell] - x) / blur;
        let until = 0.5 + t * (45.0 + t * t * (21.0 * t * t - 50.0)) / 32.0;
        out.push((cell, until - below));
        (cell, below) = (cell + 1, until);
    }
    out.push((cell, 1.0 - below));
}

/// Some regions that share their axis and frame, and their cells.
#[derive(Debug, Clone)]
struct Sheet {
    axis: Axis,
    rapidity: Edges,
    h: Edges,
    /// A process's y = 0 in that frame.
    shift: f32,
    /// Where the frame is shifted, a sheet counts for one direction only: forward for 0, and backward for 1.
    image: Option<usize>,
    /// A region's index, its cells in rapidity for each direction, and its cells in h.
    rectangles: Vec<(usize, [Range<usize>; 2], Range<usize>)>,
}

fn sheets(regions: &[(usize, Region)], mass: f64, shift: f32, image: Option<usize>) -> Vec<Sheet> {
    let images = |&Region { rapidity: Interval { low, high }, .. }: &Region| {
        [[low, high], if image.is_some() { [low, high] } else { [-high, -low] }]
    };
    // No particle lies below h = 0, and none may be blurred out across it.
    let h_range = |r: &Region| r.transverse_range(mass).map(|h| if h > 0.0 { h } else { -1.0 });
    let rapidity = Edges::new(regions.iter().flat_map(|(_, r)| images(r)).flatten());
    let h = Edges::new(regions.iter().flat_map(|(_, r)| h_range(r)));
    if rapidity.edges.len() * h.edges.len() > MOST_CELLS {
        let (first, second) = regions.split_at(regions.len() / 2);
        return [first, second].iter().flat_map(|half| sheets(half, mass, shift, image)).collect();
    }
    let rectangle =
        |(index, r): &(usize, Region)| (*index, images(r).map(|image| rapidity.cells(image)), h.cells(h_range(r)));
    let rectangles = regions.iter().map(rectangle).collect();
    regions
        .first()
        .map(|(_, first)| Sheet { axis: first.axis, rapidity, h, shift, image, rectangles })
        .into_iter()
        .collect()
}

#[derive(Debug, Clone)]
pub struct Counter {
    sheets: Vec<Sheet>,
    regions: Vec<Region>,
    mass: f64,
    /// As in [`Binning`].
    centre: f64,
    /// The half-width in h of the blur, if counts must be smooth in the parameters. It is twice that in rapidity.
    blur: Option<f32>,
}

impl Counter {
    pub fn new(binning: &Binning, mass: f64, blur: Option<f64>) -> Self {
        let regions = binning.regions.clone();
        let mut all = Vec::new();
        for frame in Frame::ALL {
            let shift = binning.shift_in(frame) as f32;
            let images = if shift == 0.0 { vec![None] } else { vec![Some(0), Some(1)] };
            for (image, axis) in images.into_iter().flat_map(|image| [(image, Axis::Eta), (image, Axis::Y)]) {
                let belongs = |region: &Region| region.axis == axis && region.frame == frame && region.total.is_none();
                let along: Vec<_> = regions.iter().copied().enumerate().filter(|(_, region)| belongs(region)).collect();
                all.extend(sheets(&along, mass, shift, image));
            }
        }
        Self { sheets: all, regions, mass, centre: binning.centre, blur: blur.map(|blur| blur as f32) }
    }

    pub fn counts(&self) -> Counts<'_> {
        let cells = self.sheets.iter().map(|sheet| vec![0.0; sheet.rapidity.edges.len() * sheet.h.edges.len()]);
        Counts {
            counter: self,
            cells: cells.collect(),
            moments: [0.0; 4],
            columns: Box::default(),
            places: Box::default(),
        }
    }
}

/// The weights of one replica's particles.
pub struct Counts<'a> {
    counter: &'a Counter,
    cells: Vec<Vec<f64>>,
    moments: [f64; 4],
    columns: Box<[Column; 2]>,
    places: Box<[Column<u32>; 2]>,
}

impl Counts<'_> {
    /// The first `len` particles of a block's columns.
    pub fn add(&mut self, vector: Vector, [h, y]: [&Column; 2], len: usize, weight: impl Fn(usize) -> f64) {
        let lanes = len.next_multiple_of(STRIDE);
        let [shifted, eta] = &mut *self.columns;
        if self.counter.regions.iter().rev().any(|region| region.total.is_some()) {
            shifted[..lanes]
                .iter_mut()
                .enumerate()
                .for_each(|(i, own)| *own = if i < len { weight(i) as f32 } else { 0.0 });
            let moments = vector.moments(&h[..lanes], y, &shifted[..lanes]);
            self.moments.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += moment);
        }
        let mut known = None;
        for (sheet, cells) in self.counter.sheets.iter().zip(&mut self.cells) {
            if known.replace((sheet.shift, sheet.image)) != Some((sheet.shift, sheet.image)) {
                let direction = if sheet.image == Some(1) { -1.0 } else { 1.0 };
                shifted[..lanes].iter_mut().zip(y.iter()).for_each(|(own, y)| *own = direction * y + sheet.shift);
                vector.pseudorapidities(&h[..lanes], shifted, eta);
            }
            let x: &Column = if sheet.axis == Axis::Eta { eta } else { shifted };
            let [x_cells, h_cells] = &mut *self.places;
            vector.cells(&sheet.rapidity, &x[..lanes], x_cells);
            vector.cells(&sheet.h, &h[..lanes], h_cells);
            let columns = sheet.rapidity.edges.len();
            let Some(blur) = self.counter.blur else {
                for (i, (&row, &column)) in h_cells[..len].iter().zip(x_cells.iter()).enumerate() {
                    cells[row as usize * columns + column as usize] += weight(i);
                }
                continue;
            };
            let (mut along_x, mut along_h) = (Vec::new(), Vec::new());
            for i in 0..len {
                shares(&sheet.rapidity, x[i], x_cells[i], 2.0 * blur, &mut along_x);
                shares(&sheet.h, h[i], h_cells[i], blur, &mut along_h);
                for &(row, h_share) in &along_h {
                    for &(column, x_share) in &along_x {
                        cells[row * columns + column] += weight(i) * f64::from(h_share * x_share);
                    }
                }
            }
        }
    }

    pub fn probabilities(self, particles: u64) -> Probabilities {
        let Counter { mass, centre, .. } = *self.counter;
        let [hadrons, pt, plus, minus] = self.moments.map(|moment| moment / particles as f64);
        let total = |region: &Region| match region.total {
            None => [0.0; 2],
            Some(Total::Hadrons) => [hadrons; 2],
            Some(Total::Pt) => [mass * pt; 2],
            Some(Total::Energy) => [centre, -centre].map(|y| mass * (plus * y.exp()).midpoint(minus / y.exp())),
        };
        let mut probabilities: Probabilities = self.counter.regions.iter().map(total).collect();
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
                for image in (0..2).filter(|&image| sheet.image.is_none_or(|own| own == image)) {
                    probabilities[*region][image] = images[image].clone().map(strip).sum::<f64>() / particles as f64;
                }
            }
        }
        probabilities
    }
}
