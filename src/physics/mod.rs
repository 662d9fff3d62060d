//! The model itself: pure functions of the parameters, shared by the Monte Carlo and the grid.
//!
//! Units are GeV with c = 1. Every density is per dh dy.

mod equilibrium;
mod fireball;
mod initial;
mod interpolation;
pub mod kinematics;
mod model;
mod profile;
pub mod quadrature;

pub use equilibrium::{Equilibrium, Fireballs, Slice};
pub use initial::InitialState;
pub use interpolation::lagrange;
pub use model::{Channel, Collision, Model, Origin, Process, Saturation, Source, Species, Thermal, Transport};
