//! `rdm-mc posterior`

use clap::Args;

use super::console::note;
use super::fitting::Fitting;
use super::long_run::{self, Checkpoints};
use super::output::Output;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Posterior {
    /// The effective number of samples to reach [default: 1000]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    effective: Option<String>,

    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    checkpoints: Checkpoints,
}

impl Posterior {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [("--effective", "posterior.effective", self.effective.as_deref())];
        let parts = self.fitting.parts(context, &own)?;
        if self.fitting.engine.as_deref().is_some_and(|engine| !engine.trim().eq_ignore_ascii_case("grid")) {
            note("warning", "a posterior always takes its model from the grid, since particles would only add noise");
        }
        if !self.fitting.profile.is_empty() {
            note(
                "warning",
                "a posterior scans no profile; it frees that parameter, and gives its marginal distribution",
            );
        }
        let options = self.checkpoints.options(&self.output, self.fitting.is_given(&own));
        long_run::run(&context.console, options, |options| {
            commands::posterior_jointly(&parts, &self.fitting.share, options)
        })
    }
}
