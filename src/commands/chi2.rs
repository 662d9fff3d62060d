//! χ² as a function, for other people's minimisers and samplers.

use super::Options;
use crate::analysis::fit::{Guidance, Objective, Problem};
use crate::warning::{Kind, Warning};
use crate::{Config, Error, Interval, Result};

/// The residuals of a configuration's data as a smooth function of its free parameters, from its `fit.engine`.
///
/// Random numbers, steps, meshes and correlated systematic errors are those of the start, and stay fixed. Between calls
/// it keeps whatever the changed parameters do not touch.
pub struct Chi2 {
    objective: Objective,
    start: Vec<f64>,
    /// Whether it has said that its steps or meshes are too coarse.
    warned: bool,
}

impl Chi2 {
    /// Only `options.hook` is used, here and in [`Self::residuals`].
    pub fn new(config: &Config, options: &Options) -> Result<Self> {
        let problem = Problem::new(vec![(String::new(), config.clone())], &[])?;
        let (start, mut objective) =
            (problem.start.clone(), Objective::new(problem, Guidance::WhereNeeded, options.monitor())?);
        objective.monitor.warn(config.warnings());
        objective.monitor.warn(&objective.problem.warnings);
        objective.refine(&start)?;
        objective.renew(&start)?;
        let leans = objective.leans(&start)?;
        objective.monitor.warn(leans);
        Ok(Self { objective, start, warned: false })
    }

    /// The free parameters.
    pub fn keys(&self) -> Vec<&str> {
        self.objective.problem.variables.iter().map(|variable| variable.key.as_str()).collect()
    }

    /// Their values in the configuration, brought within their bounds.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    /// Their bounds.
    pub fn bounds(&self) -> Vec<Interval> {
        self.objective.problem.variables.iter().map(|variable| variable.free.bounds).collect()
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        if values.len() == self.start.len() {
            return Ok(());
        }
        let cause = format!("the free parameters are {}, and the values are {}", self.start.len(), values.len());
        Err(Error::new(cause, format!("give one value each for {}", self.keys().join(", "))))
    }

    /// The configuration with these values.
    pub fn config(&self, values: &[f64]) -> Result<Config> {
        self.check(values).and_then(|()| self.objective.problem.config_at(0, values))
    }

    /// The terms whose squares sum to χ². They are infinite outside the bounds, and where there is no model.
    pub fn residuals(&mut self, values: &[f64], options: &Options) -> Result<Vec<f64>> {
        self.check(values)?;
        self.objective.monitor = options.monitor();
        let inside = self.bounds().iter().zip(values).all(|(bounds, value)| (bounds.low..=bounds.high).contains(value));
        let residuals = match inside.then(|| self.objective.residuals(values)) {
            Some(Ok(residuals)) if residuals.norm().is_finite() => residuals,
            Some(Err(error)) if error.is_cancelled() => return Err(error),
            _ => return Ok(vec![f64::INFINITY; self.objective.terms()]),
        };
        if !self.warned && self.objective.shortfall(values)? > 4.0 {
            self.warned = true;
            let text = format!(
                "at {values:?} the model needs over four times the steps or cells of the start, so χ² is less accurate \
                 there; if such values matter, make a Chi2 that starts nearer to them"
            );
            self.objective.monitor.warn([Warning::new(Kind::Fit, text)]);
        }
        Ok(residuals.as_slice().to_vec())
    }
}
