//! χ² as a function, for other people's minimisers and samplers.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::{Options, Parts};
use crate::analysis::fit::{Guidance, Objective, Problem};
use crate::inference::{self, Residuals, chi2_slope, if_possible};
use crate::progress::Progress;
use crate::warning::{Kind, Warning};
use crate::{Config, Error, Interval, Result};

/// The residuals of a configuration's data as a smooth function of its free parameters, from its `fit.engine`.
///
/// Random numbers, steps, meshes and correlated systematic errors are those of the start, and stay fixed. Between calls
/// it keeps whatever the changed parameters do not touch. Several threads may call it at once.
pub struct Chi2 {
    objective: Objective,
    /// Whether it has said that its steps or meshes are too coarse.
    warned: AtomicBool,
}

impl Chi2 {
    /// Only `options.hook` is used, here and in the other methods.
    pub fn new(config: &Config, options: &Options) -> Result<Self> {
        Self::jointly(&Parts::one(config), &[], options)
    }

    /// The χ² of a [joint fit](super::fit_jointly).
    pub fn jointly(parts: &Parts, shared: &[String], options: &Options) -> Result<Self> {
        let problem = Problem::new(parts.all()?, shared)?;
        let (start, monitor) = (problem.start.clone(), options.monitor());
        monitor.warn(problem.all_warnings());
        let mut objective = Objective::new(problem, Guidance::WhereNeeded, monitor.clone())?;
        objective.refine(&start)?;
        objective.renew(&start)?;
        monitor.warn(objective.leans(&start)?);
        Ok(Self { objective, warned: AtomicBool::new(false) })
    }

    /// The free parameters.
    pub fn keys(&self) -> Vec<&str> {
        self.objective.problem.variables.iter().map(|variable| variable.free.key.as_str()).collect()
    }

    /// Their values in the configuration, brought within their bounds.
    pub fn start(&self) -> &[f64] {
        &self.objective.problem.start
    }

    /// Their bounds.
    pub fn bounds(&self) -> Vec<Interval> {
        self.objective.problem.variables.iter().map(|variable| variable.free.bounds).collect()
    }

    /// Whether values lie within the bounds. It is an error if their number is wrong.
    fn admits(&self, values: &[f64]) -> Result<bool> {
        if values.len() != self.start().len() {
            let cause = format!("the free parameters are {}, and the values are {}", self.start().len(), values.len());
            return Err(Error::new(cause, format!("give one value each for {}", self.keys().join(", "))));
        }
        Ok(self.bounds().iter().zip(values).all(|(bounds, value)| (bounds.low..=bounds.high).contains(value)))
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        let outside =
            || Error::new(format!("the values {values:?} lie outside the bounds"), "keep within them, or widen them");
        self.admits(values)?.then_some(()).ok_or_else(outside)
    }

    /// The configuration with these values. In a joint fit it is that of the first part.
    pub fn config(&self, values: &[f64]) -> Result<Config> {
        self.admits(values).and_then(|_| self.objective.problem.config_at(0, values))
    }

    /// The name of each part, and its configuration with these values.
    pub fn configs(&self, values: &[f64]) -> Result<Vec<(String, Config)>> {
        let problem = &self.objective.problem;
        let config =
            |(part, (name, _)): (usize, &(String, Config))| Ok((name.clone(), problem.config_at(part, values)?));
        self.admits(values).and_then(|_| problem.parts.iter().enumerate().map(config).collect())
    }

    /// The terms whose squares sum to χ²: those of each part, and then one for each Gaussian prior. They are infinite
    /// outside the bounds, and where there is no model.
    pub fn residuals(&self, values: &[f64], options: &Options) -> Result<Vec<f64>> {
        let monitor = options.monitor();
        let residuals =
            self.admits(values)?.then(|| if_possible(self.objective.residuals(values, &monitor))).transpose()?;
        let Some(residuals) = residuals.flatten().filter(|residuals| residuals.norm().is_finite()) else {
            return Ok(vec![f64::INFINITY; self.objective.terms()]);
        };
        monitor.tell(Progress::Chi2(residuals.norm_squared()))?;
        if !self.warned.load(Ordering::Relaxed) && self.objective.shortfall(values)? > 4.0 {
            self.warned.store(true, Ordering::Relaxed);
            let text = format!(
                "at {values:?} the model needs over four times the steps or cells of the start, so χ² is less accurate \
                 there; if such values matter, make a Chi2 that starts nearer to them"
            );
            monitor.warn([Warning::new(Kind::Fit, text)]);
        }
        Ok(residuals.as_slice().to_vec())
    }

    /// The model on the points that χ² uses, in the order of the parts, their data sets and their rows.
    pub fn model(&self, values: &[f64], options: &Options) -> Result<Vec<f64>> {
        self.check(values)?;
        let (monitor, parts) = (options.monitor(), 0..self.objective.problem.parts.len());
        Ok(parts.map(|part| self.objective.values(part, values, &monitor)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// ∂χ²/∂value for each of the values, by central differences.
    pub fn gradient(&self, values: &[f64], options: &Options) -> Result<Vec<f64>> {
        self.check(values)?;
        let monitor = options.monitor();
        let slope = |(index, parameter): (usize, &inference::Parameter)| {
            let mut moved = values.to_vec();
            chi2_slope(parameter, values[index], |value| {
                moved[index] = value;
                let blocks = parameter.blocks.iter().map(|&block| self.objective.block_with(block, &moved, &monitor));
                Ok(blocks.collect::<Result<Vec<_>>>()?.concat().into())
            })
        };
        self.objective.residuals(values, &monitor)?;
        self.objective.parameters().par_iter().enumerate().with_max_len(1).map(slope).collect()
    }
}
