//! The arguments that several commands take. An option is a short way to set a key of the configuration.

use std::path::PathBuf;

use clap::{ArgMatches, Args};
use rdm_mc::config::keys::{self, Key};
use rdm_mc::config::{Data, interval};
use rdm_mc::formats::measurement::Choices;
use rdm_mc::{Axis, Config, Error, Result};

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

/// How to read a file of measurements.
#[derive(Args)]
#[command(next_help_heading = "Reading a measurement (after the --data that it belongs to)")]
pub struct Reading {
    /// The table, by its number from 1 or its name
    #[arg(long, value_name = "N|NAME")]
    table: Vec<String>,

    /// What the values are
    #[arg(long = "as", id = "as", value_name = "dndeta|pt|invariant-pt")]
    observable: Vec<String>,

    /// The η window of a pT spectrum
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    eta: Vec<String>,

    /// The y window of a pT spectrum
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    y: Vec<String>,

    /// A factor on values and errors
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    scale: Vec<String>,

    /// The one species that was measured
    #[arg(long, value_name = "NAME")]
    species: Vec<String>,
}

/// Returns whether the choice had been made before.
fn choose(choices: &mut Choices, name: &str, text: &str) -> Result<bool> {
    let refuse = |remedy: &str| Error::new(format!("--{name} {text} cannot be read"), remedy);
    let window = |axis| {
        interval(&text.replace('−', "-").into()).map(|window| (axis, window)).ok_or_else(|| refuse("give LOW:HIGH"))
    };
    Ok(match name {
        "table" => choices.table.replace(text.to_owned()).is_some(),
        "as" => choices.observable.replace(text.parse()?).is_some(),
        "eta" => choices.rapidity.replace(window(Axis::Eta)?).is_some(),
        "y" => choices.rapidity.replace(window(Axis::Y)?).is_some(),
        "scale" => choices.scale.replace(text.parse().map_err(|_| refuse("give a number"))?).is_some(),
        _ => choices.species.replace(text.to_owned()).is_some(),
    })
}

impl Reading {
    /// The choices for each file, given where the files stand among the arguments. A lone file gets all of them.
    pub fn choices(&self, matches: &ArgMatches, files: &[usize]) -> Result<Vec<Choices>> {
        let mut all = vec![Choices::default(); files.len()];
        let Self { table, observable, eta, y, scale, species } = self;
        for (name, texts) in
            [("table", table), ("as", observable), ("eta", eta), ("y", y), ("scale", scale), ("species", species)]
        {
            for (text, place) in texts.iter().zip(matches.indices_of(name).into_iter().flatten()) {
                let file = files.iter().rposition(|&file| file < place || files.len() == 1);
                let file = file.ok_or_else(|| {
                    Error::new(format!("--{name} belongs to no file"), "put it after the --data that it is meant for")
                })?;
                if choose(&mut all[file], name, text)? {
                    return Err(Error::new(
                        format!("--{name} repeats a choice for one file"),
                        "give each choice once, after its file",
                    ));
                }
            }
        }
        Ok(all)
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
