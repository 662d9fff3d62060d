//! Scharfetter–Gummel fluxes along a family of parallel lines, and implicit steps with them.
//!
//! A flux is a difference of two hopping rates in detailed balance with e^(−Φ). So probability is conserved,
//! and the equilibrium is stationary to rounding.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// B(x) = x / (eˣ − 1)
fn bernoulli(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x / x.exp_m1() }
}

/// Cell `i` of line `l` is at `i · lines + l`, so that the inner loops run across lines and vectorise.
pub struct Hopping {
    lines: usize,
    /// The rate from each cell to the next, and from the next back to it.
    up: Vec<f64>,
    down: Vec<f64>,
    inverse_pivot: Vec<f64>,
    stage: Vec<f64>,
}

impl Hopping {
    /// `conductance(i)` gives the rates up and down across the face after cell `i` where Φ is flat.
    pub fn new(potential: &[f64], lines: usize, conductance: impl Fn(usize) -> [f64; 2]) -> Self {
        let zeros = vec![0.0; potential.len()];
        let (mut up, mut down) = (zeros.clone(), zeros.clone());
        for face in 0..potential.len() / lines - 1 {
            let [outward, inward] = conductance(face);
            for cell in face * lines..(face + 1) * lines {
                let rise = potential[cell + lines] - potential[cell];
                // B(−x) = B(x) + x
                let (uphill, downhill) = (bernoulli(rise.abs()), bernoulli(rise.abs()) + rise.abs());
                let (forward, backward) = if rise > 0.0 { (uphill, downhill) } else { (downhill, uphill) };
                (up[cell], down[cell]) = (outward * forward, inward * backward);
            }
        }
        Self { lines, up, down, inverse_pivot: zeros.clone(), stage: zeros }
    }

    /// A `damped` step is implicit Euler: of first order, and non-negative however stiff the start. Any other is
    /// TR-BDF2, of second order and L-stable: with S = (1 − τA)⁻¹ and τ = (1 − 1/√2) dt, it is S((1 + √2) S − √2).
    pub fn step(&mut self, mass: &mut [f64], dt: f64, damped: bool) {
        if damped {
            self.factorise(dt);
            return self.solve(mass, dt);
        }
        let tau = (1.0 - FRAC_1_SQRT_2) * dt;
        self.factorise(tau);
        let mut stage = std::mem::take(&mut self.stage);
        stage.copy_from_slice(mass);
        self.solve(&mut stage, tau);
        mass.iter_mut().zip(&stage).for_each(|(mass, stage)| *mass = (1.0 + SQRT_2) * stage - SQRT_2 * *mass);
        self.solve(mass, tau);
        self.stage = stage;
    }

    /// The pivots of 1 − τA, from the sums of its columns. Nothing is subtracted, so no rate is too large.
    fn factorise(&mut self, tau: f64) {
        let mut column_sums = vec![1.0; self.lines];
        let rates = self.up.chunks_exact(self.lines).zip(self.down.chunks_exact(self.lines));
        for (inverse_pivots, (up, down)) in self.inverse_pivot.chunks_exact_mut(self.lines).zip(rates) {
            for (((inverse_pivot, sum), up), down) in inverse_pivots.iter_mut().zip(&mut column_sums).zip(up).zip(down)
            {
                *inverse_pivot = (*sum + tau * up).recip();
                *sum = 1.0 + tau * down * *sum * *inverse_pivot;
            }
        }
    }

    fn solve(&self, mass: &mut [f64], tau: f64) {
        let lines = self.lines;
        let last = mass.len() - lines;
        for start in (0..last).step_by(lines) {
            let (here, next) = mass[start..].split_at_mut(lines);
            let factors = self.inverse_pivot[start..].iter().zip(&self.up[start..]);
            for ((here, next), (inverse_pivot, up)) in here.iter().zip(next).zip(factors) {
                *next += tau * up * inverse_pivot * here;
            }
        }
        mass[last..].iter_mut().zip(&self.inverse_pivot[last..]).for_each(|(mass, inverse)| *mass *= inverse);
        for start in (0..last).step_by(lines).rev() {
            let (here, next) = mass[start..].split_at_mut(lines);
            let factors = self.inverse_pivot[start..].iter().zip(&self.down[start..]);
            for ((here, next), (inverse_pivot, down)) in here.iter_mut().zip(&*next).zip(factors) {
                // Adding and taking away 10⁻²⁰⁰ flushes what would become slow subnormal numbers.
                *here = (*here + tau * down * next) * inverse_pivot + 1e-200 - 1e-200;
            }
        }
    }
}
