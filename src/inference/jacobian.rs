//! The sparse Jacobian J of the residuals, and the normal equations (JᵀJ + P) x = b for a diagonal P.
//!
//! Parameters with few residuals are eliminated first. If each block has its own parameters and a few are shared, the
//! Cholesky factor then stays sparse, and a solution takes time in proportion to the number of blocks.

use nalgebra::DVector;

/// Raising the diagonal of JᵀJ by this part keeps the matrix positive against rounding.
const ROUNDING: f64 = 1e-13;

/// The rows in which a column of J has entries, each with its entry.
pub type Column = Vec<(usize, f64)>;

fn dot(column: &Column, vector: &DVector<f64>) -> f64 {
    column.iter().map(|&(row, entry)| entry * vector[row]).sum()
}

/// The sum of products of two slices that are aligned at their ends.
fn dot_from_end(a: &[f64], b: &[f64]) -> f64 {
    a.iter().rev().zip(b.iter().rev()).map(|(a, b)| a * b).sum()
}

/// A row of a lower triangular matrix.
#[derive(Debug, Clone)]
struct Row {
    /// The entries from the first that is not 0 up to the diagonal.
    left: Vec<f64>,
    diagonal: f64,
}

#[derive(Debug, Clone)]
pub struct Jacobian {
    rows: usize,
    columns: Vec<Column>,
    /// The parameters in the order of their elimination.
    order: Vec<usize>,
    /// The lower triangle of JᵀJ in that order.
    normal: Vec<Row>,
}

impl Jacobian {
    pub fn new(rows: usize, columns: Vec<Column>) -> Self {
        let mut order: Vec<usize> = (0..columns.len()).collect();
        order.sort_by_key(|&index| columns[index].len());
        let normal_row = |(place, &index): (usize, &usize)| {
            let mut dense = DVector::zeros(rows);
            for &(row, entry) in &columns[index] {
                dense[row] = entry;
            }
            let left = order[..place].iter().map(|&other| dot(&columns[other], &dense));
            Row { left: left.skip_while(|&entry| entry == 0.0).collect(), diagonal: dot(&columns[index], &dense) }
        };
        let normal = order.iter().enumerate().map(normal_row).collect();
        Self { rows, columns, order, normal }
    }

    /// J x
    pub fn times(&self, step: &DVector<f64>) -> DVector<f64> {
        let mut change = DVector::zeros(self.rows);
        for (column, step) in self.columns.iter().zip(step) {
            for &(row, entry) in column {
                change[row] += entry * step;
            }
        }
        change
    }

    /// Jᵀ r
    pub fn transposed_times(&self, residuals: &DVector<f64>) -> DVector<f64> {
        DVector::from_iterator(self.columns.len(), self.columns.iter().map(|column| dot(column, residuals)))
    }

    /// Factors JᵀJ + P, given the positive diagonal of P. An infinite entry holds its parameter: it is 0 in every
    /// solution.
    pub fn factor(&self, diagonal: &[f64]) -> Cholesky<'_> {
        let mut lower = self.normal.clone();
        for (place, &index) in self.order.iter().enumerate() {
            let (above, rest) = lower.split_at_mut(place);
            let row = &mut rest[0];
            for (column, pivot) in above[place - row.left.len()..].iter().enumerate() {
                row.left[column] = (row.left[column] - dot_from_end(&row.left[..column], &pivot.left)) / pivot.diagonal;
            }
            let remainder = (1.0 + ROUNDING) * row.diagonal - dot_from_end(&row.left, &row.left);
            row.diagonal = (remainder.max(0.0) + diagonal[index]).sqrt();
        }
        Cholesky { order: &self.order, lower }
    }
}

/// L in JᵀJ + P = L Lᵀ.
pub struct Cholesky<'a> {
    order: &'a [usize],
    lower: Vec<Row>,
}

impl Cholesky<'_> {
    /// (JᵀJ + P)⁻¹ b
    pub fn solve(&self, right_side: &DVector<f64>) -> DVector<f64> {
        let mut x: Vec<f64> = self.order.iter().map(|&index| right_side[index]).collect();
        for (place, row) in self.lower.iter().enumerate() {
            x[place] = (x[place] - dot_from_end(&row.left, &x[..place])) / row.diagonal;
        }
        let mut solution = DVector::zeros(x.len());
        for (place, row) in self.lower.iter().enumerate().rev() {
            let solved = x[place] / row.diagonal;
            x[place - row.left.len()..].iter_mut().zip(&row.left).for_each(|(x, entry)| *x -= entry * solved);
            solution[self.order[place]] = solved;
        }
        solution
    }

    /// One column of the covariance (JᵀJ + P)⁻¹.
    pub fn column(&self, index: usize) -> DVector<f64> {
        self.solve(&DVector::from_fn(self.order.len(), |row, _| f64::from(row == index)))
    }

    /// The square roots of the covariance's diagonal.
    pub fn errors(&self) -> Vec<f64> {
        (0..self.order.len()).map(|index| self.column(index)[index].sqrt()).collect()
    }
}
