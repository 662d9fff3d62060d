//! Particles on their way: the drift, the steps, and their paths.

mod coefficients;
pub mod drift;
pub mod dynamics;
mod groups;
mod local_rates;
pub mod momentum;
pub mod paths;
mod pilot;
mod probes;
pub mod step_rule;
pub mod stiffness;
pub mod strides;
pub mod tables;
pub mod watcher;
