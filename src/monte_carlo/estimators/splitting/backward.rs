//! The backward equation ∂u/∂r = b·∇u + D ∇²u in the remaining time r, roughly.
//!
//! A particle hops between the centres of cells, at the rates of Scharfetter and Gummel, and implicit Euler steps in h
//! and in y alternate. That keeps u positive at any drift, and errs toward too broad a u. The correlation is left out.

use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::spectrum::Selection;

/// The cells along h and y at finite D_T, and along y in the instant limit.
const CELLS: [usize; 2] = [256, 96];
const CELLS_IN_LINE: usize = 1024;

/// Equal cells, in one row along y for each h.
#[derive(Debug, Clone, Copy)]
pub struct Lattice {
    pub rows: usize,
    pub columns: usize,
    /// The lower edge of the first column, in the process's rapidity.
    pub first_y: f64,
    /// The widths of a cell in h and y.
    pub widths: [f64; 2],
}

impl Lattice {
    /// The lattice holds the places where particles go, and the near edge of the selection.
    pub fn new(dynamics: &Dynamics, selection: &Selection) -> Self {
        const MARGIN: f64 = 1.5;
        const FARTHEST: f64 = 30.0;
        let (relaxation, [lowest, highest]) = (&dynamics.tables.relaxation, selection.heights());
        let ([low, high], [from, to]) =
            (relaxation.rapidity_range(16.0), selection.rapidities_at(highest.min(FARTHEST)));
        let (low, high) = (low.min((to - MARGIN).max(-FARTHEST)), high.max((from + MARGIN).min(FARTHEST)));
        if dynamics.is_instant() {
            return Self {
                rows: 1,
                columns: CELLS_IN_LINE,
                first_y: low,
                widths: [FARTHEST, (high - low) / CELLS_IN_LINE as f64],
            };
        }
        let h_max =
            relaxation.start.highest.max(relaxation.transverse_reach(8.0, 12.0)).max((lowest + MARGIN).min(FARTHEST));
        let [rows, columns] = CELLS;
        Self { rows, columns, first_y: low, widths: [h_max / rows as f64, (high - low) / columns as f64] }
    }

    pub fn h(&self, row: usize) -> f64 {
        (row as f64 + 0.5) * self.widths[0]
    }

    pub fn y(&self, column: usize) -> f64 {
        self.first_y + (column as f64 + 0.5) * self.widths[1]
    }
}

/// The rates of a hop down and up, for a drift and a diffusivity in units of a cell.
fn rates(drift: f64, diffusivity: f64) -> [f64; 2] {
    let down = match drift / diffusivity {
        ratio if ratio.abs() < 1e-6 => diffusivity,
        ratio if ratio.abs() < 100.0 => drift / ratio.exp_m1(),
        _ => (-drift).max(0.0),
    };
    [down, (down + drift).max(0.0)]
}

/// The hops along one axis. Neighbours are `stride` cells apart, and no hop leads through a wall.
struct Hops {
    stride: usize,
    rates: Vec<[f64; 2]>,
}

impl Hops {
    /// The LU factors of an implicit step. For each cell they are the inverse pivot, and that times each rate times dt.
    fn factors(&self, dt: f64) -> Vec<[f64; 3]> {
        let mut factors: Vec<[f64; 3]> = Vec::with_capacity(self.rates.len());
        for (cell, &[down, up]) in self.rates.iter().enumerate() {
            let returning = cell.checked_sub(self.stride).map_or(0.0, |below| factors[below][2]);
            let inverse = (1.0 + dt * (up + down * (1.0 - returning))).recip();
            factors.push([inverse, dt * down * inverse, dt * up * inverse]);
        }
        factors
    }

    fn step(&self, factors: &[[f64; 3]], u: &mut [f64]) {
        /// Adding it keeps u clear of subnormal numbers, which are slow.
        const FLOOR: f64 = 1e-120;
        for (cell, &[inverse, down, _]) in factors.iter().enumerate() {
            u[cell] = inverse * (u[cell] + FLOOR) + down * u[cell.saturating_sub(self.stride)];
        }
        for (cell, &[.., up]) in factors[..u.len() - self.stride].iter().enumerate().rev() {
            u[cell] += up * u[cell + self.stride];
        }
    }
}

pub struct Backward(Vec<Hops>);

impl Backward {
    pub fn new(dynamics: &Dynamics, lattice: Lattice) -> Self {
        let (drift, transport) = (dynamics.tables.drift(), dynamics.process().transport);
        let hops = |axis: usize| {
            let own = |cell: usize| {
                let (row, column) = (cell / lattice.columns, cell % lattice.columns);
                let (h, y, width) = (lattice.h(row), lattice.y(column), lattice.widths[axis]);
                let local = drift.at(h, y);
                let (velocity, diffusivity, place, count) = if axis == 0 {
                    let diffusivity = transport.transverse_diffusivity * local.shapes[0].max(0.0);
                    (diffusivity / h - local.speeds[0], diffusivity, row, lattice.rows)
                } else {
                    let diffusivity = transport.longitudinal_diffusivity * local.shapes[1].max(0.0);
                    (-local.speeds[1] * (y - drift.origin).signum(), diffusivity, column, lattice.columns)
                };
                let [down, up] = rates(velocity / width, diffusivity / (width * width));
                [if place > 0 { down } else { 0.0 }, if place + 1 < count { up } else { 0.0 }]
            };
            let stride = if axis == 0 { lattice.columns } else { 1 };
            Hops { stride, rates: (0..lattice.rows * lattice.columns).map(own).collect() }
        };
        Self((usize::from(dynamics.is_instant())..2).map(hops).collect())
    }

    /// Takes u back by a `duration`, in so many steps.
    pub fn evolve(&self, u: &mut [f64], duration: f64, steps: usize) {
        let factors: Vec<_> = self.0.iter().map(|hops| hops.factors(duration / steps as f64)).collect();
        for _ in 0..steps {
            self.0.iter().zip(&factors).for_each(|(hops, factors)| hops.step(factors, u));
        }
    }
}
