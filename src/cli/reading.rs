//! The options that say how to read a measurement.

use clap::{ArgMatches, Args};
use rdm_mc::config::interval;
use rdm_mc::measurements::Choices;
use rdm_mc::{Axis, Error, Result};

/// How to read a file of measurements.
#[derive(Args)]
#[command(next_help_heading = "Reading a measurement (after the --data that it belongs to)")]
pub struct Reading {
    /// The table, by its number from 1, its name, or a qualifier such as 0-5%
    #[arg(long, value_name = "N|NAME")]
    table: Vec<String>,

    /// What the values are
    #[arg(long = "as", id = "as", value_name = "dndeta|dndy|pt|invariant-pt")]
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

    /// The one species that was measured, or `all` for all charged hadrons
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
