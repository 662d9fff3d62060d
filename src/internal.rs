//! The one door to the library's insides, for the program, the Python crate, the tests and the benchmarks.
//! Nothing here is promised.

pub use crate::analysis::Target;
pub use crate::cli::main;
pub use crate::commands::predict::predict_for;
pub use crate::commands::threads::on_own_threads;
pub use crate::progress::Monitor;
pub use crate::results::tables::read_columns;
pub use crate::warning::Kind;

pub mod analysis {
    pub use crate::analysis::fit::{Engine, Fit, Guidance, Objective, Problem, other_final_chi2};
    pub use crate::analysis::histories::{Histories, Statistics};
    pub use crate::analysis::validation::{Validation, Verdict};
    pub use crate::analysis::{Run, Sums, all_bins, predict};
}

pub mod config {
    pub use crate::config::keys::reference;
}

pub mod export {
    pub use crate::results::export::{Beams, Table, hepdata, yoda};
}

pub mod grid {
    pub use crate::grid::{Density, Mesh, Solution};
}

pub mod measurements {
    pub use crate::measurements::{
        Choices, ModelRow, Observable, Reading, import, list, parse, read, read_solution, to_csv,
    };
}

pub mod monte_carlo {
    pub use crate::monte_carlo::events::{Event, Generator, Options};
    pub use crate::monte_carlo::motion::paths::{Path, trace};
    pub use crate::monte_carlo::motion::watcher::Watch;
    pub use crate::monte_carlo::{Block, Draw, Dynamics, Key, Plan, Sampling, Settings, Shard, Simulation, Techniques};
    pub use crate::vector::{BLOCK, Vector};
}

pub mod physics {
    pub use crate::physics::kinematics::pseudorapidity;
    pub use crate::physics::quadrature::{gauss, panels};
    pub use crate::physics::{Cache, Equilibrium, Process, Relaxation, Shapes, Species};
}

pub mod spectrum {
    pub use crate::spectrum::{ErrorParts, Measured, Point, Table, Variable};
}
