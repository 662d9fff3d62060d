//! `rdm-mc fit`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{Amendments, DEFAULT, Sampling, assign, with_flags};
use super::console::note;
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::commands::{self, Parts};
use crate::{Config, Error, Result};

#[derive(Args)]
pub struct Fit {
    /// A TOML file, a result folder or a preset [default: pbpb2760]. Several make a joint fit, in whose options KEY
    /// means every part, and NAME/KEY the one whose preset or file has that name
    #[arg(value_name = "CONFIG")]
    configs: Vec<PathBuf>,

    #[command(flatten)]
    amendments: Amendments,

    /// Fit one value of a parameter for all configurations
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    share: Vec<String>,

    /// Free a parameter, or change its bounds; an end may be left out
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    free: Vec<String>,

    /// Hold a parameter at its value
    #[arg(long, value_name = "KEY")]
    fix: Vec<String>,

    /// Give a parameter the value of another
    #[arg(long, value_name = "KEY=LEADER")]
    tie: Vec<String>,

    /// Scan the profile likelihood of a parameter, for an asymmetric interval or a limit
    #[arg(long, value_name = "KEY")]
    profile: Vec<String>,

    /// Try a spread of starting points, and list the distinct minima [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    starts: Option<String>,

    /// What computes the model [default: mc]
    #[arg(long, value_name = "mc|grid")]
    engine: Option<String>,

    /// Use the points that have this part of their data set's largest value; 0 uses all [default: 0.05]
    #[arg(long, value_name = "FRACTION")]
    threshold: Option<String>,

    /// For the grid engine, a factor on the numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

/// The part, if one is named, and the key of `[NAME/]KEY[=…]`.
fn address(entry: &str) -> (Option<String>, String) {
    let name = entry.split('=').next().unwrap_or_default().trim().to_lowercase();
    name.split_once('/').map_or((None, name.clone()), |(part, key)| (Some(part.to_owned()), key.to_owned()))
}

impl Fit {
    /// Before the options that free and fix.
    fn configured(&self, context: &Context) -> Result<Parts> {
        let own = [
            ("--engine", "fit.engine", self.engine.as_deref()),
            ("--starts", "fit.starts", self.starts.as_deref()),
            ("--threshold", "fit.threshold", self.threshold.as_deref()),
            ("--resolution", "grid.resolution", self.resolution.as_deref()),
        ];
        let (flags, reading, mut parts) =
            (self.sampling.flags(&own), (&self.reading, context.matches), Parts::default());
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

    fn parts(&self, context: &Context) -> Result<Parts> {
        let mut parts = self.configured(context)?;
        let is_fixed = |entry: &&String| self.fix.iter().any(|key| address(key) == address(entry));
        let is_fixed_anywhere = |entry: &&String| {
            let (part, key) = address(entry);
            self.fix.iter().map(|key| address(key)).any(|fixed| fixed.1 == key && (part.is_none() || fixed.0 == part))
        };
        if let Some(entry) =
            self.free.iter().chain(&self.profile).find(is_fixed).or(self.share.iter().find(is_fixed_anywhere))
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
            own(&self.tie).iter().try_for_each(|entry| parts.amend(entry, Config::tie))?;
        }
        Ok(parts)
    }

    pub fn run(self, context: &Context) -> Result<Status> {
        let parts = self.parts(context)?;
        let outcome = context
            .console
            .run(self.output.options(), |options| commands::fit_jointly(&parts, &self.share, options))?;
        let Some(failure) = outcome.failure() else { return Ok(Status::Done) };
        note("the fit did not converge", failure);
        Ok(Status::Failed)
    }
}
