//! χ² of the model against one data set.

use nalgebra::DVector;

use crate::config::Data;
use crate::spectrum::{Correlation, Measured, Table, Whitening};

/// The rows of a data set that enter χ², and their errors.
#[derive(Debug, Clone, PartialEq)]
pub struct Used {
    pub rows: Vec<(usize, Measured)>,
    whitening: Whitening,
    error_scale: f64,
    normalisation_error: f64,
}

impl Used {
    /// The measured points within the data set's ranges that have at least `threshold` times the largest of those. A
    /// threshold of 0 keeps negative ones too.
    pub fn new(data: &Data, threshold: f64) -> Self {
        let mut rows = data.rows_in_range();
        let largest = rows.iter().map(|(_, point)| point.value).fold(0.0, f64::max);
        rows.retain(|(_, point)| threshold == 0.0 || point.value >= threshold * largest);
        let whitening = data.correlation.whitening(&data.set, &rows, None);
        Self { rows, whitening, error_scale: data.error_scale, normalisation_error: data.normalisation_error }
    }

    /// Takes correlated systematic errors in proportion to the model on the used rows, and says whether it has any.
    ///
    /// In proportion to the data they would favour a model that lies below them all: Peelle's puzzle.
    pub fn renew(&mut self, data: &Data, model: &[f64]) -> bool {
        let follows = matches!(data.correlation, Correlation::Length(_));
        if follows {
            self.whitening = data.correlation.whitening(&data.set, &self.rows, Some(model));
        }
        follows
    }

    /// The deviations z from the model, and what one σ of the normalisation adds to the model, u; both whitened.
    fn whitened(&self, model: &[f64]) -> [DVector<f64>; 2] {
        let deviations = self.rows.iter().zip(model).map(|((_, point), model)| point.value - model);
        let shifts = model.iter().map(|model| self.normalisation_error * model);
        [self.whitening.apply(deviations), self.whitening.apply(shifts)].map(|pulls| pulls / self.error_scale)
    }

    /// The terms whose squares sum to χ² = |z − ε u|² + ε², at the best ε. With a normalisation error, the last is ε.
    ///
    /// ε scales the model, not the data, so that it does not bias the fit low.
    pub fn residuals(&self, model: &[f64]) -> Vec<f64> {
        let [z, u] = self.whitened(model);
        let shift = z.dot(&u) / (1.0 + u.norm_squared());
        (z - shift * u).iter().copied().chain((self.normalisation_error > 0.0).then_some(shift)).collect()
    }

    /// One term a row, whose squares sum to the same χ²: (1 + u uᵀ)^(−1/2) z.
    fn decorrelated_pulls(&self, model: &[f64]) -> DVector<f64> {
        let [z, u] = self.whitened(model);
        let root = u.norm().hypot(1.0);
        &z - z.dot(&u) / (root * (1.0 + root)) * u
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
    /// Over the points that are used. With independent errors it is Σ ((measured − model) / error)².
    pub chi2: f64,
    /// How many points are used.
    pub points: usize,
    /// The relative amount by which the data lie above the model, as far as their normalisation error allows.
    #[doc(hidden)]
    pub normalisation_shift: f64,
    /// The same in units of that error, if there is one.
    #[doc(hidden)]
    pub normalisation_pull: Option<f64>,
    /// For each row that is used, its share of χ² as a pull.
    #[doc(hidden)]
    pub pulls: Vec<Option<f64>>,
}

impl Comparison {
    pub(super) fn new(data: &Data, threshold: f64, model: Table) -> Self {
        let mut used = Used::new(data, threshold);
        let values: Vec<f64> = used.rows.iter().map(|&(row, _)| model[row].1.value).collect();
        used.renew(data, &values);
        let (residuals, mut pulls) = (used.residuals(&values), vec![None; model.len()]);
        used.rows.iter().zip(&used.decorrelated_pulls(&values)).for_each(|(row, &pull)| pulls[row.0] = Some(pull));
        let normalisation_pull = residuals.get(values.len()).copied();
        Self {
            name: data.name.clone(),
            chi2: residuals.iter().fold(0.0, |sum, residual| sum + residual * residual),
            points: values.len(),
            normalisation_shift: normalisation_pull.map_or(0.0, |pull| pull * data.normalisation_error),
            normalisation_pull,
            pulls,
            model,
        }
    }
}
