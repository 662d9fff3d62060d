//! The χ² surface of a problem: it evaluates and differentiates the residuals, and counts how often.

use std::ops::Range;

use nalgebra::DVector;

use super::differences::{derivative, measured_size};
use super::jacobian::{Column, Jacobian};
use super::linearised::Linearised;
use super::residuals::{Parameter, Residuals};
use crate::error::{Error, Result};

pub struct Surface<'a, R> {
    pub problem: &'a mut R,
    /// The problem's parameters, with the sizes that have been measured so far.
    pub parameters: Vec<Parameter>,
    pub evaluations: usize,
    /// The rows of each block.
    rows: Vec<Range<usize>>,
    /// Each parameter's latest error, or 0. It sets the length of the next difference.
    errors: Vec<f64>,
}

impl<'a, R: Residuals> Surface<'a, R> {
    pub fn new(problem: &'a mut R) -> Self {
        let mut end = 0;
        let next_rows = |length: usize| {
            end += length;
            end - length..end
        };
        let rows = problem.block_lengths().into_iter().map(next_rows).collect();
        let parameters = problem.parameters();
        Self { errors: vec![0.0; parameters.len()], problem, parameters, evaluations: 0, rows }
    }

    /// All residuals at a point.
    pub(super) fn evaluate(&mut self, point: &[f64]) -> Result<DVector<f64>> {
        let blocks: Vec<usize> = (0..self.rows.len()).collect();
        self.evaluate_blocks(point, &blocks, DVector::zeros(self.rows.last().map_or(0, |rows| rows.end)))
    }

    /// Replaces some blocks of the residuals by their values at a point.
    pub(super) fn evaluate_blocks(
        &mut self,
        point: &[f64],
        blocks: &[usize],
        mut residuals: DVector<f64>,
    ) -> Result<DVector<f64>> {
        for &block in blocks {
            residuals.as_mut_slice()[self.rows[block].clone()].copy_from_slice(&self.problem.block(block, point)?);
        }
        self.evaluations += 1;
        let chi2 = residuals.norm_squared();
        self.problem.report(chi2)?;
        if !chi2.is_finite() {
            return Err(Error::new(format!("χ² is {chi2} at {point:?}"), "start the fit elsewhere"));
        }
        Ok(residuals)
    }

    /// One parameter's column of the Jacobian. Its size is measured first, if it has none yet.
    fn column(&mut self, index: usize, point: &[f64], base: &DVector<f64>) -> Result<Column> {
        let mut parameter = self.parameters[index].clone();
        let blocks = parameter.blocks.clone();
        let error = self.errors[index];
        let mut moved = point.to_vec();
        let mut residuals_at = |value: f64| {
            moved[index] = value;
            self.evaluate_blocks(&moved, &blocks, base.clone())
        };
        if parameter.size.is_none() {
            parameter.size = measured_size(&parameter, point[index], base, &mut residuals_at)?;
        }
        let slopes = derivative(&parameter, [point[index], error], base, residuals_at)?;
        self.parameters[index] = parameter;
        Ok(blocks.iter().flat_map(|&block| self.rows[block].clone()).map(|row| (row, slopes[row])).collect())
    }

    /// The linear model at a point. Parameters that are `held` have no slopes in it.
    pub(super) fn linearise_at(&mut self, point: Vec<f64>, held: &[usize]) -> Result<Linearised> {
        let residuals = self.evaluate(&point)?;
        self.linearise(point, residuals, held)
    }

    /// Does the work of [`Self::linearise_at`], for a point whose residuals are known.
    pub(super) fn linearise(&mut self, point: Vec<f64>, residuals: DVector<f64>, held: &[usize]) -> Result<Linearised> {
        let column = |i: usize| if held.contains(&i) { Ok(Column::new()) } else { self.column(i, &point, &residuals) };
        let jacobian = Jacobian::new(residuals.len(), (0..point.len()).map(column).collect::<Result<_>>()?);
        let linearised = Linearised::new(self.parameters.clone(), point, residuals, jacobian, held);
        for (index, error) in linearised.damped(0.0, &linearised.movable).errors().into_iter().enumerate() {
            // The error of a parameter without a size rests on an arbitrary unit.
            if linearised.movable[index] && self.parameters[index].size.is_some() {
                self.errors[index] = error;
            }
        }
        Ok(linearised)
    }
}
