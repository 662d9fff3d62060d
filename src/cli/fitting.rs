//! The options that say what is fitted, which `fit` and `posterior` share.

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::arguments::{Amendments, DEFAULT, Flag, Sampling, assign, with_flags};
use super::reading::Reading;
use crate::commands::Parts;
use crate::{Config, Error, Result};

#[derive(Args)]
pub struct Fitting {
    /// A TOML file, a result folder or a preset [default: pbpb2760]. Several make a joint fit, in whose options KEY
    /// means every part, and NAME/KEY the one whose preset or file has that name
    #[arg(value_name = "CONFIG")]
    configs: Vec<PathBuf>,

    #[command(flatten)]
    amendments: Amendments,

    /// Fit one value of a parameter for all configurations
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    pub share: Vec<String>,

    /// Free a parameter, or change its bounds; an end may be left out
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    free: Vec<String>,

    /// Hold a parameter at its value
    #[arg(long, value_name = "KEY")]
    fix: Vec<String>,

    /// Give a parameter the value of another
    #[arg(long, value_name = "KEY=LEADER")]
    tie: Vec<String>,

    /// Free a parameter, and give it a Gaussian prior
    #[arg(long, value_name = "KEY=MEAN:SIGMA")]
    prior: Vec<String>,

    /// Scan the profile likelihood of a parameter, for an asymmetric interval or a limit
    #[arg(long, value_name = "KEY")]
    pub profile: Vec<String>,

    /// Try a spread of starting points, and list the distinct minima [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    starts: Option<String>,

    /// What computes the model [default: mc]
    #[arg(long, value_name = "mc|grid")]
    pub engine: Option<String>,

    /// Use the points that have this part of their data set's largest value; 0 uses all [default: 0.05]
    #[arg(long, value_name = "FRACTION")]
    threshold: Option<String>,

    /// For the grid engine, a factor on the numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    reading: Reading,
}

/// The part, if one is named, and the key of `[NAME/]KEY[=…]`.
fn address(entry: &str) -> (Option<String>, String) {
    let name = entry.split('=').next().unwrap_or_default().trim().to_lowercase();
    name.split_once('/').map_or((None, name.clone()), |(part, key)| (Some(part.to_owned()), key.to_owned()))
}

impl Fitting {
    fn flags<'a>(&'a self, more: &[Flag<'a>]) -> Vec<Flag<'a>> {
        let own = [
            ("--engine", "fit.engine", self.engine.as_deref()),
            ("--starts", "fit.starts", self.starts.as_deref()),
            ("--threshold", "fit.threshold", self.threshold.as_deref()),
            ("--resolution", "grid.resolution", self.resolution.as_deref()),
        ];
        self.sampling.flags(&[&own, more].concat())
    }

    /// Whether the user said anything of what is fitted.
    pub fn is_given(&self, more: &[Flag]) -> bool {
        let lists = [&self.amendments.set, &self.share, &self.free, &self.fix, &self.tie, &self.prior];
        let has_files = !(self.configs.is_empty() && self.amendments.data.is_empty());
        has_files || lists.iter().any(|list| !list.is_empty()) || self.flags(more).iter().any(|flag| flag.2.is_some())
    }

    /// The parts before the options that free and fix.
    fn configured(&self, context: &Context, more: &[Flag]) -> Result<Parts> {
        let (flags, reading, mut parts) = (self.flags(more), (&self.reading, context.matches), Parts::default());
        if self.configs.len() < 2 {
            let source = self.configs.first().cloned().unwrap_or(DEFAULT.into());
            parts.add(&Parts::name_of(&source), self.amendments.apply(Config::find(&source)?, Some(reading), &flags)?);
            return Ok(parts);
        }
        if !self.amendments.data.is_empty() {
            return Err(Error::new(
                "--data cannot tell the parts of a joint fit apart",
                "list each one's under [[data]]",
            ));
        }
        self.reading.choices(context.matches, &[])?;
        parts = Parts::find(&self.configs)?;
        self.amendments.set.iter().try_for_each(|assignment| parts.amend(assignment, assign))?;
        parts.amend("", |config, _| with_flags(config.clone(), &flags).map(|flagged| *config = flagged))?;
        Ok(parts)
    }

    /// `more` are the options that only the command has.
    pub fn parts(&self, context: &Context, more: &[Flag]) -> Result<Parts> {
        let mut parts = self.configured(context, more)?;
        let is_fixed = |entry: &&String| self.fix.iter().any(|key| address(key) == address(entry));
        let is_fixed_anywhere = |entry: &&String| {
            let (part, key) = address(entry);
            self.fix.iter().map(|key| address(key)).any(|fixed| fixed.1 == key && (part.is_none() || fixed.0 == part))
        };
        if let Some(entry) = self
            .free
            .iter()
            .chain(&self.profile)
            .chain(&self.prior)
            .find(is_fixed)
            .or(self.share.iter().find(is_fixed_anywhere))
        {
            return Err(Error::new(format!("{entry} is both fixed and free"), "drop one of the two options"));
        }
        // What is said of one part overrides what is said of all.
        for for_one in [false, true] {
            let own = |entries: &[String]| {
                entries.iter().filter(|e| address(e).0.is_some() == for_one).cloned().collect::<Vec<_>>()
            };
            own(&self.fix).iter().try_for_each(|key| parts.amend(key, Config::fix).map_err(|e| e.within("--fix")))?;
            own(&self.free).iter().try_for_each(|entry| parts.amend(entry, Config::free))?;
            own(&self.profile).iter().try_for_each(|entry| parts.amend(entry, Config::profile))?;
            own(&self.prior).iter().try_for_each(|entry| parts.amend(entry, Config::prior))?;
            own(&self.tie).iter().try_for_each(|entry| parts.amend(entry, Config::tie))?;
        }
        Ok(parts)
    }
}
