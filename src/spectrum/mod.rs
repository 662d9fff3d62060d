//! Bins, and the values that a measurement or the model gives them.

mod bin;
mod data_set;

pub use bin::{Axis, Bin, Interval};
pub use data_set::{DataSet, Measured, Point};
