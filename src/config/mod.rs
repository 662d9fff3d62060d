//! The configuration: a preset, then a file, then single keys.

mod aside;
mod assign;
mod binning;
mod covariance;
mod data;
mod data_sets;
mod doubts;
mod events;
mod file;
mod free;
pub mod keys;
mod model;
mod numbers;
mod plain;
mod presets;
mod resolver;
mod sources;
mod species;
mod store;
mod value;

pub use covariance::Covariance;
pub use data::{Data, check_species, file_stem};
pub use data_sets::repeated_rows;
pub use file::FORMAT_VERSION;
pub use free::Free;
pub use store::Config;
pub use value::interval;
