//! `rdm-mc predict`

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Predict {
    #[command(flatten)]
    setup: Setup,

    /// The new energy √s_NN in GeV
    #[arg(long, value_name = "GEV", allow_hyphen_values = true)]
    sqrt_s_nn: String,

    /// What computes the model [default: that of the fit, or mc]
    #[arg(long, value_name = "mc|grid")]
    engine: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Predict {
    pub fn run(self, context: &Context) -> Result<Status> {
        let flags = self.sampling.flags(&[("--engine", "fit.engine", self.engine.as_deref())]);
        let config = self.setup.config(Some((&self.reading, context.matches)), &flags)?;
        // Those of the configuration are the old energy's.
        let data = if self.setup.amendments.data.is_empty() { Vec::new() } else { config.data().to_vec() };
        context
            .console
            .run(self.output.options(), |options| commands::predict(&config, &self.sqrt_s_nn, data, options))
            .map(|_| Status::Done)
    }
}
