//! Particles on their way: the drift, the steps, and their paths.

pub mod drift;
pub mod dynamics;
pub mod momentum;
pub mod paths;
pub mod stiffness;
