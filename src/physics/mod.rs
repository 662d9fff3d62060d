//! The model itself: pure functions of the parameters, shared by the Monte Carlo and the grid.
//!
//! Units are GeV with c = 1. Every density is per dh dy.
//!
//! A [`Model`] is a list of sources, each with a [`Process`] for every species. Those are only numbers and formulas.
//! A [`Cache`] turns a process into a [`Relaxation`], which has the tables that the engines read.

mod averaged_shape;
mod beam;
mod density;
mod diffusivity;
mod equilibrium;
pub mod formula;
pub mod hadron;
pub mod hadron_table;
mod interpolation;
pub mod kinematics;
mod landscape;
mod model;
mod parameters;
mod process;
pub mod quadrature;
mod reach;
mod recent;
mod relaxation;
mod start;
mod start_scan;
mod survey;
mod texture;

pub use averaged_shape::AveragedShape;
pub use beam::Beam;
pub use density::{BUILT_IN, ColourGlass, Columns, Flowing, Recipe};
pub use diffusivity::Shapes;
pub use equilibrium::{Equilibrium, Sides};
pub use hadron::Species;
pub use interpolation::lagrange;
pub use model::{Channel, Model, Savings, Source};
pub use parameters::{Collision, Saturation, Setting, Thermal, Transport};
pub use process::Process;
pub use relaxation::{Cache, Relaxation};
pub use start::{Start, StartForm};
