//! A channel's density on one mesh, and its evolution.

use super::flux::Hopping;
use super::mesh::Mesh;
use super::tensor::{Tensor, marginal_line};
use crate::Result;
use crate::physics::{Equilibrium, InitialState, Process, Transport, lagrange};
use crate::progress::Monitor;

/// The steps that implicit Euler takes before TR-BDF2. They are the shortest, and leave the order at 2.
const DAMPING_STEPS: usize = 2;

#[derive(Debug, Clone)]
pub struct Density {
    pub mesh: Mesh,
    /// The probability of each cell, one row in y for each cell in h. It is never negative and sums to 1.
    pub mass: Vec<f64>,
}

/// Writes the columns of `from`, whose rows are `width` long, as the rows of `to`.
fn transpose(from: &[f64], width: usize, to: &mut [f64]) {
    let height = from.len() / width;
    for (band, rows) in from.chunks(8 * width).enumerate() {
        for column in 0..width {
            let cells = to[column * height + 8 * band..].iter_mut().zip(rows[column..].iter().step_by(width));
            cells.for_each(|(to, from)| *to = *from);
        }
    }
}

/// `row(h)(y)` at every centre.
fn tabulate<F: Fn(f64) -> f64>(mesh: Mesh, row: impl Fn(usize, f64) -> F) -> Vec<f64> {
    let cells = |i: usize| {
        let at = row(i, mesh.h(i as f64));
        (0..mesh.y_cells).map(move |j| at(mesh.y(j)))
    };
    (0..mesh.h_cells).flat_map(cells).collect()
}

/// Φ of the marginal in the instant limit. Otherwise Φ + ln h, which is smooth at h = 0.
fn potential(mesh: Mesh, equilibrium: &Equilibrium) -> Vec<f64> {
    tabulate(mesh, |_, h| {
        let (slice, ln_h) = if mesh.is_instant() { (equilibrium.marginal(), 0.0) } else { (equilibrium.at(h), h.ln()) };
        move |y| ln_h - slice.ln_density(y)
    })
}

/// The implicit step of the given length along y or, if the flag is set, along h. The last flag damps it.
type Sweep<'a> = &'a mut dyn FnMut(&mut [f64], bool, f64, bool);

/// Advances by one unit of time. In two dimensions, steps in h and y alternate (Strang splitting): each keeps the
/// equilibrium and is L-stable, and the last is in h, so that any D_T is safe.
fn alternate(mesh: Mesh, mass: &mut [f64], sweep: Sweep, monitor: &Monitor) -> Result<()> {
    if !mesh.is_instant() {
        sweep(mass, true, mesh.step(0) / 2.0, true);
    }
    for step in 0..mesh.steps {
        monitor.advance(1.0 / mesh.steps as f64)?;
        sweep(mass, false, mesh.step(step), step < DAMPING_STEPS);
        if !mesh.is_instant() {
            let next = if step + 1 < mesh.steps { mesh.step(step + 1) } else { 0.0 };
            sweep(mass, true, mesh.step(step).midpoint(next), step < DAMPING_STEPS);
        }
    }
    Ok(())
}

impl Density {
    pub fn initial(process: &Process, mesh: Mesh) -> Self {
        let state = &InitialState::new(process);
        let mass = tabulate(mesh, |cell, h| {
            let width = mesh.ring(cell) / h;
            move |y| if mesh.is_instant() { state.marginal(y) } else { width * state.density(h, y) }
        });
        Self::normalised(mesh, mass)
    }

    pub fn in_equilibrium(equilibrium: &Equilibrium, mesh: Mesh) -> Self {
        let ring = |cell: usize| if mesh.is_instant() { 1.0 } else { mesh.ring(cell / mesh.y_cells) };
        let mass =
            potential(mesh, equilibrium).iter().enumerate().map(|(cell, phi)| ring(cell) * (-phi).exp()).collect();
        Self::normalised(mesh, mass)
    }

    fn normalised(mesh: Mesh, mut mass: Vec<f64>) -> Self {
        let total: f64 = mass.iter().sum();
        for mass in &mut mass {
            *mass /= total;
        }
        Self { mesh, mass }
    }

    /// Advances by `duration` in δ, and says whether the steps were stable. Only a correlation can keep them from it.
    pub fn evolve(
        &mut self,
        process: &Process,
        equilibrium: &Equilibrium,
        duration: f64,
        monitor: &Monitor,
    ) -> Result<bool> {
        let mesh = self.mesh;
        if !process.varies() {
            self.hop(equilibrium, process.transport, duration, monitor)?;
        } else if mesh.is_instant() {
            let mut line = marginal_line(process, equilibrium, mesh);
            alternate(
                mesh,
                &mut self.mass,
                &mut |mass, _, dt, damped| line.step(mass, duration * dt, damped),
                monitor,
            )?;
        } else {
            self.follow_tensor(process, equilibrium, duration, monitor)?;
        }
        let is_stable = !process.shapes.are_given()[2] || self.mass.iter().map(|mass| mass.abs()).sum::<f64>() < 1.04;
        self.remove_undershoot();
        Ok(is_stable)
    }

    /// With a constant diffusivity.
    fn hop(&mut self, equilibrium: &Equilibrium, transport: Transport, duration: f64, monitor: &Monitor) -> Result<()> {
        let mesh = self.mesh;
        let potential = potential(mesh, equilibrium);
        let mut by_y = vec![0.0; potential.len()];
        transpose(&potential, mesh.y_cells, &mut by_y);
        let rate = duration * transport.longitudinal_diffusivity / mesh.y_width().powi(2);
        let mut longitudinal = Hopping::new(&by_y, mesh.h_cells, |_| [rate; 2]);
        let mut transverse = Hopping::new(&potential, mesh.y_cells, |face| {
            let index = face as f64;
            let flux = duration * transport.transverse_diffusivity * mesh.h(index + 0.5)
                / (mesh.h(index + 1.0) - mesh.h(index));
            [flux / mesh.ring(face), flux / mesh.ring(face + 1)]
        });
        let mut sweep = |mass: &mut [f64], along_h: bool, dt: f64, damped: bool| {
            if along_h {
                transverse.step(mass, dt, damped);
            } else if mesh.is_instant() {
                longitudinal.step(mass, dt, damped);
            } else {
                transpose(mass, mesh.y_cells, &mut by_y);
                longitudinal.step(&mut by_y, dt, damped);
                transpose(&by_y, mesh.h_cells, mass);
            }
        };
        alternate(mesh, &mut self.mass, &mut sweep, monitor)
    }

    /// With a diffusivity that depends on the state, at finite D_T. Half the plane is enough for an even process.
    fn follow_tensor(
        &mut self,
        process: &Process,
        equilibrium: &Equilibrium,
        duration: f64,
        monitor: &Monitor,
    ) -> Result<()> {
        let mesh = self.mesh;
        let skipped = if process.is_even { mesh.y_cells / 2 } else { 0 };
        let mut tensor = Tensor::new(process, equilibrium, mesh, mesh.y_cells - skipped);
        let mut mass: Vec<f64> = self.mass.chunks(mesh.y_cells).flat_map(|row| &row[skipped..]).copied().collect();
        if tensor.is_diagonal() {
            let mut sweep = |mass: &mut [f64], along_h: bool, dt: f64, damped: bool| {
                if along_h { &mut tensor.along_h } else { &mut tensor.along_y }.step(mass, duration * dt, damped);
            };
            alternate(mesh, &mut mass, &mut sweep, monitor)?;
        } else {
            (0..mesh.steps).try_for_each(|step| {
                monitor.advance(1.0 / mesh.steps as f64).map(|()| tensor.step(&mut mass, duration * mesh.step(step)))
            })?;
        }
        self.mass = mass
            .chunks(mesh.y_cells - skipped)
            .flat_map(|row| row[..skipped].iter().rev().chain(row))
            .copied()
            .collect();
        Ok(())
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

    /// f at one h and every centre in y. In the instant limit, ∫ f dh whatever h is.
    pub fn row(&self, h: f64) -> Vec<f64> {
        let mesh = self.mesh;
        if mesh.is_instant() {
            return self.mass.iter().map(|mass| mass / mesh.y_width()).collect();
        }
        let mut row = vec![0.0; mesh.y_cells];
        if h < mesh.h_max() {
            // f/h is what stays smooth and finite at h = 0.
            let (first, weights) = lagrange::<4>(mesh.h_index(h), mesh.h_cells);
            for (cell, weight) in (first..).zip(weights) {
                let factor = weight * h / (mesh.ring(cell) * mesh.y_width());
                row.iter_mut().zip(&self.mass[cell * mesh.y_cells..]).for_each(|(f, mass)| *f += factor * mass);
            }
        }
        row
    }

    /// ⟨g(H, Y)⟩. In the instant limit, g must not depend on h.
    pub fn mean(&self, g: impl Fn(f64, f64) -> f64) -> f64 {
        let g = &g;
        tabulate(self.mesh, |_, h| move |y| g(h, y)).iter().zip(&self.mass).map(|(g, mass)| g * mass).sum()
    }
}
