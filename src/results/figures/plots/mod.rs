//! What each figure shows: one file a figure.

mod catalogue;
mod comparison;
mod corner;
mod correlation;
mod curve;
mod drift;
mod identified;
mod laws;
mod map;
mod parts;
mod profiles;
mod pull_map;
mod rapidity;
mod selection;
mod slices;
mod sources;
mod symbols;
pub mod system;
mod trajectories;
mod transverse;
mod validation;

pub use catalogue::{all, together};
