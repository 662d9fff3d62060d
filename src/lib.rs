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

// Data flows down this list: no module imports from a later one.
#[warn(missing_docs)]
mod error;

mod inference;

mod warning;

mod progress;

mod vector;

mod physics;

mod spectrum;

mod monte_carlo;

mod grid;

mod measurements;

mod config;

mod analysis;

mod results;

#[warn(missing_docs)]
pub mod commands;

mod cli;

#[doc(hidden)]
pub mod internal;

pub use analysis::{Comparison, Spectra, simulate, solve};
pub use config::Config;
pub use error::{Error, Result};
pub use spectrum::{Axis, Bin, Estimate, Frame, Interval, Sign};
