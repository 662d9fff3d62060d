//! Particles: drawn from the initial states, moved by the stochastic differential equation, and counted.

mod sampling;

pub mod motion;

mod estimators;

mod allocation;
pub mod events;
mod layout;
mod numerics;
mod plan;
mod shard;
mod simulation;

pub use estimators::{Conditioned, Techniques};
pub use layout::Layout;
pub use motion::dynamics::Dynamics;
pub use motion::tables::Tables;
pub use numerics::Settings;
pub use plan::Plan;
pub use sampling::block::{Block, Sampling};
pub use sampling::stream::{Draw, Key, Purpose};
pub use shard::Shard;
pub use simulation::Simulation;

pub use crate::vector::Scheme;
