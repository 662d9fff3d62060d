//! A model's spectrum from the grid.

use std::sync::Arc;

use rayon::prelude::*;

use super::mesh::Mesh;
use super::solution::{Refined, Solution};
use crate::Result;
use crate::physics::{Cache, Model, Relaxation};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning, Estimate};
use crate::warning::Warning;

/// The relative error of the tabulated equilibrium and of the integrals over bins, which refinement cannot see.
const QUADRATURE_ERROR: f64 = 5e-6;
const ENGINE: &str = "the grid";

/// What the user should know of a process's formulas on a mesh.
fn warnings(relaxation: &Relaxation, mesh: &Mesh) -> Vec<Warning> {
    let mut warnings = relaxation.warnings(ENGINE, mesh.width());
    if relaxation.start.sharp_edge.is_some() {
        warnings.push(relaxation.rough_start(ENGINE));
    }
    warnings
}

/// The spectrum in each bin, and what limits it. A `resolution` of 2 halves the cells and the time steps.
pub fn spectrum(
    model: &Model,
    bins: &[Bin],
    resolution: f64,
    monitor: &Monitor,
) -> Result<(Vec<Estimate>, Vec<Warning>)> {
    let binning = Binning::new(bins, model, Binning::DENSITY_POINT);
    let relaxations = Cache::default().relaxations(model)?;
    let meshes: Vec<Mesh> = relaxations.iter().map(|relaxation| Mesh::new(relaxation, resolution)).collect();
    let warnings = Warning::distinct(relaxations.iter().zip(&meshes).flat_map(|(own, mesh)| warnings(own, mesh)));
    let (monitor, work) = (monitor.counting(), meshes.iter().map(Mesh::work).sum::<f64>());
    let solve = |((relaxation, mesh), is_seen): ((Arc<Relaxation>, Mesh), bool)| {
        let solution = is_seen.then(|| Solution::new(relaxation, mesh, 1.0, &monitor.piece(mesh.work() / work)));
        Ok(solution.transpose()?.map(|solution| solution.probabilities(&binning)))
    };
    let tasks = relaxations.into_par_iter().zip(meshes).zip(binning.seen_processes(model));
    let solved: Vec<Option<Refined<_>>> = tasks.with_max_len(1).map(solve).collect::<Result<_>>()?;
    let values = binning.parts(model, |channel| Some(&solved[model.process_index(channel)?].as_ref()?.value));
    let errors = binning.parts(model, |channel| Some(&solved[model.process_index(channel)?].as_ref()?.error));
    let channels = model.channels().len();
    let estimate = |(parts, errors): (&[f64], &[f64])| {
        let error = errors.iter().zip(parts).map(|(error, part)| error.abs() + QUADRATURE_ERROR * part.abs()).sum();
        Estimate {
            value: parts.iter().sum(),
            error,
            parts: parts.to_vec(),
            unreached: false,
            sparse: false,
            band: None,
        }
    };
    Ok((values.chunks(channels).zip(errors.chunks(channels)).map(estimate).collect(), warnings))
}
