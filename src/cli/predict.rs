//! `rdm-mc predict`

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::output::Output;
use super::reading::Reading;
use super::{Context, Status};
use crate::Result;
use crate::analysis::Target;
use crate::commands::predict::predict_for;

#[derive(Args)]
pub struct Predict {
    #[command(flatten)]
    setup: Setup,

    /// The new energy √s_NN in GeV
    #[arg(long, value_name = "GEV", allow_hyphen_values = true, required_unless_present = "participants")]
    sqrt_s_nn: Option<String>,

    /// The new N_part, for keys that are formulas of `participants`
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    participants: Option<String>,

    /// The new class in per cent, for labels
    #[arg(long, value_name = "LOW:HIGH")]
    centrality: Option<String>,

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
        let target = Target { sqrt_s_nn: self.sqrt_s_nn, participants: self.participants, centrality: self.centrality };
        context
            .console
            .run(self.output.options(), |options| predict_for(&config, &target, data, options))
            .map(|_| Status::Done)
    }
}
