//! Particles: drawn from the initial states, moved by the stochastic differential equation, and counted.

mod block;
mod counter;
mod drift;
mod dynamics;
mod estimator;
pub mod events;
mod layout;
pub mod momentum;
pub mod paths;
mod plan;
mod quantile;
mod response;
mod schedule;
pub mod scheme;
mod shard;
mod simulation;
mod sobol;
mod splitting;
mod stiffness;
mod stream;
pub mod vector;

pub use block::{Block, Sampling};
pub use drift::Drift;
pub use dynamics::Dynamics;
pub use estimator::Estimator;
pub use layout::Layout;
pub use plan::{Numerics, Plan, Settings, Techniques};
pub use schedule::Schedule;
pub use scheme::Scheme;
pub use shard::Shard;
pub use simulation::{Progress, Simulation};
pub use stiffness::Stiffness;
pub use stream::{Draw, Key, Purpose};
