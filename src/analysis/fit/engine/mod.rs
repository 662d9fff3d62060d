//! The model on a list of bins, as a smooth function of its parameters.
//!
//! Random numbers, steps and meshes are fixed when an engine is made. A process is computed again only if one of
//! its own parameters changed, so multiplicities and fractions cost nothing. One engine may serve several
//! configurations, its members, and then computes once what they have in common.

mod method;
mod processes;
mod smooth;
mod surrogate;

pub use method::uses_grid;
pub use smooth::Engine;
pub use surrogate::Guidance;
