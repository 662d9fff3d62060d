//! χ² of the model against one data set.

use crate::config::Data;
use crate::spectrum::{Measured, Table};

/// The rows of a data set that enter χ².
#[derive(Debug, Clone, PartialEq)]
pub struct Used {
    pub rows: Vec<(usize, Measured)>,
    normalisation_error: f64,
}

impl Used {
    /// The measured points of at least `threshold` times the largest. A threshold of 0 keeps negative ones too.
    pub fn new(data: &Data, threshold: f64) -> Self {
        let measured = data.set.points.iter().enumerate().filter_map(|(row, point)| Some((row, point.measured?)));
        let largest = measured.clone().map(|(_, point)| point.value).fold(0.0, f64::max);
        let rows = measured.filter(|(_, point)| threshold == 0.0 || point.value >= threshold * largest).collect();
        Self { rows, normalisation_error: data.normalisation_error }
    }

    /// The ε that minimises Σ ((value − (1 + ε) model) / error)² + (ε / normalisation error)².
    ///
    /// It scales the model, not the data, so that it does not bias the fit low.
    fn shift(&self, model: &[f64]) -> f64 {
        let sum = |term: fn(f64, f64) -> f64| -> f64 {
            self.rows
                .iter()
                .zip(model)
                .map(|((_, point), model)| term(point.value / point.error, model / point.error))
                .sum()
        };
        sum(|value, model| (value - model) * model)
            / (sum(|_, model| model * model) + self.normalisation_error.powi(-2))
    }

    /// The terms whose squares sum to χ², from the model on the used rows.
    pub fn residuals(&self, model: &[f64]) -> Vec<f64> {
        let shift = self.shift(model);
        let pulls =
            self.rows.iter().zip(model).map(|((_, point), model)| (point.value - (1.0 + shift) * model) / point.error);
        pulls.chain((self.normalisation_error > 0.0).then(|| shift / self.normalisation_error)).collect()
    }
}

/// The model on the bins of a data set.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The data set's name: by default, its file's stem.
    pub name: String,
    /// The model on its rows, in their order.
    pub model: Table,
    /// Σ ((measured − model) / error)² over the points that are used.
    pub chi2: f64,
    /// How many points are used.
    pub points: usize,
    /// The relative amount by which the data lie above the model, as far as their normalisation error allows.
    #[doc(hidden)]
    pub normalisation_shift: f64,
    /// For each row.
    #[doc(hidden)]
    pub used: Vec<bool>,
}

impl Comparison {
    pub(super) fn new(data: &Data, threshold: f64, model: Table) -> Self {
        let selection = Used::new(data, threshold);
        let values: Vec<f64> = selection.rows.iter().map(|&(row, _)| model[row].1.value).collect();
        let mut used = vec![false; model.len()];
        selection.rows.iter().for_each(|&(row, _)| used[row] = true);
        let chi2 = selection.residuals(&values).iter().fold(0.0, |sum, residual| sum + residual * residual);
        Self {
            name: data.name.clone(),
            chi2,
            points: values.len(),
            normalisation_shift: selection.shift(&values) + 0.0,
            used,
            model,
        }
    }
}
