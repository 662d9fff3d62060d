//! The parameters as a fit sees them: free or not, bounded or tied.

use super::keys;
use super::store::Config;
use super::value::{Kind, Limits, interval};
use crate::physics::Savings;
use crate::spectrum::Interval;
use crate::{Error, Result};

/// A free parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Free {
    pub key: String,
    pub bounds: Interval,
    /// For each end of the bounds, whether the user gave it. Otherwise it is that of the key's own range.
    pub are_given: [bool; 2],
    /// Its order of magnitude, for when its value is near 0.
    pub size: f64,
    /// The keys that take the same value.
    pub followers: Vec<String>,
}

impl Free {
    /// To the bounds of another key that takes its value.
    pub fn narrow(&mut self, Self { bounds, are_given, .. }: &Self, other: &str) -> Result<()> {
        self.are_given = [0, 1].map(|end| self.are_given[end] || are_given[end]);
        self.bounds = Interval::new(self.bounds.low.max(bounds.low), self.bounds.high.min(bounds.high));
        if self.bounds.width() <= 0.0 {
            let cause = format!("{} and {other} take one value, but share no range", self.key);
            return Err(Error::new(cause, "give them bounds that overlap"));
        }
        Ok(())
    }
}

/// The two sides of `KEY=REST`.
fn split(entry: &str) -> (String, Option<&str>) {
    let (key, rest) = entry.split_once('=').map_or((entry, None), |(key, rest)| (key, Some(rest)));
    (key.trim().to_lowercase(), rest)
}

/// The key, the mean and the standard deviation of `KEY=MEAN:SIGMA`.
fn gaussian(entry: &str) -> Result<(String, [f64; 2])> {
    let (key, numbers) = split(entry);
    let numbers = numbers.and_then(|text| interval(&text.replace('−', "-").into())).map(|pair| [pair.low, pair.high]);
    let numbers = numbers.filter(|[mean, sigma]| mean.is_finite() && sigma.is_finite() && *sigma > 0.0);
    let refuse = || Error::new(format!("`{entry}` is not a prior"), "write KEY=MEAN:SIGMA, with a positive SIGMA");
    numbers.map(|numbers| (key, numbers)).ok_or_else(refuse)
}

impl Config {
    /// Adds `KEY` or `KEY=LOW:HIGH` to the free parameters. A bare key keeps the bounds that it has.
    pub fn free(&mut self, entry: &str) -> Result<()> {
        let (key, bounds) = split(entry);
        self.bounded(entry)?;
        let mut entries: Vec<String> = self.words(keys::FREE).into_iter().map(str::to_owned).collect();
        match entries.iter_mut().find(|other| split(other).0 == key) {
            Some(old) if bounds.is_some() => entry.clone_into(old),
            Some(_) => {}
            None => entries.push(entry.to_owned()),
        }
        self.set_words(keys::FREE, entries);
        Ok(())
    }

    /// Takes a key out of the free, the tied and the profiled parameters, and drops its prior.
    pub fn fix(&mut self, name: &str) -> Result<()> {
        let name = name.trim().to_lowercase();
        self.numeric(&name)?;
        for list in [keys::FREE, keys::TIED, keys::PROFILE, keys::PRIORS] {
            let kept: Vec<String> =
                self.words(list).into_iter().filter(|entry| split(entry).0 != name).map(str::to_owned).collect();
            self.set_words(list, kept);
        }
        Ok(())
    }

    /// Adds `KEY=LEADER`, which gives a parameter the value of another throughout a fit.
    pub fn tie(&mut self, entry: &str) -> Result<()> {
        let mut tied = self.clone();
        tied.append(keys::TIED, entry);
        tied.ties().map(|_| *self = tied)
    }

    /// Frees `KEY` or `KEY=LOW:HIGH`, and has a fit scan its profile likelihood.
    pub fn profile(&mut self, entry: &str) -> Result<()> {
        self.free(entry).map(|()| self.append(keys::PROFILE, entry))
    }

    /// Frees the parameter of `KEY=MEAN:SIGMA`, and gives it that Gaussian prior in place of any other.
    pub fn prior(&mut self, entry: &str) -> Result<()> {
        let (key, _) = gaussian(entry)?;
        self.free(&key)?;
        let others = self.words(keys::PRIORS).into_iter().filter(|other| split(other).0 != key);
        self.set_words(keys::PRIORS, others.chain([entry]).map(str::to_owned).collect::<Vec<_>>());
        Ok(())
    }

    fn append(&mut self, list: keys::Key, entry: &str) {
        let others = self.words(list).into_iter().filter(|other| *other != entry);
        self.set_words(list, others.chain([entry]).map(str::to_owned).collect::<Vec<_>>());
    }
}

#[doc(hidden)]
impl Config {
    /// The value and the limits of a parameter that a fit may set. It refuses one that is a formula.
    pub(super) fn free_number(&self, name: &str) -> Result<(f64, Limits)> {
        let numeric = self.numeric(name)?;
        if let Some(formula) = numeric.formula() {
            let cause = format!("{name} is derived from \"{formula}\", so a fit cannot set it");
            return Err(Error::new(cause, "free what its formula uses, or give it a number"));
        }
        Ok((self.number(name)?, numeric.limits))
    }

    /// What a fit, or a band, can save wherever it moves the parameters. A symmetry or an empty channel counts if it
    /// survives a small move of all of them, each by another amount.
    pub fn lasting_savings(&self) -> Result<Savings> {
        let fitted = self.covariance.iter().flat_map(|covariance| covariance.keys.iter().cloned());
        let listed = [keys::FREE, keys::TIED].into_iter().flat_map(|list| self.words(list)).map(|entry| split(entry).0);
        let mut moved = self.clone();
        for (index, key) in (7_u32..).zip(listed.chain(fitted)) {
            let (value, limits) = self.free_number(&key)?;
            let step = 1e-5 * f64::from(index).sqrt() * value.abs().max(limits.size);
            // An infinite parameter, or one on the edge of what the model allows, may have to stay or go back.
            let tries = [value + step, value - step].into_iter().filter_map(|number| {
                let mut config = moved.clone();
                config.set_number(&key, number).and_then(|()| config.model()).is_ok().then_some(config)
            });
            moved = { tries }.next().unwrap_or_else(|| moved.clone());
        }
        Ok(Savings::common(&[&self.model()?, &moved.model()?]))
    }

    /// `KEY` or `KEY=LOW:HIGH`. An end that is left out is that of the key's own range.
    pub fn bounded(&self, entry: &str) -> Result<Free> {
        let (key, bounds) = split(entry);
        let (_, limits) = self.free_number(&key)?;
        let asked = interval(&bounds.unwrap_or(":").replace('−', "-").into());
        let are_given = asked.map_or([false; 2], |asked| [asked.low, asked.high].map(f64::is_finite));
        let asked = asked.map(|asked| {
            let own = |end: f64, limit: f64| if end.is_infinite() { limit } else { end };
            Interval::new(own(asked.low, limits.low), own(asked.high, limits.high))
        });
        // A bound of 0 on a positive parameter, or of 1 on a velocity, means as far as it goes.
        let bounds = asked.map(|asked| Interval::new(asked.low.max(limits.low), asked.high.min(limits.high)));
        let bounds = bounds.filter(|bounds| bounds.low < bounds.high).ok_or_else(|| {
            let remedy =
                format!("write KEY=LOW:HIGH with LOW below HIGH, where the key takes {}", Kind::Real(limits).allowed());
            Error::new(format!("`{entry}` leaves no room to fit in"), remedy)
        })?;
        Ok(Free { key, bounds, are_given, size: limits.size, followers: Vec::new() })
    }

    /// Each key that has a Gaussian prior, with its mean and its standard deviation.
    pub fn priors(&self) -> Result<Vec<(String, [f64; 2])>> {
        self.words(keys::PRIORS)
            .into_iter()
            .map(|entry| gaussian(entry).map_err(|error| error.within(keys::PRIORS.name)))
            .collect()
    }

    /// A parameter with the last range that `posterior.bounds` gives it, if there is one.
    pub fn posterior_bounds(&self, key: &str) -> Result<Option<Free>> {
        let entry = self.words(keys::POSTERIOR_BOUNDS).into_iter().rfind(|entry| split(entry).0 == key);
        entry.map(|entry| self.bounded(entry).map_err(|error| error.within(keys::POSTERIOR_BOUNDS.name))).transpose()
    }

    /// Each follower, and the parameter that it follows.
    pub fn ties(&self) -> Result<Vec<(String, String)>> {
        let tie = |entry: &str| {
            let (follower, leader) = split(entry);
            let leader = leader.map(|leader| split(leader).0).filter(|leader| *leader != follower);
            let leader = leader
                .ok_or_else(|| Error::new(format!("`{entry}` is not a tie"), "write KEY=LEADER, with two keys"))?;
            if leader.contains('/') {
                return Err(Error::new(
                    format!("`{entry}` ties one part to another"),
                    "give them one value with --share",
                ));
            }
            self.free_number(&follower).and(self.number(&leader))?;
            Ok((follower, leader))
        };
        let ties: Vec<(String, String)> = self.words(keys::TIED).into_iter().map(tie).collect::<Result<_>>()?;
        let tangled = |(follower, leader): &&(String, String)| {
            ties.iter().any(|other| other.0 == *leader || (other.0 == *follower && other.1 != *leader))
        };
        match ties.iter().find(tangled) {
            Some((follower, _)) => Err(Error::new(
                format!("the ties of {follower} form a chain or a fork"),
                "tie each key straight to one leader",
            )),
            None => Ok(ties),
        }
    }

    /// The ties whose two keys have the same value.
    pub fn holding_ties(&self) -> Result<Vec<(String, String)>> {
        let holds = |(follower, leader): &(String, String)| self.number(follower) == self.number(leader);
        Ok(self.ties()?.into_iter().filter(holds).collect())
    }

    /// Gives each follower the value of its leader.
    pub fn follow(&mut self, ties: &[(String, String)]) -> Result<()> {
        ties.iter().try_for_each(|(follower, leader)| match self.number(leader)? {
            value if value == self.number(follower)? => Ok(()),
            value => self.set_number(follower, value),
        })
    }

    /// A parameter with the bounds that `fit.free` gives it, or else with those of its key.
    pub fn with_bounds(&self, key: &str) -> Result<Free> {
        self.bounded(self.words(keys::FREE).into_iter().find(|entry| split(entry).0 == key).unwrap_or(key))
    }

    /// A key that follows another is not free itself, and its bounds hold for its leader.
    pub fn free_parameters(&self) -> Result<Vec<Free>> {
        let (ties, mut list) = (self.ties()?, Vec::<Free>::new());
        for entry in self.words(keys::FREE) {
            let free = self.bounded(entry).map_err(|error| error.within("fit.free"))?;
            if list.iter().any(|other| other.key == free.key) {
                return Err(Error::new(format!("fit.free lists {} twice", free.key), "keep one"));
            }
            list.push(free);
        }
        list.retain(|free| !ties.iter().any(|(follower, _)| *follower == free.key));
        for (follower, leader) in ties {
            let (own, value) = (self.with_bounds(&follower)?, self.number(&leader)?);
            match list.iter_mut().find(|free| free.key == leader) {
                Some(free) => {
                    free.narrow(&own, &follower)?;
                    free.followers.push(follower);
                }
                None if value.is_finite() && !(own.bounds.low..=own.bounds.high).contains(&value) => {
                    let cause = format!("{follower} is tied to {leader} = {value}, which lies outside its bounds");
                    return Err(Error::new(cause, "widen the bounds, or drop the tie"));
                }
                None => {}
            }
        }
        Ok(list)
    }
}
