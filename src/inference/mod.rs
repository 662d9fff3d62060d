//! Least squares within bounds: minima, their covariance, profile likelihoods, and posteriors.
//!
//! This module knows no physics. A problem comes in through [`Residuals`], and a [`Surface`] evaluates it.

mod covariance;
mod differences;
mod jacobian;
mod linearised;
mod minimiser;
pub mod posterior;
mod profile;
mod refinement;
mod residuals;
mod search;
mod surface;
#[cfg(test)]
mod tests;

pub use covariance::Errors;
pub use differences::{chi2_slope, derivative};
pub use linearised::Linearised;
pub use minimiser::{CHI2_NOISE, Failure, minimise};
pub use profile::{Profile, profile};
pub use residuals::{Parameter, Residuals, if_possible};
pub use search::{Found, Minima, Search};
pub use surface::Surface;
