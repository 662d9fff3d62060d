//! Particles: drawn from the initial states, moved by the stochastic differential equation, and counted.

mod block;
mod counter;
mod drift;
mod dynamics;
mod estimator;
mod plan;
mod quantile;
mod response;
mod schedule;
pub mod scheme;
mod simulation;
mod sobol;
mod splitting;
mod stream;
pub mod vector;

pub use block::{Block, Sampling};
pub use drift::Drift;
pub use dynamics::Dynamics;
pub use estimator::Estimator;
pub use plan::{Numerics, Plan, Settings, Techniques};
pub use schedule::{Schedule, Stiffness};
pub use scheme::Scheme;
pub use simulation::Simulation;
pub use stream::{Draw, Key, Purpose};
