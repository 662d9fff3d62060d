//! The residuals of a fit, and their derivatives.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::engine::{Engine, Guidance};
use super::problem::Problem;
use crate::analysis::comparison::Used;
use crate::analysis::lean::against_the_model;
use crate::config::{Config, Free, keys};
use crate::error::counted;
use crate::progress::{Monitor, Progress};
use crate::spectrum::Bin;
use crate::{Error, Result};

/// ∂f/∂parameter by a forward difference, or a backward one at the upper bound. `base` is f at `value`.
///
/// A longer difference averages over more of the tables' fine structure, and shifts the minimum by at most half
/// its length. So it is a small part of the parameter's error, as far as that is known.
pub fn derivative(
    parameter: &Free,
    [value, error]: [f64; 2],
    base: &[f64],
    mut f: impl FnMut(f64) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let unit = value.abs().max(parameter.size);
    let length = (0.03 * error).clamp(1e-3 * unit, 0.03 * unit).min(parameter.bounds.width() / 2.0);
    let mut moved = |step: f64| f(value + step).map(|values| (values, step));
    let step = if value + length <= parameter.bounds.high { length } else { -length };
    let (values, step) = moved(step).or_else(|_| moved(-step))?;
    Ok(values.iter().zip(base).map(|(moved, base)| (moved - base) / step).collect())
}

/// One configuration's share of the residuals.
struct Part {
    used: Vec<Used>,
    /// Its engine, its place among that engine's members, and its range of that engine's bins.
    engine: usize,
    member: usize,
    bins: Range<usize>,
    /// Its own variables at the last two points, each with the model there. A slope comes back to its base.
    recent: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Part {
    fn residuals(&self, mut values: &[f64]) -> Vec<f64> {
        self.used
            .iter()
            .flat_map(|used| used.residuals(values.split_off(..used.rows.len()).unwrap_or_default()))
            .collect()
    }
}

pub struct Objective {
    pub problem: Problem,
    parts: Vec<Part>,
    /// Each with its members.
    engines: Vec<(Engine, Vec<usize>)>,
    /// The variables' errors at the last point, or 0.
    pub errors: Vec<f64>,
    pub evaluations: usize,
    /// Told χ² at every evaluation.
    pub monitor: Monitor,
}

impl Objective {
    pub fn new(problem: Problem, guidance: Guidance, monitor: Monitor) -> Result<Self> {
        let (mut parts, mut groups) = (Vec::new(), Vec::<(Vec<Config>, Vec<Bin>)>::new());
        for (index, (_, config)) in problem.parts.iter().enumerate() {
            let used: Vec<Used> =
                config.data().iter().map(|data| Used::new(data, config.real(keys::THRESHOLD))).collect();
            let rows = used.iter().zip(config.data());
            let own: Vec<Bin> =
                rows.flat_map(|(used, data)| used.rows.iter().map(|row| data.set.points[row.0].bin.clone())).collect();
            if own.is_empty() && problem.is_joint() {
                return Err(problem.within(index, Error::new("it has no measured points", "give it [[data]]")));
            }
            let engine = groups.iter().position(|group| Engine::can_share(&group.0[0], config) == Ok(true));
            let engine = engine.unwrap_or(groups.len());
            groups.resize_with(groups.len().max(engine + 1), Default::default);
            let (members, bins) = &mut groups[engine];
            let range = bins.len()..bins.len() + own.len();
            parts.push(Part { used, engine, member: members.len(), bins: range, recent: Vec::new() });
            members.push(config.clone());
            bins.extend(own);
        }
        let (points, free) = (groups.iter().map(|group| group.1.len()).sum(), problem.variables.len());
        if points < free {
            let cause = format!("{} cannot fix {}", counted(points, "measured point"), counted(free, "free parameter"));
            return Err(Error::new(cause, "give data with --data, lower --threshold, or --fix some parameters"));
        }
        let engine = |(index, (configs, bins)): (usize, &(Vec<Config>, Vec<Bin>))| {
            let members: Vec<usize> = (0..parts.len()).filter(|&part| parts[part].engine == index).collect();
            Ok((Engine::new(configs, bins, guidance).map_err(|error| problem.within(members[0], error))?, members))
        };
        let engines = groups.iter().enumerate().map(engine).collect::<Result<_>>()?;
        Ok(Self { errors: vec![0.0; free], problem, parts, engines, evaluations: 0, monitor })
    }

    fn configs_at(&self, parts: &[usize], point: &[f64]) -> Result<Vec<Config>> {
        parts.iter().map(|&part| self.problem.config_at(part, point)).collect()
    }

    /// Whether every part has a model at a point.
    pub fn is_possible(&self, point: &[f64]) -> bool {
        (0..self.parts.len()).all(|part| self.problem.config_at(part, point).and_then(|config| config.model()).is_ok())
    }

    /// See [`Engine::refine`].
    pub fn refine(&mut self, point: &[f64]) -> Result<bool> {
        let mut changed = false;
        for index in 0..self.engines.len() {
            let members = self.configs_at(&self.engines[index].1, point)?;
            changed |= self.engines[index].0.refine(&members, &self.monitor)?;
        }
        self.parts.iter_mut().filter(|_| changed).for_each(|part| part.recent.clear());
        Ok(changed)
    }

    /// See [`Engine::shortfall`].
    pub fn shortfall(&self, point: &[f64]) -> Result<f64> {
        let mut engines = self.engines.iter();
        engines.try_fold(0.0, |most, (engine, parts)| Ok(engine.shortfall(&self.configs_at(parts, point)?)?.max(most)))
    }

    /// How many times a process had to be computed.
    pub fn computed(&self) -> usize {
        self.engines.iter().map(|(engine, _)| engine.computed).sum()
    }

    /// Holds correlated systematic errors at the model of this point, and says whether there are any.
    pub fn renew(&mut self, point: &[f64]) -> Result<bool> {
        let mut any = false;
        for part in 0..self.parts.len() {
            let values = self.values(part, point)?;
            let mut rest = &values[..];
            for (used, data) in self.parts[part].used.iter_mut().zip(self.problem.parts[part].1.data()) {
                any |= used.renew(data, rest.split_off(..used.rows.len()).unwrap_or_default());
            }
        }
        Ok(any)
    }

    /// Warnings of data that lean against the model at a point. A fit would hide that, by turning the model round.
    pub fn leans(&mut self, point: &[f64]) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for part in 0..self.parts.len() {
            let mut values = self.values(part, point)?.into_iter();
            for (used, data) in self.parts[part].used.iter().zip(self.problem.parts[part].1.data()) {
                let model: Vec<(usize, f64)> = used.rows.iter().map(|row| row.0).zip(&mut values).collect();
                warnings.extend(against_the_model(data, &model).filter(|_| !data.knows_its_beams()));
            }
        }
        Ok(warnings)
    }

    /// For each part, the median of the measurements over the model.
    pub fn excesses(&mut self, point: &[f64]) -> Result<Vec<f64>> {
        let parts = 0..self.parts.len();
        let excess = |part: usize| {
            let values = self.values(part, point)?;
            let rows = self.parts[part].used.iter().flat_map(|used| &used.rows);
            let mut ratios: Vec<f64> = rows.zip(values).map(|(row, model)| row.1.value / model).collect();
            ratios.sort_by(f64::total_cmp);
            Ok(ratios[ratios.len() / 2])
        };
        parts.map(excess).collect()
    }

    /// How many residuals there are.
    pub fn terms(&self) -> usize {
        self.parts.iter().map(|part| part.residuals(&vec![0.0; part.bins.len()]).len()).sum()
    }

    /// A part's model on its used rows.
    fn values(&mut self, index: usize, point: &[f64]) -> Result<Vec<f64>> {
        let own: Vec<f64> = self.problem.own(index).into_iter().map(|variable| point[variable]).collect();
        let part = &mut self.parts[index];
        let entry = if let Some(known) = part.recent.iter().position(|(known, _)| *known == own) {
            part.recent.remove(known)
        } else {
            let model = self.problem.config_at(index, point)?.model()?;
            let values = self.engines[part.engine].0.values(part.member, &model, &self.monitor)?;
            (own, values[part.bins.clone()].to_vec())
        };
        part.recent.truncate(1);
        part.recent.insert(0, entry);
        Ok(part.recent[0].1.clone())
    }

    pub fn residuals(&mut self, point: &[f64]) -> Result<DVector<f64>> {
        let mut residuals = Vec::new();
        for part in 0..self.parts.len() {
            let values = self.values(part, point).map_err(|error| self.problem.within(part, error))?;
            residuals.extend(self.parts[part].residuals(&values));
        }
        self.evaluations += 1;
        self.monitor.tell(Progress::Chi2(residuals.iter().map(|residual| residual * residual).sum()))?;
        Ok(residuals.into())
    }

    /// The residuals that each replica alone would give. Parts with fewer replicas than others repeat theirs.
    pub fn replica_residuals(&mut self, point: &[f64]) -> Result<Vec<DVector<f64>>> {
        let mut all: Vec<Vec<Vec<f64>>> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let model = self.problem.config_at(index, point)?.model()?;
            let replicas = self.engines[part.engine].0.replicas(part.member, &model, &self.monitor)?;
            all.push(replicas.iter().map(|values| part.residuals(&values[part.bins.clone()])).collect());
        }
        let joined =
            |replica: usize| all.iter().flat_map(|part| part[replica % part.len()].clone()).collect::<Vec<_>>();
        Ok((0..all.iter().map(Vec::len).max().unwrap_or(0)).map(|replica| joined(replica).into()).collect())
    }

    /// The columns of the variables that are `held` are left at zero.
    pub fn jacobian(&mut self, point: &[f64], base: &DVector<f64>, held: &[usize]) -> Result<DMatrix<f64>> {
        let mut jacobian = DMatrix::zeros(base.len(), point.len());
        for index in (0..point.len()).filter(|index| !held.contains(index)) {
            let (free, mut moved) = (self.problem.variables[index].free.clone(), point.to_vec());
            let slopes = derivative(&free, [point[index], self.errors[index]], base.as_slice(), |value| {
                moved[index] = value;
                Ok(self.residuals(&moved)?.data.into())
            })?;
            jacobian.column_mut(index).copy_from_slice(&slopes);
        }
        Ok(jacobian)
    }
}
