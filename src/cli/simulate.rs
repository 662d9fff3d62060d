//! `rdm-mc simulate`

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::long_run::{self, LongRun};
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    setup: Setup,

    /// `histogram` is plain counting [default: efficient]
    #[arg(long, value_name = "efficient|histogram")]
    estimator: Option<String>,

    /// Run until every used bin has this relative error; --particles is then a limit
    #[arg(long, value_name = "ERROR", conflicts_with = "shard", allow_hyphen_values = true)]
    precision: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    long_run: LongRun,
    #[command(flatten)]
    reading: Reading,
}

impl Simulate {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--estimator", "run.estimator", self.estimator.as_deref()),
            ("--precision", "run.precision", self.precision.as_deref()),
        ];
        let flags = self.sampling.flags(&own);
        let config = self.setup.config(Some((&self.reading, context.matches)), &flags)?;
        let options = self.long_run.options(&self.output, self.setup.is_given(&flags));
        long_run::run(&context.console, options, |options| commands::simulate(&config, options))
    }
}
