//! The options that say how to read a measurement.

use clap::{ArgMatches, Args};

use crate::commands::Choices;
use crate::{Error, Result};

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

    /// The frame of the bins in η or y: the laboratory, or the nucleon–nucleon centre of mass
    #[arg(long, value_name = "lab|cm")]
    frame: Vec<String>,

    /// A factor on values and errors
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    scale: Vec<String>,

    /// The one species that was measured, or `all` for all charged hadrons
    #[arg(long, value_name = "NAME")]
    species: Vec<String>,
}

impl Reading {
    /// The choices for each file, given where the files stand among the arguments. A lone file gets all of them.
    pub fn choices(&self, matches: &ArgMatches, files: &[usize]) -> Result<Vec<Choices>> {
        let mut all = vec![Choices::default(); files.len()];
        let Self { table, observable, eta, y, frame, scale, species } = self;
        for (name, texts) in [
            ("table", table),
            ("as", observable),
            ("eta", eta),
            ("y", y),
            ("frame", frame),
            ("scale", scale),
            ("species", species),
        ] {
            for (text, place) in texts.iter().zip(matches.indices_of(name).into_iter().flatten()) {
                let file = files.iter().rposition(|&file| file < place || files.len() == 1);
                let file = file.ok_or_else(|| {
                    Error::new(format!("--{name} belongs to no file"), "put it after the --data that it is meant for")
                })?;
                all[file].set(name, text)?;
            }
        }
        Ok(all)
    }
}
