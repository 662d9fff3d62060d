//! The arguments that several commands take. An option is a short way to set a key of the configuration.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use rdm_mc::config::Data;
use rdm_mc::config::keys::{self, Key};
use rdm_mc::measurements::Choices;
use rdm_mc::{Config, Error, Result};

pub use super::reading::Reading;

#[derive(Args)]
pub struct Setup {
    /// A TOML file, a result folder, or a preset: pbpb2760, pbpb5020, pbpb5360, pbpb2760_finite [default: pbpb2760]
    config: Option<PathBuf>,

    /// Set a key of the configuration, such as equilibrium.temperature=0.12
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,

    /// A measurement or a list of bins, in place of the configuration's data sets
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
}

/// An option, its key, and its value if it was given.
pub type Flag<'a> = (&'static str, Key, Option<&'a str>);

/// For an option that takes no value.
pub fn switch(name: &'static str, key: Key, on: bool) -> Flag<'static> {
    (name, key, on.then_some("true"))
}

impl Setup {
    /// Whether the user said anything of the configuration.
    pub fn is_given(&self, flags: &[Flag]) -> bool {
        self.config.is_some()
            || !self.set.is_empty()
            || !self.data.is_empty()
            || flags.iter().any(|flag| flag.2.is_some())
    }

    /// The data sets of `--data`, if there are any.
    pub fn data(&self, reading: Option<(&Reading, &ArgMatches)>) -> Result<Option<Vec<Data>>> {
        let choices = match reading {
            Some((reading, matches)) => {
                reading.choices(matches, &matches.indices_of("data").into_iter().flatten().collect::<Vec<_>>())?
            }
            None => vec![Choices::default(); self.data.len()],
        };
        let data = self.data.iter().zip(&choices).map(|(path, choices)| Data::find(path, choices));
        Ok(Some(data.collect::<Result<Vec<_>>>()?).filter(|data| !data.is_empty()))
    }

    /// The preset or file, then `--data`, then `--set`, then the options.
    pub fn config(&self, data: Option<Vec<Data>>, flags: &[Flag]) -> Result<Config> {
        let mut config = self.config.as_deref().map_or_else(|| Config::preset("pbpb2760"), Config::find)?;
        if let Some(data) = data {
            config.set_data(data);
        }
        for assignment in &self.set {
            let refuse = || Error::new(format!("--set {assignment} has no value"), "write --set KEY=VALUE");
            let (key, value) = assignment.split_once('=').ok_or_else(refuse)?;
            config.set(key, value)?;
        }
        for (name, key, value) in flags {
            value.map_or(Ok(()), |value| config.set(key.name, value).map_err(|error| error.within(name)))?;
        }
        config.model()?;
        Ok(config)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Monte Carlo")]
pub struct Sampling {
    /// Particles in all, over every channel; 1e7 is accepted
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub particles: Option<String>,

    /// Steps from δ = 0 to 1 [default: as many as each channel needs]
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
            ("--particles", keys::PARTICLES, self.particles.as_deref()),
            ("--steps", keys::STEPS, self.steps.as_deref()),
            ("--scheme", keys::SCHEME, self.scheme.as_deref()),
            ("--seed", keys::SEED, self.seed.as_deref()),
        ];
        [&shared, own].concat()
    }
}
