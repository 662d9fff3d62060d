//! The arguments that several commands take. An option is a short way to set a key of the configuration.

use std::path::PathBuf;

use clap::{ArgMatches, Args};

use super::reading::Reading;
use crate::commands::{Choices, Data};
use crate::{Config, Error, Result};

pub const DEFAULT: &str = "pbpb2760";

#[derive(Args)]
pub struct Setup {
    /// A TOML file, a result folder, or a preset: pbpb2760, pbpb5020, pbpb5360, pbpb2760_finite, friction2760,
    /// friction5020, hadrons2760, ppb5020, stopping200 [default: pbpb2760]
    config: Option<PathBuf>,

    #[command(flatten)]
    pub amendments: Amendments,
}

#[derive(Args)]
pub struct Amendments {
    /// Set a key of the configuration, such as equilibrium.temperature=0.12
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,

    /// A measurement or a list of bins, in place of the configuration's data sets
    #[arg(long, value_name = "FILE")]
    pub data: Vec<PathBuf>,
}

/// An option, its key, and its value if it was given.
pub type Flag<'a> = (&'static str, &'static str, Option<&'a str>);

/// For an option that takes no value.
pub fn switch(name: &'static str, key: &'static str, on: bool) -> Flag<'static> {
    (name, key, on.then_some("true"))
}

impl Setup {
    /// Whether the user said anything of the configuration.
    pub fn is_given(&self, flags: &[Flag]) -> bool {
        let Amendments { set, data } = &self.amendments;
        self.config.is_some() || !set.is_empty() || !data.is_empty() || flags.iter().any(|flag| flag.2.is_some())
    }

    /// The preset or file, then `--data`, then `--set`, then the options.
    pub fn config(&self, reading: Option<(&Reading, &ArgMatches)>, flags: &[Flag]) -> Result<Config> {
        let config = self.config.as_deref().map_or_else(|| Config::preset(DEFAULT), Config::find)?;
        self.amendments.apply(config, reading, flags)
    }
}

impl Amendments {
    /// The data sets of `--data`, if there are any.
    fn data(&self, reading: Option<(&Reading, &ArgMatches)>) -> Result<Option<Vec<Data>>> {
        let choices = match reading {
            Some((reading, matches)) => {
                reading.choices(matches, &matches.indices_of("data").into_iter().flatten().collect::<Vec<_>>())?
            }
            None => vec![Choices::default(); self.data.len()],
        };
        let errors_may_lack = self.set.iter().any(|assignment| assignment.to_lowercase().contains(".covariance"));
        let data = self
            .data
            .iter()
            .zip(choices)
            .map(|(path, choices)| Data::find(path, &Choices { errors_may_lack, ..choices }));
        Ok(Some(data.collect::<Result<Vec<_>>>()?).filter(|data| !data.is_empty()))
    }

    pub fn apply(
        &self,
        mut config: Config,
        reading: Option<(&Reading, &ArgMatches)>,
        flags: &[Flag],
    ) -> Result<Config> {
        let is_list = |assignment: &&String| {
            assignment.split('=').next().is_some_and(|key| key.trim().eq_ignore_ascii_case("data"))
        };
        let Some(data) = self.data(reading)? else {
            self.set.iter().try_for_each(|assignment| assign(&mut config, assignment))?;
            return with_flags(config, flags);
        };
        for assignment in self.set.iter().filter(is_list) {
            assign(&mut config, assignment)?;
            if config.get("data")? != "[]" {
                return Err(Error::new("both --data and --set data=… list the data sets", "give them all in one way"));
            }
        }
        config.set_data(data);
        self.set
            .iter()
            .filter(|assignment| !is_list(assignment))
            .try_for_each(|assignment| assign(&mut config, assignment))?;
        with_flags(config, flags)
    }
}

/// `KEY=VALUE`
pub fn assign(config: &mut Config, assignment: &str) -> Result<()> {
    let refuse = || Error::new(format!("--set {assignment} has no value"), "write --set KEY=VALUE");
    let (key, value) = assignment.split_once('=').ok_or_else(refuse)?;
    config.set(key, value)
}

pub fn with_flags(mut config: Config, flags: &[Flag]) -> Result<Config> {
    for (name, key, value) in flags {
        value.map_or(Ok(()), |value| config.set(key, value).map_err(|error| error.within(name)))?;
    }
    Ok(config)
}

#[derive(Args)]
#[command(next_help_heading = "Monte Carlo")]
pub struct Sampling {
    /// Particles in all, over every channel; 1e7 is accepted
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub particles: Option<String>,

    /// Steps from δ = 0 to run.time [default: as many as each channel needs]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    steps: Option<String>,

    /// The integration scheme [default: heun]
    #[arg(long, value_name = "heun|euler")]
    scheme: Option<String>,

    /// The seed of every random stream [default: 1]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    seed: Option<String>,
}

impl Sampling {
    /// With a command's own.
    pub fn flags<'a>(&'a self, own: &[Flag<'a>]) -> Vec<Flag<'a>> {
        let shared = [
            ("--particles", "run.particles", self.particles.as_deref()),
            ("--steps", "run.steps", self.steps.as_deref()),
            ("--scheme", "run.scheme", self.scheme.as_deref()),
            ("--seed", "run.seed", self.seed.as_deref()),
        ];
        [&shared, own].concat()
    }
}
