//! Which way the stiffness of a process is found.

use std::sync::Arc;

use super::stiffness::Stiffness;
use super::tables::Tables;
use super::{pilot, probes};
use crate::physics::{Equilibrium, Relaxation};
use crate::vector::Vector;

/// The rate that keeps a step from leaping over a feature of the shapes that is too narrow to be probed.
pub(super) fn rate_of_narrow_shapes(Relaxation { process, survey, .. }: &Relaxation) -> f64 {
    let transport = process.transport;
    let transverse = if transport.is_instant() { 0.0 } else { transport.transverse_diffusivity };
    let typical = (survey.typical[0] * transverse).max(survey.typical[1] * transport.longitudinal_diffusivity);
    if survey.length < 0.1 { 0.1 * typical / survey.length.max(1.0 / 64.0).powi(2) } else { 0.0 }
}

pub fn stiffness(tables: &Arc<Tables>, vector: Vector) -> Stiffness {
    let found = match &tables.relaxation.equilibrium {
        Equilibrium::Thermal(flowing) => probes::stiffness(&tables.relaxation, flowing),
        Equilibrium::Surveyed(_) => pilot::stiffness(tables, vector),
    };
    Stiffness { settled: found.settled.max(rate_of_narrow_shapes(&tables.relaxation)), ..found }
}
