//! A table of bins from a user's file, measured or not.

use super::Bin;

/// A value and its total error, which is positive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measured {
    pub value: f64,
    pub error: f64,
}

/// One row. Without a measurement it only asks for the model.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub bin: Bin,
    pub measured: Option<Measured>,
}

/// The rows of one file, in order. All have the same axis.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct DataSet {
    /// What the file says of itself (source, citation), one line an entry.
    pub comments: Vec<String>,
    pub points: Vec<Point>,
}
