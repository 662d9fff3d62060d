//! Implicit steps along a family of parallel lines, whose cells exchange probability with one neighbour a side, or two.
//!
//! `N` lines are solved side by side, and such a strip stays in the cache for a whole step. A cell has `K` rates: from
//! it to the next cell and back, and for `K` = 4 also to the one after that and back.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::vector::double::widely;

/// The steps that implicit Euler takes before TR-BDF2. They are the shortest, and leave the order at 2.
pub const DAMPING_STEPS: usize = 2;
/// Added to every cell in an elimination, to keep slow subnormal numbers away.
pub const FLOOR: f64 = 1e-150;

/// Where the lines lie in an array of probabilities. One of the strides is 1.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub lines: usize,
    pub cells: usize,
    /// From a line to the next, and from a cell to the next.
    pub strides: [usize; 2],
}

impl Layout {
    #[inline(always)]
    fn gather<const N: usize>(self, mass: &[f64], strip: usize, out: &mut [[f64; N]]) {
        let (first, lanes) = (strip * N * self.strides[0], N.min(self.lines - strip * N));
        if self.strides[1] == 1 {
            let lines: [&[f64]; N] =
                from_fn(|lane| &mass[first + lane.min(lanes - 1) * self.strides[0]..][..out.len()]);
            for (cell, out) in out.iter_mut().enumerate() {
                for lane in 0..N {
                    out[lane] = lines[lane][cell];
                }
            }
            return;
        }
        for (out, row) in out.iter_mut().zip(mass[first..].chunks(self.strides[1])) {
            match row.first_chunk() {
                Some(row) => *out = *row,
                None => out[..lanes].copy_from_slice(&row[..lanes]),
            }
        }
    }

    #[inline(always)]
    fn scatter<const N: usize>(self, values: &[[f64; N]], strip: usize, mass: &mut [f64], put: impl Fn(&mut f64, f64)) {
        let (first, lanes) = (strip * N * self.strides[0], N.min(self.lines - strip * N));
        if self.strides[1] == 1 {
            // A few cells at a time, which then stay in the nearest cache for all lanes.
            for (band, values) in values.chunks(32).enumerate() {
                for lane in 0..lanes {
                    for (mass, values) in mass[first + lane * self.strides[0] + 32 * band..].iter_mut().zip(values) {
                        put(mass, values[lane]);
                    }
                }
            }
            return;
        }
        for (values, row) in values.iter().zip(mass[first..].chunks_mut(self.strides[1])) {
            match row.first_chunk_mut::<N>().filter(|_| lanes == N) {
                Some(row) => (0..N).for_each(|lane| put(&mut row[lane], values[lane])),
                None => (0..lanes).for_each(|lane| put(&mut row[lane], values[lane])),
            }
        }
    }
}

/// The rates after elimination and over the pivot, and the inverse pivot.
type Factors<const N: usize, const K: usize> = ([[f64; N]; K], [f64; N]);

pub struct Lines<const N: usize, const K: usize> {
    layout: Layout,
    /// Strip by strip.
    rates: Vec<[[f64; N]; K]>,
    /// Of one strip.
    factors: Vec<Factors<N, K>>,
    strips: [Vec<[f64; N]>; 2],
}

/// Factorises 1 − τA, and eliminates `from` into `to` on the way. Pivots come from the sums of the columns, so no rate
/// is too large to conserve probability.
#[inline(always)]
fn factorise<const N: usize, const K: usize>(
    rates: &[[[f64; N]; K]],
    tau: f64,
    factors: &mut [Factors<N, K>],
    from: &[[f64; N]],
    to: &mut [[f64; N]],
) {
    let ([mut sum, mut next_sum], [mut fill_forward, mut fill_back]) = ([[1.0; N]; 2], [[0.0; N]; 2]);
    let mut carried = [[0.0; N]; 2];
    for ((rates, factors), (from, to)) in rates.iter().zip(factors).zip(from.iter().zip(to)) {
        let (mut own, mut inverses) = ([[0.0; N]; K], [0.0; N]);
        for i in 0..N {
            if K == 2 {
                let inverse = (sum[i] + tau * rates[0][i]).recip();
                (own[0][i], own[1][i], inverses[i]) =
                    (tau * rates[0][i] * inverse, tau * rates[1][i] * inverse, inverse);
                sum[i] = 1.0 + sum[i] * own[1][i];
                continue;
            }
            let (forward, far_forward) = (tau * rates[0][i] + fill_forward[i], tau * rates[K - 2][i]);
            let inverse = (sum[i] + forward + far_forward).recip();
            let (back, far_back) = ((tau * rates[1][i] + fill_back[i]) * inverse, tau * rates[K - 1][i] * inverse);
            (own[0][i], own[1][i], inverses[i]) = (forward * inverse, back, inverse);
            (own[K - 2][i], own[K - 1][i]) = (far_forward * inverse, far_back);
            // The 10⁻¹⁰⁰ keeps slow subnormal numbers away.
            (fill_forward[i], fill_back[i]) = (far_forward * back + 1e-100, forward * far_back + 1e-100);
            (sum[i], next_sum[i]) = (next_sum[i] + sum[i] * back, 1.0 + sum[i] * far_back);
        }
        *factors = (own, inverses);
        *to = eliminate(factors, *from, &mut carried);
    }
}

/// One cell. `carried` is what the cells before it pass to it and to the next.
#[inline(always)]
fn eliminate<const N: usize, const K: usize>(
    (rates, inverses): &Factors<N, K>,
    mut values: [f64; N],
    [near, far]: &mut [[f64; N]; 2],
) -> [f64; N] {
    for i in 0..N {
        let value = values[i] + FLOOR + near[i];
        values[i] = value * inverses[i];
        if K == 2 {
            near[i] = rates[0][i] * value;
        } else {
            (near[i], far[i]) = (far[i] + rates[0][i] * value, rates[K - 2][i] * value);
        }
    }
    values
}

#[inline(always)]
fn substitute<const N: usize, const K: usize>(factors: &[Factors<N, K>], values: &mut [[f64; N]]) {
    let (mut near, mut far) = ([0.0; N], [0.0; N]);
    for ((rates, _), values) in factors.iter().zip(values).rev() {
        let mut own = *values;
        for i in 0..N {
            own[i] = if K == 2 { own[i] } else { own[i] + rates[K - 1][i] * far[i] } + rates[1][i] * near[i];
        }
        (*values, near, far) = (own, own, near);
    }
}

impl<const N: usize, const K: usize> Lines<N, K> {
    /// `line` gives the rates of a line's cells.
    pub fn new(layout: Layout, line: impl Fn(usize) -> Vec<[f64; K]>) -> Self {
        let mut rates = vec![[[0.0; N]; K]; layout.lines.div_ceil(N) * layout.cells];
        for index in 0..layout.lines {
            for (cell, own) in rates[index / N * layout.cells..].iter_mut().zip(line(index)) {
                (0..K).for_each(|k| cell[k][index % N] = if own[k].abs() > 1e-100 { own[k] } else { 0.0 });
            }
        }
        Self {
            layout,
            rates,
            factors: vec![([[0.0; N]; K], [0.0; N]); layout.cells],
            strips: from_fn(|_| vec![[0.0; N]; layout.cells]),
        }
    }

    /// A `damped` step is implicit Euler: of first order, and non-negative however stiff the start. Any other is
    /// TR-BDF2, of second order and L-stable: with S = (1 − τA)⁻¹ and τ = (1 − 1/√2) dt, it is S((1 + √2) S − √2).
    pub fn step(&mut self, mass: &mut [f64], dt: f64, damped: bool) {
        let ([start, values], tau) = (&mut self.strips, if damped { dt } else { (1.0 - FRAC_1_SQRT_2) * dt });
        widely(
            #[inline(always)]
            || {
                for (strip, rates) in self.rates.chunks(self.layout.cells).enumerate() {
                    self.layout.gather(mass, strip, start);
                    factorise(rates, tau, &mut self.factors, start, values);
                    substitute(&self.factors, values);
                    if !damped {
                        let mut carried = [[0.0; N]; 2];
                        for ((values, start), factors) in values.iter_mut().zip(start.iter()).zip(&self.factors) {
                            let mut own = *values;
                            for i in 0..N {
                                own[i] = (1.0 + SQRT_2) * own[i] - SQRT_2 * start[i];
                            }
                            *values = eliminate(factors, own, &mut carried);
                        }
                        substitute(&self.factors, values);
                    }
                    self.layout.scatter(values, strip, mass, |mass, value| *mass = value);
                }
            },
        );
    }
}

impl<const N: usize> Lines<N, 4> {
    /// Adds dt · A · mass to `out`.
    pub fn add_change(&mut self, mass: &[f64], dt: f64, out: &mut [f64]) {
        let [values, change] = &mut self.strips;
        for (strip, rates) in self.rates.chunks(self.layout.cells).enumerate() {
            self.layout.gather(mass, strip, values);
            let (mut near, mut far, last) = ([0.0; N], [0.0; N], values.len() - 1);
            for (cell, (rates, change)) in rates.iter().zip(change.iter_mut()).enumerate() {
                let [own, next, second] = [0, 1, 2].map(|k| &values[(cell + k).min(last)]);
                for i in 0..N {
                    let (short, long) =
                        (rates[0][i] * own[i] - rates[1][i] * next[i], rates[2][i] * own[i] - rates[3][i] * second[i]);
                    (change[i], near[i], far[i]) = (near[i] - short - long, far[i] + short, long);
                }
            }
            self.layout.scatter(change, strip, out, |out, change| *out += dt * change);
        }
    }
}
