//! The residuals of a fit, and their derivatives.

use nalgebra::{DMatrix, DVector};

use super::engine::{Engine, is_guided};
use crate::analysis::comparison::Used;
use crate::config::{Config, Free, keys};
use crate::physics::Model;
use crate::progress::{Monitor, Progress};
use crate::{Error, Result};

/// The unit in which a parameter is measured near a value.
pub fn scale(parameter: &Free, value: f64) -> f64 {
    value.abs().max(parameter.size)
}

pub fn assign(config: &mut Config, parameter: &Free, value: f64) -> Result<()> {
    parameter.followers.iter().chain([&parameter.key]).try_for_each(|key| config.set_number(key, value))
}

/// ∂f/∂parameter by a forward difference, or a backward one at the upper bound. `base` is f at the configuration.
///
/// A longer difference averages over more of the Monte Carlo's fine structure, and shifts the minimum by at most half
/// its length. So it is a small part of the parameter's error, as far as that is known.
pub fn derivative(
    config: &Config,
    parameter: &Free,
    error: f64,
    base: &[f64],
    mut f: impl FnMut(&Model) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let value = config.number(&parameter.key)?;
    // Counts with blurred edges are rougher than the conditional estimator.
    let model = config.model()?;
    let shortest =
        if model.is_instant() || is_guided(&model) || config.word(keys::ENGINE) == "grid" { 1e-3 } else { 1e-2 };
    let unit = scale(parameter, value);
    let length = (0.03 * error).clamp(shortest * unit, 0.03 * unit).min(parameter.bounds.width() / 2.0);
    let mut moved = |step: f64| {
        let mut moved = config.clone();
        assign(&mut moved, parameter, value + step)
            .and_then(|()| moved.model())
            .and_then(|model| f(&model))
            .map(|values| (values, step))
    };
    let step = if value + length <= parameter.bounds.high { length } else { -length };
    let (values, step) = moved(step).or_else(|_| moved(-step))?;
    Ok(values.iter().zip(base).map(|(moved, base)| (moved - base) / step).collect())
}

pub struct Objective {
    pub parameters: Vec<Free>,
    config: Config,
    used: Vec<Used>,
    engine: Engine,
    /// The parameters' errors at the last point, or 0.
    pub errors: Vec<f64>,
    pub evaluations: usize,
    /// Told χ² at every evaluation.
    pub monitor: Monitor,
}

fn residuals(used: &[Used], mut values: &[f64]) -> Vec<f64> {
    used.iter().flat_map(|used| used.residuals(values.split_off(..used.rows.len()).unwrap_or_default())).collect()
}

impl Objective {
    pub fn new(config: &Config, parameters: Vec<Free>, monitor: Monitor) -> Result<Self> {
        let used: Vec<Used> = config.data().iter().map(|data| Used::new(data, config.real(keys::THRESHOLD))).collect();
        let rows =
            used.iter().zip(config.data()).flat_map(|(used, data)| used.rows.iter().map(|row| &data.set.points[row.0]));
        let bins: Vec<_> = rows.map(|point| point.bin.clone()).collect();
        if bins.len() < parameters.len() {
            let cause = format!("{} measured points cannot fix {} free parameters", bins.len(), parameters.len());
            return Err(Error::new(cause, "give data with --data, lower --threshold, or --fix some parameters"));
        }
        let (errors, engine) = (vec![0.0; parameters.len()], Engine::new(config, &bins)?);
        Ok(Self { parameters, errors, engine, config: config.clone(), used, evaluations: 0, monitor })
    }

    pub fn config_at(&self, point: &[f64]) -> Result<Config> {
        let mut config = self.config.clone();
        self.parameters.iter().zip(point).try_for_each(|(parameter, &value)| assign(&mut config, parameter, value))?;
        Ok(config)
    }

    /// See [`Engine::refine`].
    pub fn refine(&mut self, point: &[f64]) -> Result<bool> {
        self.engine.refine(&self.config_at(point)?, &self.monitor)
    }

    /// See [`Engine::shortfall`].
    pub fn shortfall(&self, point: &[f64]) -> Result<f64> {
        self.engine.shortfall(&self.config_at(point)?)
    }

    /// How many residuals there are.
    pub fn terms(&self) -> usize {
        self.used.iter().map(|used| used.residuals(&vec![0.0; used.rows.len()]).len()).sum()
    }

    fn evaluate(&mut self, model: &Model) -> Result<Vec<f64>> {
        let residuals = residuals(&self.used, &self.engine.values(model, &self.monitor)?);
        self.evaluations += 1;
        self.monitor.tell(Progress::Chi2(residuals.iter().map(|residual| residual * residual).sum()))?;
        Ok(residuals)
    }

    pub fn residuals(&mut self, point: &[f64]) -> Result<DVector<f64>> {
        Ok(self.evaluate(&self.config_at(point)?.model()?)?.into())
    }

    /// The residuals that each replica alone would give.
    pub fn replica_residuals(&mut self, point: &[f64]) -> Result<Vec<DVector<f64>>> {
        let replicas = self.engine.replicas(&self.config_at(point)?.model()?, &self.monitor)?;
        Ok(replicas.iter().map(|values| residuals(&self.used, values).into()).collect())
    }

    /// The column of a parameter that is `held` is left at zero.
    pub fn jacobian(&mut self, point: &[f64], base: &DVector<f64>, held: Option<usize>) -> Result<DMatrix<f64>> {
        let (config, mut jacobian) = (self.config_at(point)?, DMatrix::zeros(base.len(), point.len()));
        for (index, parameter) in self.parameters.clone().iter().enumerate().filter(|(index, _)| Some(*index) != held) {
            let slopes =
                derivative(&config, parameter, self.errors[index], base.as_slice(), |model| self.evaluate(model))?;
            jacobian.column_mut(index).copy_from_slice(&slopes);
        }
        Ok(jacobian)
    }
}
