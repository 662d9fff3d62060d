//! The Fokker–Planck equation on a grid:
//!
//! ∂f/∂δ = D_T ∂_h(f ∂_hΦ + ∂_h f) + D_L ∂_y(f ∂_yΦ + ∂_y f)
//!
//! It shares the physics with the Monte Carlo and nothing else, so that each checks the other.

mod density;
mod flux;
mod mesh;
mod solution;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub use density::Density;
pub use mesh::Mesh;
pub use solution::{Refined, Solution};

use crate::Result;
use crate::physics::{Equilibrium, Fireballs, Model, Process};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate};

/// The relative error of the tabulated equilibrium and of the integrals over bins, which refinement cannot see.
const QUADRATURE_ERROR: f64 = 5e-6;

/// The spectrum in each bin. A `resolution` of 2 halves the cells and the time steps.
pub fn spectrum(model: &Model, bins: &[Bin], resolution: f64, monitor: &Monitor) -> Result<Vec<Estimate>> {
    let binning = Binning::new(bins, model, Binning::DENSITY_POINT);
    let processes = model.processes();
    let equilibria = Fireballs::default().equilibria(&processes);
    let finished = AtomicUsize::new(0);
    let solve = |(process, equilibrium): (&Process, Equilibrium)| {
        let mesh = Mesh::new(process, &equilibrium, resolution);
        let solved = Solution::new(process, equilibrium, mesh, 1.0, monitor)?.probabilities(&binning, process.mass);
        monitor.done((finished.fetch_add(1, Ordering::Relaxed) + 1) as f64 / processes.len() as f64).map(|()| solved)
    };
    let solved: Vec<Refined<_>> =
        processes.par_iter().zip(equilibria).with_max_len(1).map(solve).collect::<Result<_>>()?;
    let values = binning.parts(model, |_, channel| &solved[model.process_index(channel)].value);
    let errors = binning.parts(model, |_, channel| &solved[model.process_index(channel)].error);
    let channels = model.channels().len();
    let estimate = |(parts, errors): (&[f64], &[f64])| {
        let value = parts.iter().sum();
        let error = errors.iter().sum::<f64>() + QUADRATURE_ERROR * value;
        Estimate { value, error, parts: parts.to_vec(), unreached: false }
    };
    Ok(values.chunks(channels).zip(errors.chunks(channels)).map(estimate).collect())
}
