//! A table of bins from a user's file, measured or not.

use std::fmt;

use super::Bin;

/// A value and its total error, which is positive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Measured {
    pub value: f64,
    pub error: f64,
    /// Where the table tells which part of the error is statistical.
    pub parts: Option<ErrorParts>,
}

/// Rounding and asymmetric errors may keep their sum in quadrature a little off the total.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ErrorParts {
    pub stat: f64,
    pub sys: f64,
}

/// One row. Without a measurement it only asks for the model.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub bin: Bin,
    pub measured: Option<Measured>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nucleus {
    pub symbol: &'static str,
    pub mass_number: u32,
    pub charge_number: i32,
}

impl fmt::Display for Nucleus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.charge_number > 1 {
            write!(f, "{}", self.mass_number)?;
        }
        f.write_str(self.symbol)
    }
}

/// The collision in which a table was measured, as far as it says.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct StatedCollision {
    /// In GeV.
    pub sqrt_s_nn: Option<f64>,
    /// In the table's order, which is usually the projectile and then the target.
    pub nuclei: Option<[Nucleus; 2]>,
}

/// Such as `197Au + 197Au at 200 GeV`. It is empty if nothing is stated.
impl fmt::Display for StatedCollision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nuclei = self.nuclei.map(|[projectile, target]| format!("{projectile} + {target}"));
        let parts: Vec<String> = nuclei.into_iter().chain(self.sqrt_s_nn.map(|gev| format!("{gev} GeV"))).collect();
        f.write_str(&parts.join(" at "))
    }
}

/// The rows of one file, in order. All have the same axis.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct DataSet {
    /// What the file says of itself (source, citation), one line an entry.
    pub comments: Vec<String>,
    pub collision: StatedCollision,
    pub points: Vec<Point>,
}

impl DataSet {
    /// Each measurement, with the index of its row.
    pub fn measured(&self) -> Vec<(usize, Measured)> {
        self.points.iter().enumerate().filter_map(|(row, point)| Some((row, point.measured?))).collect()
    }
}
