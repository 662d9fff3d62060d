//! Monte Carlo for the cylindrically symmetric relativistic diffusion model of heavy-ion collisions.

mod error;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod grid;
#[doc(hidden)]
pub mod monte_carlo;
#[doc(hidden)]
pub mod physics;
#[doc(hidden)]
pub mod spectrum;

pub use error::{Error, Result};
