//! What is to be fitted: one configuration or several, and their free parameters.

use super::variable::Variable;
use crate::config::{Config, Free, keys, repeated_rows};
use crate::error::unknown;
use crate::spectrum::Interval;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// Beyond so many free parameters their covariance, whose size is the square of their number, makes a fit slow.
const MANY_PARAMETERS: usize = 1000;

#[derive(Debug, Clone)]
pub struct Problem {
    /// Each part's name and configuration, at the start.
    pub parts: Vec<(String, Config)>,
    pub variables: Vec<Variable>,
    pub start: Vec<f64>,
    /// Indices into the variables.
    pub profiled: Vec<usize>,
    pub warnings: Vec<Warning>,
    /// The indices of each part's variables.
    own: Vec<Vec<usize>>,
}

/// The parts that an entry `KEY…` or `NAME/KEY…` is meant for, and the entry without the name.
pub fn addressed<'a>(names: &[&str], entry: &'a str) -> Result<(Vec<usize>, &'a str)> {
    let Some((name, _)) = entry.split('=').next().and_then(|key| key.split_once('/')) else {
        return Ok(((0..names.len()).collect(), entry));
    };
    let part = names.iter().position(|known| known.to_lowercase() == name.trim().to_lowercase());
    Ok((vec![part.ok_or_else(|| unknown("part", name, names.iter().copied()))?], &entry[name.len() + 1..]))
}

/// Frees what is shared, and gives each shared key with its parts.
fn share(parts: &mut [(String, Config)], names: &[&str], entries: &[String]) -> Result<Vec<(String, Vec<usize>)>> {
    let mut shared: Vec<(String, Vec<usize>)> = Vec::new();
    for entry in entries {
        let (members, entry) = addressed(names, entry)?;
        for member in members {
            let (name, config) = &mut parts[member];
            let key = config.free(entry).and(config.bounded(entry)).map_err(|error| error.within(&*name))?.key;
            if let Some((_, leader)) = config.ties()?.into_iter().find(|(follower, _)| *follower == key) {
                return Err(Error::new(format!("in {name}, {key} follows {leader}"), "share that one instead"));
            }
            match shared.iter_mut().find(|(other, _)| *other == key) {
                Some((_, members)) if members.contains(&member) => {}
                Some((_, members)) => members.push(member),
                None => shared.push((key, vec![member])),
            }
        }
    }
    match shared.iter().find(|(_, members)| members.len() < 2) {
        Some((key, _)) => Err(Error::new(
            format!("{key} is shared with nothing"),
            "name two configurations or more, and share it as KEY, or as NAME/KEY for each that has it",
        )),
        None => Ok(shared),
    }
}

impl Problem {
    /// Parameters that are shared or profiled, or have a prior, are free.
    pub fn new(parts: Vec<(String, Config)>, shared: &[String]) -> Result<Self> {
        Self::with_variables(parts, shared)?.started()
    }

    /// A problem with the bounds of a posterior, in which every parameter must have a prior.
    pub fn for_posterior(parts: Vec<(String, Config)>, shared: &[String]) -> Result<Self> {
        let mut problem = Self::with_variables(parts, shared)?;
        (0..problem.variables.len()).try_for_each(|index| problem.bound_for_posterior(index))?;
        problem.started()
    }

    /// Takes from `posterior.bounds` the ends that the fit's bounds leave open.
    fn bound_for_posterior(&mut self, index: usize) -> Result<()> {
        let Variable { free, key, parts, prior } = &mut self.variables[index];
        let (of_fit, value) = (free.clone(), self.parts[parts[0]].1.number(key)?);
        for (&part, key) in
            parts.iter().flat_map(|part| std::iter::once(&*key).chain(&of_fit.followers).map(move |key| (part, key)))
        {
            let Some(mut range) = self.parts[part].1.posterior_bounds(key)? else { continue };
            let [low, high] = of_fit.are_given;
            range.bounds.low = if low { of_fit.bounds.low } else { range.bounds.low };
            range.bounds.high = if high { of_fit.bounds.high } else { range.bounds.high };
            let start = value.clamp(of_fit.bounds.low, of_fit.bounds.high);
            if !(range.bounds.low..=range.bounds.high).contains(&start) {
                let Interval { low, high } = range.bounds;
                let cause = format!(
                    "{} is {start}, outside the range {low} to {high} that posterior.bounds gives it",
                    free.key
                );
                return Err(Error::new(
                    cause,
                    format!("that range may be a preset's; give your own as --free {}=LOW:HIGH", free.key),
                ));
            }
            free.narrow(&range, key)?;
        }
        if free.are_given != [true; 2] && prior.is_none() {
            let cause =
                format!("{} has no prior, and χ² may have a plateau that would take nearly all the weight", free.key);
            let remedy = format!(
                "give it both bounds with --free {0}=LOW:HIGH, or a Gaussian with --prior {0}=MEAN:SIGMA",
                free.key
            );
            return Err(Error::new(cause, remedy));
        }
        Ok(())
    }

    /// Makes a problem that has no start yet.
    fn with_variables(mut parts: Vec<(String, Config)>, shared: &[String]) -> Result<Self> {
        let names: Vec<String> = parts.iter().map(|(name, _)| name.clone()).collect();
        let shared = share(&mut parts, &names.iter().map(String::as_str).collect::<Vec<_>>(), shared)?;
        let own = vec![Vec::new(); parts.len()];
        let mut problem =
            Self { parts, variables: Vec::new(), start: Vec::new(), profiled: Vec::new(), warnings: Vec::new(), own };
        for part in 0..names.len() {
            problem.enter(part, &shared).map_err(|error| problem.within(part, error))?;
        }
        if problem.variables.is_empty() {
            return Err(Error::new("no parameter is free", "name one in fit.free, or use `simulate`"));
        }
        if problem.variables.len() > MANY_PARAMETERS {
            let text = format!(
                "with over {MANY_PARAMETERS} free parameters, time and memory grow as the square of their number; share \
                 or fix some, or fit fewer parts at once"
            );
            problem.warnings.push(Warning::new(Kind::Fit, text));
        }
        for (index, variable) in problem.variables.iter().enumerate() {
            for &part in &variable.parts {
                problem.own[part].push(index);
            }
        }
        problem.profiled.sort_unstable();
        problem.profiled.dedup();
        Ok(problem)
    }

    fn started(self) -> Result<Self> {
        let mut problem = self;
        problem.start =
            (0..problem.variables.len()).map(|index| problem.starting_value(index)).collect::<Result<_>>()?;
        for part in 0..problem.parts.len() {
            problem.parts[part].1 = problem.config_at(part, &problem.start)?;
            let config = &problem.parts[part].1;
            config.model().and_then(|_| config.bins()).map_err(|error| problem.within(part, error))?;
        }
        if problem.is_joint() {
            let sets = problem.parts.iter().flat_map(|(name, config)| {
                config.data().iter().map(move |data| (format!("{name}/{}", data.name), data))
            });
            problem.warnings.extend(Kind::Data.of(repeated_rows(sets)));
        }
        Ok(problem)
    }

    pub fn is_joint(&self) -> bool {
        self.parts.len() > 1
    }

    /// Its own warnings, after those of the configurations.
    pub fn all_warnings(&self) -> Vec<Warning> {
        let of_parts = self.parts.iter().flat_map(|(name, config)| {
            config.warnings().into_iter().map(|warning| if self.is_joint() { warning.within(name) } else { warning })
        });
        of_parts.chain(self.warnings.clone()).collect()
    }

    /// What stands in front of a part's own keys in the reports.
    pub fn prefix(&self, part: usize) -> String {
        if self.is_joint() { format!("{}/", self.parts[part].0) } else { String::new() }
    }

    /// In a joint fit, an error names its part.
    pub fn within(&self, part: usize, error: Error) -> Error {
        if self.is_joint() && !error.is_cancelled() { error.within(&self.parts[part].0) } else { error }
    }

    /// Adds a part's free and profiled parameters.
    fn enter(&mut self, part: usize, shared: &[(String, Vec<usize>)]) -> Result<()> {
        let prefix = self.prefix(part);
        let (name, config) = &mut self.parts[part];
        let profiled: Vec<String> = config.words(keys::PROFILE).into_iter().map(str::to_owned).collect();
        profiled.iter().try_for_each(|entry| config.free(entry))?;
        let profiled: Vec<String> =
            profiled.iter().map(|entry| Ok(config.bounded(entry)?.key)).collect::<Result<_>>()?;
        let priors = config.priors()?;
        priors.iter().try_for_each(|(key, _)| config.free(key))?;
        let list = config.free_parameters()?;
        let stands_for = |free: &Free, key: &String| free.key == *key || free.followers.contains(key);
        let mut named = profiled.iter().chain(priors.iter().map(|(key, _)| key));
        if let Some(key) = named.find(|key| !list.iter().any(|free| stands_for(free, key))) {
            return Err(Error::new(format!("{key} is tied to a fixed parameter"), "name that one instead"));
        }
        for free in list {
            let sharing = shared.iter().find(|(key, members)| *key == free.key && members.contains(&part));
            let index = self.variables.iter().position(|known| known.key == free.key && known.parts.contains(&part));
            if profiled.iter().any(|key| stands_for(&free, key)) {
                self.profiled.push(index.unwrap_or(self.variables.len()));
            }
            let own_priors: Vec<[f64; 2]> =
                priors.iter().filter(|(key, _)| stands_for(&free, key)).map(|own| own.1).collect();
            let place = index.unwrap_or(self.variables.len());
            if let Some(index) = index {
                self.variables[index].free.narrow(&free, &format!("{name}/{}", free.key))?;
            } else {
                let (key, parts) = sharing.cloned().unwrap_or((free.key.clone(), vec![part]));
                let shown = if sharing.is_some() { key.clone() } else { format!("{prefix}{key}") };
                self.variables.push(Variable { free: Free { key: shown, ..free }, key, parts, prior: None });
            }
            // A shared parameter has its prior once, however many parts state it.
            let Variable { free, prior, .. } = &mut self.variables[place];
            if own_priors.into_iter().any(|own| *prior.get_or_insert(own) != own) {
                return Err(Error::new(format!("{} has two different priors", free.key), "keep one"));
            }
        }
        Ok(())
    }

    /// The value in the first part that has the variable, brought within its bounds.
    fn starting_value(&mut self, index: usize) -> Result<f64> {
        let variable = &self.variables[index];
        let (key, value) = (&variable.free.key, self.parts[variable.parts[0]].1.number(&variable.key)?);
        let start = variable.clamp(value);
        if value.is_infinite() && start.abs() >= 1e6 {
            let remedy = format!("give it a finite start, or free it with bounds, as {key}=LOW:HIGH");
            return Err(Error::new(format!("{key} is {value}, where a fit cannot start"), remedy));
        }
        if start != value {
            let text = format!("{key} = {value} lies outside its bounds, so the fit starts at {start}");
            self.warnings.push(Warning::new(Kind::Fit, text));
        }
        Ok(start)
    }

    /// The indices of a part's variables.
    pub fn own(&self, part: usize) -> &[usize] {
        &self.own[part]
    }

    /// A part's configuration at a point, with its ties applied.
    pub fn config_at(&self, part: usize, point: &[f64]) -> Result<Config> {
        let mut config = self.parts[part].1.clone();
        self.own(part).iter().try_for_each(|&index| config.set_number(&self.variables[index].key, point[index]))?;
        config.follow(&config.ties()?).map(|()| config)
    }

    /// The largest count that any part gives a key.
    pub fn most(&self, key: keys::Key) -> usize {
        self.parts.iter().filter_map(|(_, config)| config.count(key)).max().unwrap_or(1) as usize
    }
}
