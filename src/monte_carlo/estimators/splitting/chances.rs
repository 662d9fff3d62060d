//! The chance u(h, y, δ) that a particle ends in a selection. Splitting follows it.
//!
//! The chance is only roughly known. A wrong one makes the splitting slower, but never biases it.

use super::backward::{Backward, Lattice};
use crate::Result;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::physics::quadrature::gauss;
use crate::progress::Monitor;
use crate::spectrum::Selection;

/// From one table to the next, the remaining time grows by at most this factor, and by at most this much.
const GROWTH: f64 = 1.4;
const LONGEST_GAP: f64 = 1.0 / 16.0;
/// The steps of the backward equation between two tables: at finite D_T, and in the instant limit.
const STEPS: [usize; 2] = [10, 64];
/// ln u falls by at most this much from a cell to its neighbours, so that an edge between them loses no particle.
const STEEPEST: f32 = 2.5;

/// Tables of ln u at some times.
pub struct Chances {
    lattice: Lattice,
    /// The time that remains until the end, for each table. It rises from 0 to 1.
    remaining: Vec<f64>,
    tables: Vec<Vec<f32>>,
}

/// The part of each cell's particles that the selection takes at the end.
fn selected_parts(dynamics: &Dynamics, lattice: Lattice, selection: &Selection) -> Vec<f64> {
    let (equilibrium, [lowest, highest]) = (&dynamics.tables.relaxation.equilibrium, selection.heights());
    let add = |parts: &mut [f64], h: f64, weight: &dyn Fn(usize) -> f64| {
        let [low, high] = selection.rapidities_at(h).map(|y| (y - lattice.first_y) / lattice.widths[1]);
        for (column, part) in parts.iter_mut().enumerate() {
            *part += (weight(column) * (high.min(column as f64 + 1.0) - low.max(column as f64))).max(0.0);
        }
    };
    let mut parts = vec![0.0; lattice.rows * lattice.columns];
    if dynamics.is_instant() {
        let conditional =
            equilibrium.conditional(&(0..lattice.columns).map(|column| lattice.y(column)).collect::<Vec<_>>());
        for (h, weight) in equilibrium.transverse_rule(lowest, highest, equilibrium.panel()) {
            let densities = conditional.at(h);
            add(&mut parts, h, &|column| weight * densities[column]);
        }
        return parts;
    }
    for (row, parts) in parts.chunks_mut(lattice.columns).enumerate() {
        let [low, high] = [-0.5, 0.5].map(|side| lattice.h(row) + side * lattice.widths[0]);
        if low < highest && high > lowest {
            gauss(4, low.max(lowest), high.min(highest))
                .for_each(|(h, weight)| add(parts, h, &|_| weight / (high - low)));
        }
    }
    parts
}

/// ln u, with each value raised to within [`STEEPEST`] of its eight neighbours.
fn table(u: &[f64], Lattice { rows, columns, .. }: Lattice) -> Vec<f32> {
    let plain: Vec<f32> = u.iter().map(|u| (u.ln() as f32).clamp(Chances::LEAST, 0.0)).collect();
    let around = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
    let highest =
        |row: &'_ [f32], column: usize| row[around(column, columns)].iter().copied().fold(Chances::LEAST, f32::max);
    let in_rows: Vec<f32> =
        plain.chunks(columns).flat_map(|row| (0..columns).map(|column| highest(row, column))).collect();
    let raised = |(row, column): (usize, usize)| {
        let near = around(row, rows).map(|other| in_rows[other * columns + column] - STEEPEST);
        near.fold(plain[row * columns + column], f32::max)
    };
    (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))).map(raised).collect()
}

impl Chances {
    /// No chance counts as less than e to this power.
    pub const LEAST: f32 = -200.0;

    pub fn new(dynamics: &Dynamics, selection: &Selection, monitor: &Monitor) -> Result<Self> {
        let lattice = Lattice::new(dynamics, selection);
        let (backward, mut u) = (Backward::new(dynamics, lattice), selected_parts(dynamics, lattice, selection));
        let (mut remaining, mut tables) = (vec![0.0], vec![table(&u, lattice)]);
        let last_step = (dynamics.schedule.nominal_steps as f64).recip();
        while let Some(&time) = remaining.last().filter(|&&time| time < 1.0) {
            monitor.working()?;
            let next = (GROWTH * time).max(last_step).min(time + LONGEST_GAP).min(1.0);
            backward.evolve(&mut u, next - time, STEPS[usize::from(dynamics.is_instant())]);
            remaining.push(next);
            tables.push(table(&u, lattice));
        }
        Ok(Self { lattice, remaining, tables })
    }

    /// ln u as a function of (h, y), at the time `delta`. It is linear between cells and between tables.
    pub fn at(&self, delta: f64) -> impl Fn(f32, f32) -> f32 {
        let (remaining, Lattice { rows, columns, first_y, widths }) = (1.0 - delta, self.lattice);
        let later = self.remaining.partition_point(|&own| own <= remaining).clamp(1, self.remaining.len() - 1) - 1;
        let share = ((remaining - self.remaining[later]) / (self.remaining[later + 1] - self.remaining[later])) as f32;
        let (tables, [per_h, per_y]) =
            ([&self.tables[later], &self.tables[later + 1]], widths.map(|width| width.recip() as f32));
        let between = |a: f32, b: f32, share: f32| a + share * (b - a);
        move |h, y| {
            let up = (h * per_h - 0.5).clamp(0.0, (rows - 1) as f32);
            let along = ((y - first_y as f32) * per_y - 0.5).clamp(0.0, (columns - 1) as f32);
            let (row, column) = (up as usize, (along as usize).min(columns - 2));
            let value = |row: usize| {
                let [a, b] = tables.map(|table| &table[row * columns + column..][..2]);
                between(between(a[0], b[0], share), between(a[1], b[1], share), along - column as f32)
            };
            between(value(row), value((row + 1).min(rows - 1)), up - row as f32)
        }
    }
}
