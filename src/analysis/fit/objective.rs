//! The residuals of a fit: each configuration's model against its data.

use std::ops::Range;

use nalgebra::DVector;

use super::engine::{Engine, Guidance};
use super::problem::Problem;
use super::variable::Variable;
use crate::analysis::comparison::Used;
use crate::analysis::lean::against_the_model;
use crate::config::{Config, keys};
use crate::error::counted;
use crate::inference::{self, Residuals};
use crate::progress::{Monitor, Progress};
use crate::spectrum::Bin;
use crate::warning::Warning;
use crate::{Error, Result};

/// Parts share engines only within runs of this length. An engine fills the bins of all its members for each of them,
/// so its time grows as the square of their number.
const MOST_MEMBERS: usize = 16;

/// One configuration's share of the residuals.
struct Part {
    used: Vec<Used>,
    /// Its group, its place among that group's members, and its range of the bins of that group's engine.
    group: usize,
    member: usize,
    bins: Range<usize>,
}

impl Part {
    fn residuals(&self, mut values: &[f64]) -> Vec<f64> {
        self.used
            .iter()
            .flat_map(|used| used.residuals(values.split_off(..used.rows.len()).unwrap_or_default()))
            .collect()
    }
}

/// The parts that share an engine.
struct Group {
    members: Vec<usize>,
    engine: Engine,
}

pub struct Objective {
    pub problem: Problem,
    parts: Vec<Part>,
    groups: Vec<Group>,
    /// The variables that have a Gaussian prior, with its mean and its standard deviation.
    priors: Vec<(usize, [f64; 2])>,
    /// Is told χ² at every evaluation.
    pub monitor: Monitor,
}

/// The problem's parts, and for each engine its members and their bins.
type Grouping = (Vec<Part>, Vec<(Vec<usize>, Vec<Bin>)>);

fn grouping(problem: &Problem) -> Result<Grouping> {
    let (mut parts, mut groups): Grouping = Default::default();
    for (index, (_, config)) in problem.parts.iter().enumerate() {
        let used: Vec<Used> = config.data().iter().map(|data| Used::new(data, config.real(keys::THRESHOLD))).collect();
        let sets = used.iter().zip(config.data());
        let own: Vec<Bin> =
            sets.flat_map(|(used, data)| used.rows.iter().map(|row| data.set.points[row.0].bin.clone())).collect();
        if own.is_empty() && problem.is_joint() {
            return Err(problem.within(index, Error::new("it has no measured points", "give it [[data]]")));
        }
        let can_join = |first: usize| {
            first / MOST_MEMBERS == index / MOST_MEMBERS
                && Engine::can_share(&problem.parts[first].1, config) == Ok(true)
        };
        let group = groups.iter().position(|(members, _)| can_join(members[0])).unwrap_or(groups.len());
        groups.resize_with(groups.len().max(group + 1), Default::default);
        let (members, bins) = &mut groups[group];
        parts.push(Part { used, group, member: members.len(), bins: bins.len()..bins.len() + own.len() });
        members.push(index);
        bins.extend(own);
    }
    Ok((parts, groups))
}

impl Objective {
    pub fn new(problem: Problem, guidance: Guidance, monitor: Monitor) -> Result<Self> {
        let (parts, groups) = grouping(&problem)?;
        let points = parts.iter().map(|part| part.bins.len()).sum();
        let priors: Vec<_> =
            problem.variables.iter().enumerate().filter_map(|(index, own)| Some((index, own.prior?))).collect();
        let free = problem.variables.len() - priors.len();
        if points < free.max(1) {
            let cause =
                format!("{} cannot fix {}", counted(points, "measured point"), counted(free.max(1), "free parameter"));
            return Err(Error::new(cause, "give more data, lower fit.threshold, or fix some parameters"));
        }
        let group = |(members, bins): (Vec<usize>, Vec<Bin>)| {
            let configs: Vec<Config> = members.iter().map(|&part| problem.parts[part].1.clone()).collect();
            let engine = Engine::new(&configs, &bins, guidance).map_err(|error| problem.within(members[0], error))?;
            Ok(Group { members, engine })
        };
        let groups = groups.into_iter().map(group).collect::<Result<_>>()?;
        Ok(Self { problem, parts, groups, priors, monitor })
    }

    fn configs_at(&self, group: &Group, point: &[f64]) -> Result<Vec<Config>> {
        group.members.iter().map(|&part| self.problem.config_at(part, point)).collect()
    }

    /// See [`Engine::refine`].
    pub fn refine(&mut self, point: &[f64]) -> Result<bool> {
        let mut changed = false;
        for group in 0..self.groups.len() {
            let configs = self.configs_at(&self.groups[group], point)?;
            changed |= self.groups[group].engine.refine(&configs, &self.monitor)?;
        }
        Ok(changed)
    }

    /// See [`Engine::shortfall`].
    pub fn shortfall(&self, point: &[f64]) -> Result<f64> {
        let mut groups = self.groups.iter();
        groups.try_fold(0.0, |most, group| Ok(group.engine.shortfall(&self.configs_at(group, point)?)?.max(most)))
    }

    /// How many times a process had to be computed.
    pub fn computed(&self) -> usize {
        self.groups.iter().map(|group| group.engine.computed()).sum()
    }

    /// Holds correlated systematic errors at the model of this point, and says whether there are any.
    pub fn renew(&mut self, point: &[f64]) -> Result<bool> {
        let mut any = false;
        for part in 0..self.parts.len() {
            let values = self.values(part, point, &self.monitor)?;
            let mut rest = &values[..];
            for (used, data) in self.parts[part].used.iter_mut().zip(self.problem.parts[part].1.data()) {
                any |= used.renew(data, rest.split_off(..used.rows.len()).unwrap_or_default());
            }
        }
        Ok(any)
    }

    /// Warnings of data that lean against the model at a point. A fit would hide that, by turning the model round.
    pub fn leans(&self, point: &[f64]) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        for part in 0..self.parts.len() {
            let mut values = self.values(part, point, &self.monitor)?.into_iter();
            for (used, data) in self.parts[part].used.iter().zip(self.problem.parts[part].1.data()) {
                let model: Vec<(usize, f64)> = used.rows.iter().map(|row| row.0).zip(&mut values).collect();
                warnings.extend(against_the_model(data, &model).filter(|_| !data.knows_its_beams()));
            }
        }
        Ok(warnings)
    }

    /// For each part, the median of the measurements over the model.
    pub fn excesses(&self, point: &[f64]) -> Result<Vec<f64>> {
        let parts = 0..self.parts.len();
        let excess = |part: usize| {
            let values = self.values(part, point, &self.monitor)?;
            let rows = self.parts[part].used.iter().flat_map(|used| &used.rows);
            let mut ratios: Vec<f64> = rows.zip(values).map(|(row, model)| row.1.value / model).collect();
            ratios.sort_by(f64::total_cmp);
            Ok(ratios[ratios.len() / 2])
        };
        parts.map(excess).collect()
    }

    /// How many residuals there are.
    pub fn terms(&self) -> usize {
        self.block_lengths().iter().sum()
    }

    /// A part's model on its used rows.
    pub fn values(&self, index: usize, point: &[f64], monitor: &Monitor) -> Result<Vec<f64>> {
        let part = &self.parts[index];
        let model = self.problem.config_at(index, point)?.model()?;
        let values = self.groups[part.group].engine.values(part.member, &model, monitor)?;
        Ok(values[part.bins.clone()].to_vec())
    }

    /// Each part is a block of residuals, and after those each prior is one.
    pub fn block_with(&self, block: usize, point: &[f64], monitor: &Monitor) -> Result<Vec<f64>> {
        if let Some(prior) = block.checked_sub(self.parts.len()) {
            let (index, [mean, sigma]) = self.priors[prior];
            return Ok(vec![(mean - point[index]) / sigma]);
        }
        let values = self.values(block, point, monitor).map_err(|error| self.problem.within(block, error))?;
        Ok(self.parts[block].residuals(&values))
    }

    /// The residuals of all parts and priors.
    pub fn residuals(&self, point: &[f64], monitor: &Monitor) -> Result<DVector<f64>> {
        let blocks = (0..self.parts.len() + self.priors.len()).map(|block| self.block_with(block, point, monitor));
        Ok(blocks.collect::<Result<Vec<_>>>()?.concat().into())
    }

    /// The share of the priors in χ².
    pub fn chi2_of_priors(&self, point: &[f64]) -> f64 {
        self.priors.iter().fold(0.0, |sum, (index, [mean, sigma])| sum + ((mean - point[*index]) / sigma).powi(2))
    }

    /// A part's χ² for a model on all rows of its data sets, with the correlated errors that are held now.
    pub fn chi2_of(&self, part: usize, mut model: &[f64]) -> f64 {
        let sets = self.parts[part].used.iter().zip(self.problem.parts[part].1.data());
        let residuals = sets.flat_map(|(used, data)| {
            let rows = model.split_off(..data.set.points.len()).unwrap_or_default();
            used.residuals(&used.rows.iter().map(|row| rows[row.0]).collect::<Vec<_>>())
        });
        residuals.map(|residual| residual * residual).sum()
    }

    /// The residuals that each replica alone would give. Parts with fewer replicas than others repeat theirs.
    pub fn replica_residuals(&self, point: &[f64]) -> Result<Vec<DVector<f64>>> {
        let mut all: Vec<Vec<Vec<f64>>> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let model = self.problem.config_at(index, point)?.model()?;
            let replicas = self.groups[part.group].engine.replicas(part.member, &model, &self.monitor)?;
            all.push(replicas.iter().map(|values| part.residuals(&values[part.bins.clone()])).collect());
        }
        for prior in 0..self.priors.len() {
            all.push(vec![self.block(self.parts.len() + prior, point)?]);
        }
        let joined =
            |replica: usize| all.iter().flat_map(|part| part[replica % part.len()].clone()).collect::<Vec<_>>();
        Ok((0..all.iter().map(Vec::len).max().unwrap_or(0)).map(|replica| joined(replica).into()).collect())
    }
}

impl Residuals for Objective {
    fn parameters(&self) -> Vec<inference::Parameter> {
        let mut parameters: Vec<_> = self.problem.variables.iter().map(Variable::parameter).collect();
        (self.parts.len()..).zip(&self.priors).for_each(|(block, (index, _))| parameters[*index].blocks.push(block));
        parameters
    }

    fn block_lengths(&self) -> Vec<usize> {
        self.parts
            .iter()
            .map(|part| part.residuals(&vec![0.0; part.bins.len()]).len())
            .chain(self.priors.iter().map(|_| 1))
            .collect()
    }

    fn block(&self, block: usize, point: &[f64]) -> Result<Vec<f64>> {
        self.block_with(block, point, &self.monitor)
    }

    fn report(&self, chi2: f64) -> Result<()> {
        self.monitor.tell(Progress::Chi2(chi2))
    }

    fn refine(&mut self, point: &[f64]) -> Result<bool> {
        Objective::refine(self, point)
    }

    fn reweight(&mut self, point: &[f64]) -> Result<bool> {
        self.renew(point)
    }
}
