//! What is to be fitted: one configuration or several, and their free parameters.

use super::variable::Variable;
use crate::config::{Config, Free, keys, repeated_rows};
use crate::error::unknown;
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
    /// Parameters that are shared or profiled are free.
    pub fn new(mut parts: Vec<(String, Config)>, shared: &[String]) -> Result<Self> {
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
        problem.start =
            (0..problem.variables.len()).map(|index| problem.starting_value(index)).collect::<Result<_>>()?;
        for part in 0..names.len() {
            problem.parts[part].1 = problem.config_at(part, &problem.start)?;
            problem.parts[part].1.model().map_err(|error| problem.within(part, error))?;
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
        let list = config.free_parameters()?;
        let stands_for = |free: &Free, key: &String| free.key == *key || free.followers.contains(key);
        if let Some(key) = profiled.iter().find(|key| !list.iter().any(|free| stands_for(free, key))) {
            return Err(Error::new(format!("{key} is tied to a fixed parameter"), "profile that one instead"));
        }
        for free in list {
            let sharing = shared.iter().find(|(key, members)| *key == free.key && members.contains(&part));
            let index = self.variables.iter().position(|known| known.key == free.key && known.parts.contains(&part));
            if profiled.iter().any(|key| stands_for(&free, key)) {
                self.profiled.push(index.unwrap_or(self.variables.len()));
            }
            if let Some(index) = index {
                self.variables[index].free.narrow(free.bounds, &format!("{name}/{}", free.key))?;
            } else {
                let (key, parts) = sharing.cloned().unwrap_or((free.key.clone(), vec![part]));
                let shown = if sharing.is_some() { key.clone() } else { format!("{prefix}{key}") };
                self.variables.push(Variable { free: Free { key: shown, ..free }, key, parts });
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
