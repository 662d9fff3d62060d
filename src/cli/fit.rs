//! `rdm-mc fit`

use clap::Args;

use super::console::note;
use super::fitting::Fitting;
use super::output::Output;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    output: Output,
}

impl Fit {
    pub fn run(self, context: &Context) -> Result<Status> {
        let parts = self.fitting.parts(context, &[])?;
        let fit = |options: &_| commands::fit_jointly(&parts, &self.fitting.share, options);
        let outcome = context.console.run(self.output.options(), fit)?;
        let Some(failure) = outcome.failure() else { return Ok(Status::Done) };
        note("the fit did not converge", failure);
        Ok(Status::Failed)
    }
}
