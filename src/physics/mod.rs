//! The model itself: pure functions of the parameters, shared by the Monte Carlo and the grid.
//!
//! Units are GeV with c = 1. Every density is per dh dy.

mod diffusivity;
mod emission;
mod equilibrium;
mod fireball;
pub mod formula;
mod initial;
mod interpolation;
pub mod kinematics;
mod model;
mod profile;
pub mod quadrature;
mod start_survey;
mod survey;

pub use diffusivity::{AveragedShape, Shapes};
pub use equilibrium::{Cache, Columns, Conditional, Equilibrium, Slice};
pub use initial::InitialState;
pub use interpolation::{interpolate, lagrange};
pub use model::{Channel, Collision, Model, Origin, Process, Saturation, Source, Species, Thermal, Transport};
pub use survey::Survey;
