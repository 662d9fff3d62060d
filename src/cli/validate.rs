//! `rdm-mc validate`

use std::path::PathBuf;

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    setup: Setup,

    /// Test this table in place of the grid: bins with a `model` column, or `h,y,density` on a mesh
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,

    /// How often a right solution may fail [default: 0.001]
    #[arg(long, value_name = "P")]
    significance: Option<String>,

    /// The relative allowance for step bias and grid error [default: 5e-4, or 2e-3 at finite D_T]
    #[arg(long, value_name = "X")]
    tolerance: Option<String>,

    /// A factor on the grid's numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Validate {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--significance", "validation.significance", self.significance.as_deref()),
            ("--tolerance", "validation.tolerance", self.tolerance.as_deref()),
            ("--resolution", "grid.resolution", self.resolution.as_deref()),
        ];
        let config = self.setup.config(Some((&self.reading, context.matches)), &self.sampling.flags(&own))?;
        let validate = |options: &_| commands::validate(&config, self.against.as_deref(), options);
        let outcome = context.console.run(self.output.options(), validate)?;
        Ok(if outcome.failure().is_none() { Status::Done } else { Status::Failed })
    }
}
