//! Least squares within bounds: minima, their covariance, and profile likelihoods.
//!
//! This module knows no physics. A problem comes in through [`Residuals`], and a [`Surface`] evaluates it.

mod covariance;
mod differences;
mod jacobian;
mod linearised;
mod minimiser;
mod profile;
mod refinement;
mod residuals;
mod search;
mod surface;
#[cfg(test)]
mod tests;

pub use covariance::Errors;
pub use differences::derivative;
pub use linearised::Linearised;
pub use minimiser::{CHI2_NOISE, Failure, minimise};
pub use profile::{Profile, profile};
pub use residuals::{Parameter, Residuals};
pub use search::{Found, Minima, Search};
pub use surface::Surface;
