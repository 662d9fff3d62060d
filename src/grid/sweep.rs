//! An implicit step of `N` lines side by side, by elimination along them and substitution back.
//!
//! A cell has `K` rates: from it to the next cell and back, and for `K` = 4 also to the one after that and back. The
//! second-level cache sets the speed, so what can be had from the rates again is not stored.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// The steps that implicit Euler takes before TR-BDF2. They are the shortest, and leave the order at 2.
pub const DAMPING_STEPS: usize = 2;
/// A cell with less probability counts as empty. A step skips the empty ends of its lines, if nothing flows into them.
pub const EMPTY: f64 = 1e-24;
/// Added to every cell in an elimination, to keep slow subnormal numbers away.
pub const FLOOR: f64 = 1e-150;

#[inline(always)]
fn are_empty(probabilities: &[f64]) -> bool {
    probabilities.iter().fold(true, |all, own| all & (own.abs() < EMPTY))
}

/// A rate that no particle takes is made 0, since it might be subnormal too.
#[inline(always)]
pub fn normal(rate: f64) -> f64 {
    if rate.abs() > 1e-100 { rate } else { 0.0 }
}

/// `K` numbers for one cell of each line, which straddle no line of the cache.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Cell<const N: usize, const K: usize>(pub [[f64; N]; K]);

impl<const N: usize, const K: usize> Cell<N, K> {
    pub fn zeros(count: usize) -> Vec<Self> {
        vec![Self([[0.0; N]; K]); count]
    }
}

/// The probabilities of the lines, with those of successive cells `pitch` apart.
pub struct Strip<'a> {
    pub mass: &'a mut [f64],
    pub pitch: usize,
}

impl Strip<'_> {
    #[inline(always)]
    pub fn cell<const N: usize>(&mut self, cell: usize) -> &mut [f64; N] {
        &mut self.mass[cell * self.pitch..].as_chunks_mut().0[0]
    }
}

/// What a step keeps for each cell.
pub struct Sweep<const N: usize, const K: usize> {
    inverse_pivots: Vec<Cell<N, 1>>,
    /// The rates to the next cell and back, with what elimination adds to them. Without far rates it adds nothing.
    filled: Vec<Cell<N, 2>>,
    values: Vec<Cell<N, 1>>,
}

/// A cell's rates in one direction, to the next cell and the one after, and its inverse pivot.
type Factors<const N: usize> = [[f64; N]; 3];

/// One cell. `near` and `far` are what the cells before it pass to it and to the next.
#[inline(always)]
fn eliminate<const N: usize, const K: usize>(
    mut values: [f64; N],
    [to_near, to_far, inverses]: Factors<N>,
    [near, far]: &mut [[f64; N]; 2],
) -> [f64; N] {
    for i in 0..N {
        values[i] = values[i] + FLOOR + near[i];
        near[i] = values[i] * (to_near[i] * inverses[i]);
        if K == 4 {
            (near[i], far[i]) = (far[i] + near[i], values[i] * (to_far[i] * inverses[i]));
        }
    }
    values
}

/// One cell. `near` and `far` are the solution in the two cells after it.
#[inline(always)]
fn substitute<const N: usize, const K: usize>(
    values: [f64; N],
    [from_near, from_far, inverses]: Factors<N>,
    [near, far]: &mut [[f64; N]; 2],
) -> [f64; N] {
    for i in 0..N {
        let own = if K == 4 { values[i] + from_far[i] * far[i] } else { values[i] };
        (near[i], far[i]) = (own * inverses[i] + (from_near[i] * inverses[i]) * near[i], near[i]);
    }
    *near
}

impl<const N: usize, const K: usize> Sweep<N, K> {
    pub fn new(cells: usize) -> Self {
        let filled = Cell::zeros(if K == 4 { cells } else { 0 });
        Self { inverse_pivots: Cell::zeros(cells), filled, values: Cell::zeros(cells) }
    }

    /// Forward for `way` 0, and back for 1.
    #[inline(always)]
    fn factors(&self, Cell(rates): &Cell<N, K>, cell: usize, way: usize) -> Factors<N> {
        let near = if K == 4 { self.filled[cell].0[way] } else { rates[way] };
        [near, rates[K - 2 + way], self.inverse_pivots[cell].0[0]]
    }

    /// Factorises `shift` − A, and eliminates the strip on the way. Pivots come from the sums of the columns, so no rate
    /// is too large to conserve probability. Returns the number of cells that any probability reaches: what elimination
    /// carries past a cell is all that will ever cross it in this solution.
    #[inline(always)]
    fn factorise(&mut self, rates: &[Cell<N, K>], shift: f64, strip: &mut Strip) -> usize {
        let last_occupied = (0..rates.len()).rfind(|&cell| !are_empty(strip.cell::<N>(cell)));
        let ([mut sum, mut next_sum], [mut fill_forward, mut fill_back]) = ([[shift; N]; 2], [[0.0; N]; 2]);
        let mut carried = [[0.0; N]; 2];
        for (cell, Cell(rates)) in rates.iter().enumerate() {
            if Some(cell) > last_occupied && are_empty(carried.as_flattened()) {
                return cell;
            }
            let (mut forward, mut back, mut inverses) = (rates[0], rates[1], [0.0; N]);
            for i in 0..N {
                if K == 2 {
                    inverses[i] = (sum[i] + forward[i]).recip();
                    sum[i] = shift + sum[i] * back[i] * inverses[i];
                    continue;
                }
                (forward[i], back[i]) = (forward[i] + fill_forward[i], back[i] + fill_back[i]);
                let (far_forward, far_back) = (rates[K - 2][i], rates[K - 1][i]);
                let inverse = (sum[i] + (forward[i] + far_forward)).recip();
                // The 10⁻¹⁰⁰ keeps slow subnormal numbers away.
                fill_forward[i] = far_forward * back[i] * inverse + 1e-100;
                fill_back[i] = forward[i] * far_back * inverse + 1e-100;
                (sum[i], next_sum[i]) = (next_sum[i] + sum[i] * back[i] * inverse, shift + sum[i] * far_back * inverse);
                inverses[i] = inverse;
            }
            if K == 4 {
                self.filled[cell].0 = [forward, back];
            }
            self.inverse_pivots[cell].0 = [inverses];
            self.values[cell].0 =
                [eliminate::<N, K>(*strip.cell(cell), [forward, rates[K - 2], inverses], &mut carried)];
        }
        rates.len()
    }

    /// A `damped` step is implicit Euler: of first order, and non-negative however stiff the start. Any other is
    /// TR-BDF2, of second order and L-stable: with S = (1 − τA)⁻¹ and τ = (1 − 1/√2) dt, it is S((1 + √2) S − √2).
    #[inline(always)]
    pub fn step(&mut self, rates: &[Cell<N, K>], dt: f64, damped: bool, mut strip: Strip) {
        // S = (1/τ − A)⁻¹ / τ. A step of 10⁻⁶⁰ is as good as none.
        let shift = (if damped { dt } else { (1.0 - FRAC_1_SQRT_2) * dt }).max(1e-60).recip();
        let rates = &rates[..self.factorise(rates, shift, &mut strip)];
        if !damped {
            let mut carried = [[0.0; N]; 2];
            for (cell, rates) in rates.iter().enumerate().rev() {
                let mut own = substitute::<N, K>(self.values[cell].0[0], self.factors(rates, cell, 1), &mut carried);
                let start = *strip.cell::<N>(cell);
                for i in 0..N {
                    own[i] = (1.0 + SQRT_2) * shift * own[i] - SQRT_2 * start[i];
                }
                self.values[cell].0 = [own];
            }
            carried = [[0.0; N]; 2];
            for (cell, rates) in rates.iter().enumerate() {
                self.values[cell].0 =
                    [eliminate::<N, K>(self.values[cell].0[0], self.factors(rates, cell, 0), &mut carried)];
            }
        }
        let mut carried = [[0.0; N]; 2];
        for (cell, rates) in rates.iter().enumerate().rev() {
            let mut own = substitute::<N, K>(self.values[cell].0[0], self.factors(rates, cell, 1), &mut carried);
            for own in &mut own {
                *own *= shift;
            }
            *strip.cell(cell) = own;
        }
    }
}
