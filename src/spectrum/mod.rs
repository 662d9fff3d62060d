//! Bins, and the values that a measurement or the model gives them.

mod bin;
mod correlation;
mod data_set;
mod estimate;
mod frame;
mod region;
mod selection;
mod sign;
mod tally;

pub use bin::{Axis, Bin, Interval, Total};
pub use correlation::{Correlation, Whitening};
pub use data_set::{DataSet, ErrorParts, Measured, Nucleus, Point, StatedCollision};
pub use estimate::{Estimate, Table};
pub use frame::Frame;
pub use region::{Binning, Probabilities, Region};
pub use selection::{Selection, Variable};
pub use sign::{NET, Sign};
pub use tally::Tally;
