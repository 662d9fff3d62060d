//! Monte Carlo for the cylindrically symmetric relativistic diffusion model of heavy-ion collisions.
//!
//! Hadrons are drawn from colour-glass initial states, diffuse in transverse and longitudinal rapidity toward a
//! flowing thermal state, and are counted into dN/dη and d²N/dpT dη.
//!
//! ```
//! let mut config = rdm_mc::Config::preset("pbpb2760")?;
//! config.set("run.particles", 1e6)?;
//! let spectra = rdm_mc::simulate(&config)?;
//! println!("χ² = {:.1} for {} points", spectra.chi2(), spectra.points());
//! for (bin, estimate) in &spectra.dndeta {
//!     println!("{bin}: {:.1} ± {:.1}", estimate.value, estimate.error);
//! }
//! # assert!((spectra.chi2() - 109.0).abs() < 1.0);
//! # Ok::<(), rdm_mc::Error>(())
//! ```
//!
//! [`commands`] has a function for each command of the program: fits, predictions, events and the others.
//!
//! The interface is what these pages show, and later releases keep it. Whatever they hide serves the front ends,
//! the tests and the benchmarks, and may change.
#![warn(missing_docs)]

// Data flows down this list: no module imports from a later one.
mod error;

mod inference;

#[doc(hidden)]
pub mod warning;

#[doc(hidden)]
pub mod progress;

#[doc(hidden)]
pub mod vector;

#[doc(hidden)]
pub mod physics;

#[doc(hidden)]
pub mod spectrum;

#[doc(hidden)]
pub mod monte_carlo;

#[doc(hidden)]
pub mod grid;

#[doc(hidden)]
pub mod measurements;

#[doc(hidden)]
pub mod config;

#[doc(hidden)]
pub mod analysis;

#[doc(hidden)]
pub mod results;

pub mod commands;

#[doc(hidden)]
pub mod cli;

#[doc(inline)]
pub use analysis::{Comparison, Spectra, simulate, solve};
#[doc(inline)]
pub use config::Config;
pub use error::{Error, Result};
#[doc(inline)]
pub use spectrum::{Axis, Bin, Estimate, Frame, Interval, Sign};
