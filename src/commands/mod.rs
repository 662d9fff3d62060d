//! One function for each command: a configuration goes in, and an [`Outcome`] comes out.
//!
//! ```no_run
//! use rdm_mc::commands::{self, Options};
//!
//! let mut config = rdm_mc::Config::preset("pbpb5020")?;
//! config.fix("equilibrium.temperature")?;
//! let fit = commands::fit(&config, &Options::default())?;
//! for parameter in fit.parameters() {
//!     println!("{} = {} ± {:?}", parameter.key, parameter.value, parameter.error);
//! }
//! fit.write("fit", &Options::default())?;
//! # Ok::<(), rdm_mc::Error>(())
//! ```
//!
//! They work on the threads of the current `rayon` pool, and print nothing.

mod account;
mod by_part;
mod chi2;
mod cluster;
mod event_account;
mod event_file;
mod events;
mod findings;
mod fit;
mod import;
mod job;
mod merge;
mod options;
mod outcome;
mod parts;
mod plot;
mod posterior;
pub(crate) mod predict;
mod session;
mod simulate;
mod solve;
pub(crate) mod threads;
mod trajectories;
mod validate;
mod write;

pub use chi2::Chi2;
pub use events::events;
pub(crate) use events::{events_for_particles, stream_events};
pub use fit::{fit, fit_jointly};
pub use import::{import, list};
pub use merge::merge;
pub use options::{Destination, Existing, Options};
pub use outcome::Outcome;
pub use parts::Parts;
pub use plot::plot;
pub use posterior::{posterior, posterior_jointly};
pub use predict::predict;
pub use simulate::simulate;
pub use solve::solve;
pub use trajectories::trajectories;
pub use validate::validate;

pub use crate::analysis::fit::Parameter;
pub use crate::config::Data;
pub use crate::measurements::Choices;
pub use crate::progress::{Hook, Progress};
pub use crate::results::figures::Style;
pub use crate::results::tables::{Column, Columns};
