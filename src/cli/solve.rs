//! `rdm-mc solve`

use clap::Args;

use super::arguments::Setup;
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    setup: Setup,

    /// A factor on the numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    /// Also write f(h, y) at these times δ, such as 0,0.5,1
    #[arg(long, value_name = "TIMES")]
    density: Option<String>,

    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Solve {
    pub fn run(self, context: &Context) -> Result<Status> {
        let flags = [
            ("--resolution", "grid.resolution", self.resolution.as_deref()),
            ("--density", "grid.density_times", self.density.as_deref()),
        ];
        let config = self.setup.config(Some((&self.reading, context.matches)), &flags)?;
        context.console.run(self.output.options(), |options| commands::solve(&config, options)).map(|_| Status::Done)
    }
}
