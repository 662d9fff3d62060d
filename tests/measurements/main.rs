//! The readers of measurements.

mod csv;
mod properties;
mod published;
