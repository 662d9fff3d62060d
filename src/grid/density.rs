//! A channel's density on one mesh, and its evolution.

use std::ops::Range;

use super::fineness::needs_third_order;
use super::flux::hopping;
use super::lines::{Layout, Lines, WIDE};
use super::marginal;
use super::mesh::Mesh;
use super::sweep::{DAMPING_STEPS, EMPTY};
use super::tensor::{Tensor, marginal_line};
use crate::Result;
use crate::physics::{Equilibrium, Relaxation, lagrange};
use crate::progress::Monitor;

#[derive(Debug, Clone)]
pub struct Density {
    pub mesh: Mesh,
    /// The probability of each cell, one row in y for each cell in h. It is never negative and sums to 1.
    pub mass: Vec<f64>,
}

/// Whole rows from their upper halves, which are so long.
fn unfolded(halves: &[f64], length: usize) -> Vec<f64> {
    let mut rows = Vec::with_capacity(2 * halves.len());
    for half in halves.chunks(length) {
        rows.extend(half.iter().rev());
        rows.extend(half);
    }
    rows
}

/// Φ of the marginal in the instant limit. Otherwise Φ + ln h, which is smooth at h = 0.
fn potential(mesh: Mesh, equilibrium: &Equilibrium) -> Vec<f64> {
    let columns = if equilibrium.is_thermal() { mesh.y_cells / 2 } else { mesh.y_cells };
    let rapidities = mesh.centres(columns);
    let rows: Vec<f64> = if mesh.is_instant() {
        rapidities.iter().map(|&y| -equilibrium.ln_marginal(y)).collect()
    } else {
        let columns = equilibrium.columns(&rapidities);
        let row = |h: f64| {
            let ln_h = h.ln();
            columns.at(h).into_iter().map(move |ln_f| ln_h - ln_f)
        };
        (0..mesh.h_cells).flat_map(|cell| row(mesh.h(cell as f64))).collect()
    };
    if equilibrium.is_thermal() { unfolded(&rows, columns) } else { rows }
}

/// Advances by `duration`. In two dimensions, steps in h and y alternate (Strang splitting): each keeps the
/// equilibrium and is L-stable, and the last is in h, so that any D_T is safe.
fn alternate<const N: usize, const K: usize>(
    mesh: Mesh,
    (mut along_h, along_y): (Option<&mut Lines<N, K>>, &mut Lines<N, K>),
    duration: f64,
    mass: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    if let Some(along_h) = &mut along_h {
        along_h.step(mass, duration * (mesh.step(0) / 2.0), true);
    }
    for step in 0..mesh.steps {
        monitor.advance(1.0 / mesh.steps as f64)?;
        along_y.step(mass, duration * mesh.step(step), step < DAMPING_STEPS);
        if let Some(along_h) = &mut along_h {
            let next = if step + 1 < mesh.steps { mesh.step(step + 1) } else { 0.0 };
            along_h.step(mass, duration * mesh.step(step).midpoint(next), step < DAMPING_STEPS);
        }
    }
    Ok(())
}

/// Advances a thermal process with a constant diffusivity, at finite D_T. `mass` has the last so many columns of the mesh.
fn hop(mesh: Mesh, relaxation: &Relaxation, duration: f64, mass: &mut [f64], monitor: &Monitor) -> Result<()> {
    let (rows, columns, transport) = (mesh.h_cells, mass.len() / mesh.h_cells, relaxation.process.transport);
    let potential = potential(mesh, &relaxation.equilibrium);
    let line = |row: usize| &potential[(row + 1) * mesh.y_cells - columns..][..columns];
    let rate = transport.longitudinal_diffusivity / mesh.y_width().powi(2);
    let mut along_y = Lines::<WIDE, 2>::new(Layout { lines: rows, cells: columns, strides: [columns, 1] }, |row| {
        hopping(line(row)).into_iter().map(|rates| rates.map(|own| rate * own)).collect()
    });
    let conductance = |face: usize| {
        let index = face as f64;
        let flux = transport.transverse_diffusivity * mesh.h(index + 0.5) / (mesh.h(index + 1.0) - mesh.h(index));
        [flux / mesh.ring(face), flux / mesh.ring(face + 1)]
    };
    let conductances: Vec<[f64; 2]> = (0..rows - 1).map(conductance).collect();
    let mut along_h = Lines::<WIDE, 2>::new(Layout { lines: columns, cells: rows, strides: [1, columns] }, |column| {
        let rates = hopping(&(0..rows).map(|row| line(row)[column]).collect::<Vec<f64>>());
        rates.into_iter().zip(&conductances).map(|(own, face)| [own[0] * face[0], own[1] * face[1]]).collect()
    });
    alternate(mesh, (Some(&mut along_h), &mut along_y), duration, mass, monitor)
}

/// Advances any other process at finite D_T.
fn follow_tensor(
    mesh: Mesh,
    relaxation: &Relaxation,
    duration: f64,
    mass: &mut [f64],
    monitor: &Monitor,
) -> Result<()> {
    let mut tensor = Tensor::new(relaxation, mesh, mass.len() / mesh.h_cells);
    if tensor.is_diagonal() {
        return alternate(mesh, (Some(&mut tensor.along_h), &mut tensor.along_y), duration, mass, monitor);
    }
    let advance =
        |step| monitor.advance(1.0 / mesh.steps as f64).map(|()| tensor.step(mass, duration * mesh.step(step)));
    (0..mesh.steps).try_for_each(advance)
}

impl Density {
    pub fn initial(Relaxation { process, start, .. }: &Relaxation, mesh: Mesh) -> Self {
        if mesh.is_instant() {
            return Self::normalised(mesh, start.many_marginals(&mesh.centres(mesh.y_cells)));
        }
        let columns = if process.is_even { mesh.y_cells / 2 } else { mesh.y_cells };
        let rows = start.rows(&mesh.centres(columns));
        let mut mass = Vec::with_capacity(mesh.h_cells * columns);
        for (cell, h) in (0..mesh.h_cells).map(|cell| (cell, mesh.h(cell as f64))) {
            let width = mesh.ring(cell) / h;
            mass.extend(rows.at(h).into_iter().map(|density| width * density));
        }
        let mass = if process.is_even { unfolded(&mass, columns) } else { mass };
        Self::normalised(mesh, mass)
    }

    pub fn in_equilibrium(equilibrium: &Equilibrium, mesh: Mesh) -> Self {
        let ring = |cell: usize| if mesh.is_instant() { 1.0 } else { mesh.ring(cell / mesh.y_cells) };
        let potential = potential(mesh, equilibrium);
        let lowest = potential.iter().copied().fold(f64::INFINITY, f64::min);
        Self::normalised(
            mesh,
            potential.iter().enumerate().map(|(cell, phi)| ring(cell) * (lowest - phi).exp()).collect(),
        )
    }

    fn normalised(mesh: Mesh, mut mass: Vec<f64>) -> Self {
        let total: f64 = mass.iter().sum();
        for mass in &mut mass {
            *mass /= total;
        }
        Self { mesh, mass }
    }

    /// Advances by `duration` in δ, and says whether the steps were stable. Only a correlation can keep them from it.
    pub fn evolve(&mut self, relaxation: &Relaxation, duration: f64, monitor: &Monitor) -> Result<bool> {
        let Relaxation { process, equilibrium, .. } = relaxation;
        let mesh = self.mesh;
        if mesh.is_instant() && needs_third_order(relaxation) {
            let mut line = marginal_line(relaxation, mesh);
            alternate(mesh, (None, &mut line), duration, &mut self.mass, monitor)?;
        } else if mesh.is_instant() {
            let spread = duration * process.transport.longitudinal_diffusivity;
            marginal::evolve(mesh, equilibrium, spread, &mut self.mass, monitor)?;
        } else {
            let advance = if needs_third_order(relaxation) { follow_tensor } else { hop };
            if process.is_even {
                // Half the plane is enough.
                let columns = mesh.y_cells / 2;
                let mut half = self.mass.chunks(columns).skip(1).step_by(2).collect::<Vec<_>>().concat();
                advance(mesh, relaxation, duration, &mut half, monitor)?;
                self.mass = unfolded(&half, columns);
            } else {
                advance(mesh, relaxation, duration, &mut self.mass, monitor)?;
            }
        }
        self.mass.iter_mut().filter(|mass| mass.abs() < EMPTY).for_each(|mass| *mass = 0.0);
        let is_stable = !process.shapes.are_given()[2] || self.mass.iter().map(|mass| mass.abs()).sum::<f64>() < 1.04;
        self.remove_undershoot();
        Ok(is_stable)
    }

    /// No linear step of second order keeps a density non-negative: TR-BDF2 undershoots a little in cells that
    /// empty within one step. They are set to zero, and the others pay for it in proportion.
    fn remove_undershoot(&mut self) {
        if self.mass.iter().any(|&mass| mass < 0.0) {
            let deficit: f64 = self.mass.iter().filter(|&&mass| mass < 0.0).sum();
            let scale = (1.0 - deficit).recip();
            self.mass.iter_mut().for_each(|mass| *mass = mass.max(0.0) * scale);
        }
    }

    /// For each row, what turns the probability of a cell into f/h.
    pub(super) fn row_factors(&self) -> Vec<f64> {
        let mesh = self.mesh;
        (0..mesh.h_cells)
            .map(|cell| (mesh.y_width() * if mesh.is_instant() { 1.0 } else { mesh.ring(cell) }).recip())
            .collect()
    }

    /// Adds f at one h to some `columns` of a row. In the instant limit that is ∫ f dh, whatever h is.
    pub(super) fn add_row(&self, h: f64, factors: &[f64], columns: Range<usize>, row: &mut [f64]) {
        let (mesh, row) = (self.mesh, &mut row[columns.clone()]);
        let mut add = |cell: usize, factor: f64| {
            let masses = &self.mass[cell * mesh.y_cells + columns.start..];
            row.iter_mut().zip(masses).for_each(|(f, mass)| *f += factor * factors[cell] * mass);
        };
        if mesh.is_instant() {
            return add(0, 1.0);
        }
        // f/h is what stays smooth and finite at h = 0.
        let index = mesh.h_index(h);
        if index < mesh.h_cells as f64 - 0.5 {
            let (first, weights) = lagrange::<4>(index, mesh.h_cells);
            (first..).zip(weights).for_each(|(cell, weight)| add(cell, weight * h));
        }
    }

    /// ⟨g(H, Y)⟩. In the instant limit, g must not depend on h.
    pub fn mean(&self, g: impl Fn(f64, f64) -> f64) -> f64 {
        let (mesh, g) = (self.mesh, &g);
        let row = |(cell, masses): (usize, &[f64])| -> f64 {
            let h = mesh.h(cell as f64);
            masses.iter().enumerate().map(|(column, mass)| g(h, mesh.y(column)) * mass).sum()
        };
        self.mass.chunks(mesh.y_cells).enumerate().map(row).sum()
    }
}
