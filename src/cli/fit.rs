//! `rdm-mc fit`

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::console::note;
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Config, Error, Result, commands};

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    setup: Setup,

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

impl Fit {
    fn config(&self, context: &Context) -> Result<Config> {
        let own = [
            ("--engine", "fit.engine", self.engine.as_deref()),
            ("--threshold", "fit.threshold", self.threshold.as_deref()),
            ("--resolution", "grid.resolution", self.resolution.as_deref()),
        ];
        let mut config =
            self.setup.config(self.setup.data(Some((&self.reading, context.matches)))?, &self.sampling.flags(&own))?;
        self.fix.iter().try_for_each(|key| config.fix(key).map_err(|error| error.within("--fix")))?;
        for entry in self.free.iter().chain(&self.profile) {
            if self.fix.iter().any(|key| entry.split('=').next() == Some(key)) {
                return Err(Error::new(format!("{entry} is both fixed and free"), "drop one of the two options"));
            }
        }
        self.free.iter().try_for_each(|entry| config.free(entry))?;
        self.profile.iter().try_for_each(|entry| config.profile(entry))?;
        self.tie.iter().try_for_each(|entry| config.tie(entry))?;
        Ok(config)
    }

    pub fn run(self, context: &Context) -> Result<Status> {
        let config = self.config(context)?;
        let outcome = context.console.run(self.output.options(), |options| commands::fit(&config, options))?;
        let Some(failure) = outcome.failure() else { return Ok(Status::Done) };
        note("the fit did not converge", failure);
        Ok(Status::Failed)
    }
}
