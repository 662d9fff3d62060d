//! A family of parallel lines, whose cells exchange probability with one neighbour a side, or two.
//!
//! `N` lines are stepped side by side, and such a strip stays in the cache for a whole step.

use super::sweep::{Cell, Strip, Sweep, normal};
use crate::vector::double::{from_columns, to_columns, widely};

/// Enough lines to keep the processor busy while each waits for its pivot.
pub const WIDE: usize = 16;

/// Where the lines lie in an array of probabilities: they are its rows, or its columns.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub lines: usize,
    pub cells: usize,
    /// From a line to the next, and from a cell to the next.
    pub strides: [usize; 2],
}

/// Room for a strip whose lines do not lie side by side in the array.
struct Buffer<const N: usize> {
    layout: Layout,
    room: Vec<f64>,
}

impl<const N: usize> Buffer<N> {
    fn new(layout: Layout) -> Self {
        Self { layout, room: vec![0.0; layout.cells * N + 7] }
    }

    /// Where a strip begins in the array, and how many lines it has.
    fn place(&self, strip: usize) -> (usize, usize) {
        (strip * N * self.layout.strides[0], N.min(self.layout.lines - strip * N))
    }

    /// They begin with a line of the cache.
    fn cells(&mut self) -> &mut [[f64; N]] {
        let first = self.room.as_ptr().align_offset(64).min(7);
        &mut self.room[first..].as_chunks_mut().0[..self.layout.cells]
    }

    fn read(&mut self, mass: &[f64], strip: usize) -> &mut [[f64; N]] {
        let ((first, lines), strides, cells) = (self.place(strip), self.layout.strides, self.cells());
        if strides[0] == 1 {
            for (cell, row) in cells.iter_mut().zip(mass[first..].chunks(strides[1])) {
                cell[..lines].copy_from_slice(&row[..lines]);
            }
        } else {
            to_columns(&mass[first..][..lines * cells.len()], cells);
        }
        cells
    }

    /// Changes a strip, in place if it can.
    fn change(&mut self, mass: &mut [f64], strip: usize, work: impl FnOnce(Strip)) {
        let ((first, lines), strides) = (self.place(strip), self.layout.strides);
        if strides[0] == 1 && lines == N {
            return work(Strip { mass: &mut mass[first..], pitch: strides[1] });
        }
        let cells = self.read(mass, strip);
        work(Strip { mass: cells.as_flattened_mut(), pitch: N });
        if strides[0] == 1 {
            for (cell, row) in cells.iter().zip(mass[first..].chunks_mut(strides[1])) {
                row[..lines].copy_from_slice(&cell[..lines]);
            }
        } else {
            from_columns(cells, &mut mass[first..][..lines * cells.len()]);
        }
    }
}

pub struct Lines<const N: usize, const K: usize> {
    /// Strip by strip.
    rates: Vec<Cell<N, K>>,
    sweep: Sweep<N, K>,
    buffers: [Buffer<N>; 2],
}

impl<const N: usize, const K: usize> Lines<N, K> {
    /// `fill` takes the first line of a strip, and writes the rates of its cells as [`Sweep`] takes them.
    pub fn by_strip(layout: Layout, mut fill: impl FnMut(usize, &mut [Cell<N, K>])) -> Self {
        let mut rates = Cell::zeros(layout.lines.div_ceil(N) * layout.cells);
        for (strip, cells) in rates.chunks_mut(layout.cells).enumerate() {
            fill(strip * N, cells);
        }
        Self { rates, sweep: Sweep::new(layout.cells), buffers: [Buffer::new(layout), Buffer::new(layout)] }
    }

    /// `line` gives the rates of one line's cells.
    pub fn new(layout: Layout, line: impl Fn(usize) -> Vec<[f64; K]>) -> Self {
        Self::by_strip(layout, |first, cells| {
            for (lane, index) in (first..layout.lines).take(N).enumerate() {
                for (Cell(cell), own) in cells.iter_mut().zip(line(index)) {
                    (0..K).for_each(|k| cell[k][lane] = normal(own[k]));
                }
            }
        })
    }

    /// Takes the step of [`Sweep::step`] along every line.
    pub fn step(&mut self, mass: &mut [f64], dt: f64, damped: bool) {
        let [buffer, _] = &mut self.buffers;
        for (strip, rates) in self.rates.chunks(buffer.layout.cells).enumerate() {
            buffer.change(mass, strip, |strip| {
                widely(
                    #[inline(always)]
                    || self.sweep.step(rates, dt, damped, strip),
                );
            });
        }
    }
}

#[inline(always)]
fn add_change<const N: usize>(rates: &[Cell<N, 4>], values: &[[f64; N]], dt: f64, mut out: Strip) {
    let (mut near, mut far, last) = ([0.0; N], [0.0; N], values.len() - 1);
    for (cell, Cell(rates)) in rates.iter().enumerate() {
        let (own, next, second) = (values[cell], values[last.min(cell + 1)], values[last.min(cell + 2)]);
        let mut sum = *out.cell::<N>(cell);
        for i in 0..N {
            let (short, long) =
                (rates[0][i] * own[i] - rates[1][i] * next[i], rates[2][i] * own[i] - rates[3][i] * second[i]);
            (sum[i], near[i], far[i]) = (sum[i] + dt * (near[i] - short - long), far[i] + short, long);
        }
        *out.cell(cell) = sum;
    }
}

impl<const N: usize> Lines<N, 4> {
    /// Adds dt · A · mass to `out`.
    pub fn add_change(&mut self, mass: &[f64], dt: f64, out: &mut [f64]) {
        let [input, output] = &mut self.buffers;
        for (strip, rates) in self.rates.chunks(input.layout.cells).enumerate() {
            let values = input.read(mass, strip);
            output.change(out, strip, |out| {
                widely(
                    #[inline(always)]
                    || add_change(rates, values, dt, out),
                );
            });
        }
    }
}
