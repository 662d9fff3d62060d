//! Implicit steps along a family of parallel lines, whose cells exchange probability with two neighbours a side.
//!
//! `N` lines are solved side by side, and such a strip stays in the cache for a whole step.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::faces::Track;

/// Where the lines lie in an array of probabilities.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub lines: usize,
    pub cells: usize,
    /// From a line to the next, and from a cell to the next.
    pub strides: [usize; 2],
}

impl Layout {
    fn gather<const N: usize>(self, mass: &[f64], strip: usize, out: &mut [[f64; N]]) {
        let starts: [usize; N] = from_fn(|lane| (strip * N + lane).min(self.lines - 1) * self.strides[0]);
        for (cell, out) in out.iter_mut().enumerate() {
            let mass = &mass[cell * self.strides[1]..];
            *out = from_fn(|lane| mass[starts[lane]]);
        }
    }

    fn scatter<const N: usize>(self, values: &[[f64; N]], strip: usize, mass: &mut [f64], put: impl Fn(&mut f64, f64)) {
        let (first, lanes) = (strip * N * self.strides[0], N.min(self.lines - strip * N));
        for (cell, values) in values.iter().enumerate() {
            let places = mass[first + cell * self.strides[1]..].iter_mut().step_by(self.strides[0]);
            places.zip(&values[..lanes]).for_each(|(mass, &value)| put(mass, value));
        }
    }
}

pub struct Lines<const N: usize> {
    layout: Layout,
    /// Those of [`Track::rates`], strip by strip.
    rates: Vec<[[f64; N]; 4]>,
    /// Of one strip: the same four after elimination and over the pivot, and the inverse pivot.
    factors: Vec<[[f64; N]; 5]>,
    strips: [Vec<[f64; N]>; 2],
}

/// The factors of 1 − τA. Pivots come from the sums of the columns, so no rate is too large to conserve probability.
fn factorise<const N: usize>(rates: &[[[f64; N]; 4]], tau: f64, factors: &mut [[[f64; N]; 5]]) {
    let (mut sum, mut next_sum, mut fill_forward, mut fill_back) = ([1.0; N], [1.0; N], [0.0; N], [0.0; N]);
    for (rates, factors) in rates.iter().zip(factors) {
        for i in 0..N {
            let (forward, far_forward) = (tau * rates[0][i] + fill_forward[i], tau * rates[1][i]);
            let inverse = (sum[i] + forward + far_forward).recip();
            let (back, far_back) = ((tau * rates[2][i] + fill_back[i]) * inverse, tau * rates[3][i] * inverse);
            (factors[0][i], factors[1][i]) = (forward * inverse, far_forward * inverse);
            (factors[2][i], factors[3][i], factors[4][i]) = (back, far_back, inverse);
            // The 10⁻¹⁰⁰ keeps slow subnormal numbers away.
            (fill_forward[i], fill_back[i]) = (far_forward * back + 1e-100, forward * far_back + 1e-100);
            (sum[i], next_sum[i]) = (next_sum[i] + sum[i] * back, 1.0 + sum[i] * far_back);
        }
    }
}

fn solve<const N: usize>(factors: &[[[f64; N]; 5]], values: &mut [[f64; N]]) {
    let (mut near, mut far) = ([0.0; N], [0.0; N]);
    for (factors, values) in factors.iter().zip(values.iter_mut()) {
        for i in 0..N {
            let value = values[i] + near[i] + 1e-150 - 1e-150;
            (values[i], near[i], far[i]) =
                (value * factors[4][i], far[i] + factors[0][i] * value, factors[1][i] * value);
        }
    }
    let (mut near, mut far) = ([0.0; N], [0.0; N]);
    for (factors, values) in factors.iter().zip(values).rev() {
        for i in 0..N {
            values[i] = values[i] + factors[3][i] * far[i] + factors[2][i] * near[i] + 1e-150 - 1e-150;
            (near[i], far[i]) = (values[i], near[i]);
        }
    }
}

impl<const N: usize> Lines<N> {
    pub fn new(layout: Layout, track: impl Fn(usize) -> Track) -> Self {
        let mut rates = vec![[[0.0; N]; 4]; layout.lines.div_ceil(N) * layout.cells];
        for line in 0..layout.lines {
            for (cell, own) in rates[line / N * layout.cells..].iter_mut().zip(track(line).rates()) {
                (0..4).for_each(|k| cell[k][line % N] = if own[k].abs() > 1e-100 { own[k] } else { 0.0 });
            }
        }
        Self {
            layout,
            rates,
            factors: vec![[[0.0; N]; 5]; layout.cells],
            strips: from_fn(|_| vec![[0.0; N]; layout.cells]),
        }
    }

    /// The implicit Euler step if it is `damped`, and otherwise TR-BDF2, as for [`Hopping`](super::flux::Hopping).
    pub fn step(&mut self, mass: &mut [f64], dt: f64, damped: bool) {
        let [values, stage] = &mut self.strips;
        for (strip, rates) in self.rates.chunks(self.layout.cells).enumerate() {
            self.layout.gather(mass, strip, values);
            factorise(rates, if damped { dt } else { (1.0 - FRAC_1_SQRT_2) * dt }, &mut self.factors);
            if !damped {
                stage.copy_from_slice(values);
                solve(&self.factors, stage);
                let pairs = values.as_flattened_mut().iter_mut().zip(stage.as_flattened());
                pairs.for_each(|(value, stage)| *value = (1.0 + SQRT_2) * stage - SQRT_2 * *value);
            }
            solve(&self.factors, values);
            self.layout.scatter(values, strip, mass, |mass, value| *mass = value);
        }
    }

    /// Adds dt · A · mass to `out`.
    pub fn add_change(&mut self, mass: &[f64], dt: f64, out: &mut [f64]) {
        let [values, change] = &mut self.strips;
        for (strip, rates) in self.rates.chunks(self.layout.cells).enumerate() {
            self.layout.gather(mass, strip, values);
            let (mut near, mut far, last) = ([0.0; N], [0.0; N], values.len() - 1);
            for (cell, (rates, change)) in rates.iter().zip(change.iter_mut()).enumerate() {
                let [own, next, second] = [0, 1, 2].map(|k| values[(cell + k).min(last)]);
                for i in 0..N {
                    let (short, long) =
                        (rates[0][i] * own[i] - rates[2][i] * next[i], rates[1][i] * own[i] - rates[3][i] * second[i]);
                    (change[i], near[i], far[i]) = (near[i] - short - long, far[i] + short, long);
                }
            }
            self.layout.scatter(change, strip, out, |out, change| *out += dt * change);
        }
    }
}
