//! The instant limit's one line, with a constant diffusivity and the thermal equilibrium.
//!
//! An elimination is a chain in which each cell waits for the one before. So the line is folded at y = 0, about which Φ
//! is even, and both halves are eliminated at once from their walls; each link of the chain spans two cells; and the
//! pivots of several steps are found at once.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::flux::hopping;
use super::mesh::Mesh;
use super::sweep::{DAMPING_STEPS, FLOOR};
use crate::Result;
use crate::physics::Equilibrium;
use crate::progress::Monitor;
use crate::vector::double::widely;

const STEPS: usize = 8;

/// The factors of 1 − τA for several τ: the rates inward and outward over the pivot, and the inverse pivot.
type Factors = [[f64; STEPS]; 3];

/// Returns the sums of the columns at the middle. Nothing is subtracted, so no rate is too large.
#[inline(always)]
fn factorise(rates: &[[f64; 2]], taus: [f64; STEPS], factors: &mut [Factors]) -> [f64; STEPS] {
    let mut sums = [1.0; STEPS];
    for (&[inward, outward], factors) in rates.iter().zip(factors) {
        for i in 0..STEPS {
            let inverse = (sums[i] + taus[i] * inward).recip();
            (factors[0][i], factors[1][i], factors[2][i]) =
                (taus[i] * inward * inverse, taus[i] * outward * inverse, inverse);
            sums[i] = 1.0 + sums[i] * factors[1][i];
        }
    }
    sums
}

/// `sum` is that of the middle cells' columns, and `across` is τ times the rate between the two.
#[inline(always)]
fn solve(factors: &[Factors], step: usize, [sum, across]: [f64; 2], halves: &mut [[f64; 2]]) {
    let (Some((middle, outer)), step, mut carried) = (halves.split_last_mut(), step % STEPS, [0.0; 2]) else { return };
    // An odd cell lies at the wall.
    let ((odd, pairs), (odd_factors, factors)) = (outer.as_rchunks_mut::<2>(), factors.as_rchunks::<2>());
    for (values, factors) in odd.iter_mut().zip(odd_factors) {
        carried = values.map(|value| (value + FLOOR) * factors[0][step]);
        *values = values.map(|value| (value + FLOOR) * factors[2][step]);
    }
    for (values, [first, second]) in pairs.iter_mut().zip(factors) {
        let ([mut a, mut b], inward, inverses) =
            (*values, [first[0][step], second[0][step]], [first[2][step], second[2][step]]);
        for k in 0..2 {
            let (own, before) = (a[k] + FLOOR, carried[k]);
            let next = b[k] + FLOOR + inward[0] * own;
            carried[k] = inward[1] * next + (inward[1] * inward[0]) * before;
            (a[k], b[k]) = ((own + before) * inverses[0], (next + inward[0] * before) * inverses[1]);
        }
        *values = [a, b];
    }
    let [a, b] = [middle[0] + carried[0], middle[1] + carried[1]];
    *middle = [a, b].map(|own| (sum * own + across * (a + b)) / (sum * (sum + 2.0 * across)));
    carried = *middle;
    for (values, [first, second]) in pairs.iter_mut().zip(factors).rev() {
        let ([mut a, mut b], outward) = (*values, [first[1][step], second[1][step]]);
        for k in 0..2 {
            a[k] = (a[k] + outward[0] * b[k]) + (outward[0] * outward[1]) * carried[k];
            b[k] += outward[1] * carried[k];
        }
        (*values, carried) = ([a, b], a);
    }
    for (values, factors) in odd.iter_mut().zip(odd_factors) {
        (0..2).for_each(|k| values[k] += factors[1][step] * carried[k]);
    }
}

/// The steps are those of [`Sweep::step`](super::sweep::Sweep::step). `spread` is D_L times the duration.
pub fn evolve(mesh: Mesh, equilibrium: &Equilibrium, spread: f64, mass: &mut [f64], monitor: &Monitor) -> Result<()> {
    let (half, rate) = (mesh.y_cells / 2, spread / mesh.y_width().powi(2));
    let potential: Vec<f64> = (0..half).map(|cell| -equilibrium.ln_marginal(mesh.y(cell))).collect();
    let rates: Vec<[f64; 2]> = hopping(&potential).into_iter().map(|rates| rates.map(|own| rate * own)).collect();
    let mut halves: Vec<[f64; 2]> = (0..half).map(|cell| [mass[cell], mass[mesh.y_cells - 1 - cell]]).collect();
    let (mut factors, mut stage) = (vec![[[0.0; STEPS]; 3]; half - 1], halves.clone());
    let tau = |step: usize| mesh.step(step) * if step < DAMPING_STEPS { 1.0 } else { 1.0 - FRAC_1_SQRT_2 };
    for first in (0..mesh.steps).step_by(STEPS) {
        let (steps, taus) = (first..mesh.steps.min(first + STEPS), from_fn(|i| tau(first + i)));
        monitor.advance(steps.len() as f64 / mesh.steps as f64)?;
        widely(
            #[inline(always)]
            || {
                let sums = factorise(&rates, taus, &mut factors);
                for step in steps {
                    let middle = [sums[step - first], rate * taus[step - first]];
                    if step >= DAMPING_STEPS {
                        stage.copy_from_slice(&halves);
                        solve(&factors, step, middle, &mut stage);
                        for (value, stage) in halves.as_flattened_mut().iter_mut().zip(stage.as_flattened()) {
                            *value = (1.0 + SQRT_2) * stage - SQRT_2 * *value;
                        }
                    }
                    solve(&factors, step, middle, &mut halves);
                }
            },
        );
    }
    for (cell, [low, high]) in halves.into_iter().enumerate() {
        (mass[cell], mass[mesh.y_cells - 1 - cell]) = (low, high);
    }
    Ok(())
}
