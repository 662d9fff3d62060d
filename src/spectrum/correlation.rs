//! How the errors of a data set's rows depend on each other.

use std::sync::Arc;

use nalgebra::{Cholesky, DMatrix, DVector};

use super::{Bin, DataSet, Measured};
use crate::{Error, Result};

/// A row must keep this part of its variance, once the rows before it are known.
const LEAST_PIVOT: f64 = 1e-11;

#[derive(Debug, Clone, PartialEq)]
pub enum Correlation {
    None,
    /// C_ij = stat_i² δ_ij + s_i s_j exp(−d_ij / ℓ), where s is the systematic error in proportion to the model.
    Length(f64),
    /// The whole covariance of the measured rows.
    Matrix(Arc<DMatrix<f64>>),
}

/// C = S L Lᵀ S, with the errors on the diagonal of S.
#[derive(Debug, Clone, PartialEq)]
pub struct Whitening {
    errors: DVector<f64>,
    lower: Option<DMatrix<f64>>,
}

impl Whitening {
    /// L⁻¹ S⁻¹ r, whose squares sum to rᵀ C⁻¹ r.
    pub fn apply(&self, deviations: impl IntoIterator<Item = f64>) -> DVector<f64> {
        let mut pulls = DVector::from_iterator(self.errors.len(), deviations).component_div(&self.errors);
        self.lower.iter().for_each(|lower| lower.solve_lower_triangular_unchecked_mut(&mut pulls));
        pulls
    }
}

/// d² = Δη² + (Δ ln pT)². Bins of different species or kinds are infinitely far apart.
fn distance(a: &Bin, b: &Bin) -> f64 {
    let transverse = match (a.pt, b.pt) {
        _ if a.species != b.species || a.sign != b.sign => f64::INFINITY,
        (None, None) => 0.0,
        (Some(a), Some(b)) if a.centre() == b.centre() => 0.0,
        (Some(a), Some(b)) => (a.centre() / b.centre()).ln(),
        _ => f64::INFINITY,
    };
    transverse.hypot(a.rapidity.centre() - b.rapidity.centre())
}

/// stat and s. A lone total is systematic, and a ratio that says nothing leaves the error as it was measured.
fn parts(point: Measured, model: Option<f64>) -> (f64, f64) {
    let (stat, sys) = point.parts.map_or((0.0, point.error), |parts| (parts.stat, parts.sys));
    let ratio = model.map(|model| model / point.value).filter(|ratio| *ratio > 0.0 && ratio.is_finite());
    (stat, sys * ratio.map_or(1.0, |ratio| ratio.max(1e-30)))
}

impl Correlation {
    /// Time grows as the cube of the rows.
    pub const MOST_ROWS: usize = 1000;

    /// For some measured rows of a data set, and the model on them if it is known.
    pub fn whitening(&self, set: &DataSet, rows: &[(usize, Measured)], model: Option<&[f64]>) -> Whitening {
        let size = rows.len();
        let (errors, coefficients) = match self {
            Self::None => (DVector::from_iterator(size, rows.iter().map(|(_, point)| point.error)), None),
            &Self::Length(length) => {
                let (errors, shares): (Vec<f64>, Vec<f64>) = (0..size)
                    .map(|i| parts(rows[i].1, model.map(|model| model[i])))
                    .map(|(stat, sys)| (stat.hypot(sys), sys / stat.hypot(sys)))
                    .unzip();
                let decay = |i: usize, j: usize| match length {
                    f64::INFINITY => 1.0,
                    _ => (-distance(&set.points[rows[i].0].bin, &set.points[rows[j].0].bin) / length).exp(),
                };
                let entry = |i, j| if i == j { 1.0 } else { shares[i] * shares[j] * decay(i, j) };
                (errors.into(), Some(DMatrix::from_fn(size, size, entry)))
            }
            Self::Matrix(matrix) => {
                let measured = set.measured();
                let ranks: Vec<usize> = rows.iter().map(|row| measured.partition_point(|m| m.0 < row.0)).collect();
                let errors = DVector::from_fn(size, |i, _| matrix[(ranks[i], ranks[i])].sqrt());
                let entry = |i: usize, j: usize| matrix[(ranks[i], ranks[j])] / errors[i] / errors[j];
                let coefficients = DMatrix::from_fn(size, size, entry);
                (errors, Some(coefficients))
            }
        };
        let factor = |matrix| Cholesky::new_with_substitute(matrix, LEAST_PIVOT / 4.0).map(Cholesky::unpack);
        Whitening { errors, lower: coefficients.and_then(factor) }
    }

    /// From rows of numbers, which must be square and symmetric.
    pub fn from_matrix(rows: &[Vec<f64>], set: &DataSet) -> Result<Self> {
        let size = set.measured().len();
        if let Some(row) = rows.iter().find(|row| row.len() != size).or(rows.first().filter(|_| rows.len() != size)) {
            let cause = format!("the covariance is {} by {}, for {size} measured rows", rows.len(), row.len());
            return Err(Error::new(cause, "give a square matrix with a row and a column for each, in their order"));
        }
        if let Some(i) = (0..size).find(|&i| rows[i][i] <= 0.0) {
            let cause =
                format!("the covariance is not positive definite: its row {} has the variance {}", i + 1, rows[i][i]);
            return Err(Error::new(cause, "put the square of each row's whole error on the diagonal"));
        }
        let differ =
            |&(i, j): &(usize, usize)| (rows[i][j] - rows[j][i]).abs() > 1e-3 * rows[i][i].sqrt() * rows[j][j].sqrt();
        if let Some((i, j)) = (0..size).flat_map(|i| (0..i).map(move |j| (i, j))).find(differ) {
            let cause = format!("the covariance is not symmetric in its rows {} and {}", j + 1, i + 1);
            return Err(Error::new(cause, "fill in both of its triangles"));
        }
        Ok(Self::Matrix(Arc::new(DMatrix::from_fn(size, size, |i, j| rows[i][j].midpoint(rows[j][i])))))
    }

    /// Whether it gives the data set a covariance that can be inverted.
    pub fn check(&self, set: &DataSet) -> Result<()> {
        let rows = set.measured();
        if *self != Self::None && rows.len() > Self::MOST_ROWS {
            let cause =
                format!("correlated errors are limited to {} rows, and there are {}", Self::MOST_ROWS, rows.len());
            return Err(Error::new(cause, "divide the data set, or keep only the rows that you fit"));
        }
        let lower = self.whitening(set, &rows, None).lower;
        let is_lost = |pivot: &f64| pivot.is_nan() || pivot * pivot < LEAST_PIVOT;
        let Some(row) = lower.and_then(|lower| lower.diagonal().iter().position(is_lost)) else { return Ok(()) };
        let remedy = match self {
            Self::Matrix(_) => "give it with all its digits, and with the statistical errors on its diagonal",
            _ => {
                "with no statistical error, rows cannot be fully correlated: give `stat` and `sys` columns, a finite \
                 correlation_length and distinct bins, or a normalisation_error in its place"
            }
        };
        let cause = format!(
            "the covariance is not positive definite from row {} ({}) on",
            row + 1,
            set.points[rows[row].0].bin
        );
        Err(Error::new(cause, remedy))
    }
}
