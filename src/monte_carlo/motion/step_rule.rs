//! Which way the stiffness of a process is found.

use std::sync::Arc;

use super::stiffness::{Stiffness, rate_of_narrow_shapes};
use super::tables::Tables;
use super::{pilot, probes};
use crate::physics::Equilibrium;
use crate::vector::Vector;

pub fn stiffness(tables: &Arc<Tables>, vector: Vector) -> Stiffness {
    let found = match &tables.relaxation.equilibrium {
        Equilibrium::Thermal(flowing) => probes::stiffness(&tables.relaxation, flowing),
        Equilibrium::Surveyed(_) => pilot::stiffness(tables, vector),
    };
    Stiffness { settled: found.settled.max(rate_of_narrow_shapes(&tables.relaxation)), ..found }
}
