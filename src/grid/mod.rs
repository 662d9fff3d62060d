//! The Fokker–Planck equation on a grid:
//!
//! ∂f/∂δ = ∂_i [D_ij (f ∂_jΦ + ∂_j f)], where i and j are h and y.
//!
//! It shares the physics with the Monte Carlo and nothing else, so that each checks the other.

mod density;
mod faces;
mod flux;
mod lines;
mod marginal;
mod mesh;
mod row;
mod solution;
mod start;
mod sweep;
mod tensor;

use rayon::prelude::*;

pub use density::Density;
pub use mesh::Mesh;
pub use solution::{Refined, Solution};

use crate::Result;
use crate::physics::{Cache, Equilibrium, Model, Process, Survey};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate};

/// The relative error of the tabulated equilibrium and of the integrals over bins, which refinement cannot see.
const QUADRATURE_ERROR: f64 = 5e-6;

/// The mesh of each process, and what the user should know of the shapes. It refuses those that are not allowed.
pub fn meshes(
    processes: &[Process],
    equilibria: &[Equilibrium],
    resolution: f64,
) -> Result<(Vec<Mesh>, Option<String>)> {
    let (mut meshes, mut warning) = (Vec::new(), None);
    for (process, equilibrium) in processes.iter().zip(equilibria) {
        let survey = Survey::new(process, equilibrium)?;
        let mesh = Mesh::new(process, equilibrium, &survey, resolution);
        warning = warning.or_else(|| survey.warning(process, "the grid", mesh.width() / 2.0));
        meshes.push(mesh);
    }
    Ok((meshes, warning))
}

/// The spectrum in each bin, and a warning. A `resolution` of 2 halves the cells and the time steps.
pub fn spectrum(
    model: &Model,
    bins: &[Bin],
    resolution: f64,
    monitor: &Monitor,
) -> Result<(Vec<Estimate>, Option<String>)> {
    let binning = Binning::new(bins, model, Binning::DENSITY_POINT);
    let processes = model.processes();
    let equilibria = Cache::default().equilibria(&processes);
    let (meshes, warning) = meshes(&processes, &equilibria, resolution)?;
    let (monitor, work) = (monitor.counting(), meshes.iter().map(Mesh::work).sum::<f64>());
    let solve = |((process, equilibrium), mesh): ((&Process, Equilibrium), Mesh)| {
        let solution = Solution::new(process, equilibrium, mesh, 1.0, &monitor.piece(mesh.work() / work))?;
        Ok(solution.probabilities(&binning, process.mass))
    };
    let solved: Vec<Refined<_>> =
        processes.par_iter().zip(equilibria).zip(meshes).with_max_len(1).map(solve).collect::<Result<_>>()?;
    let values = binning.parts(model, |_, channel| &solved[model.process_index(channel)].value);
    let errors = binning.parts(model, |_, channel| &solved[model.process_index(channel)].error);
    let channels = model.channels().len();
    let estimate = |(parts, errors): (&[f64], &[f64])| {
        let value = parts.iter().sum();
        let error = errors.iter().sum::<f64>() + QUADRATURE_ERROR * value;
        Estimate { value, error, parts: parts.to_vec(), unreached: false, sparse: false, band: None }
    };
    Ok((values.chunks(channels).zip(errors.chunks(channels)).map(estimate).collect(), warning))
}
