//! `rdm-mc trajectories`

use clap::Args;

use super::arguments::{Sampling, Setup};
use super::output::Output;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Trajectories {
    #[command(flatten)]
    setup: Setup,

    /// Recorded times, evenly from δ = 0 to run.time [default: 21]
    #[arg(long, value_name = "N")]
    times: Option<String>,

    /// How many paths are written; statistics take all particles [default: 2000; or --particles, or all weighted ones, up to 5 million rows]
    #[arg(long, value_name = "N")]
    paths: Option<String>,

    /// Sources, species or channels, such as qg,gg_proton [default: all]
    #[arg(long, value_name = "NAMES")]
    channels: Option<String>,

    /// The interaction's duration Δt in fm/c, which adds positions
    #[arg(long, value_name = "FM")]
    duration: Option<String>,

    /// The rapidity whose first passage is timed [default: 0]
    #[arg(long, value_name = "Y", allow_hyphen_values = true)]
    barrier: Option<String>,

    /// Select particles that end in this range in y
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    end_y: Option<String>,

    /// Select the particles that end in this range in η
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    end_eta: Option<String>,

    /// Select the particles that end in this range in pT, in GeV
    #[arg(long, value_name = "LOW:HIGH")]
    end_pt: Option<String>,

    /// Whether a selection gets weighted paths; auto takes them where it is rare [default: auto]
    #[arg(long, value_name = "auto|always|never")]
    weights: Option<String>,

    /// The effective number of paths that a selection should have [default: 5000]
    #[arg(long, value_name = "N")]
    effective: Option<String>,

    /// The form of the SDE; momentum needs a finite D_T [default: rapidity]
    #[arg(long, value_name = "rapidity|momentum")]
    space: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
}

impl Trajectories {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--times", "trajectories.times", self.times.as_deref()),
            ("--paths", "trajectories.paths", self.paths.as_deref()),
            ("--channels", "trajectories.channels", self.channels.as_deref()),
            ("--duration", "trajectories.duration", self.duration.as_deref()),
            ("--barrier", "trajectories.barrier", self.barrier.as_deref()),
            ("--end-y", "trajectories.end_y", self.end_y.as_deref()),
            ("--end-eta", "trajectories.end_eta", self.end_eta.as_deref()),
            ("--end-pt", "trajectories.end_pt", self.end_pt.as_deref()),
            ("--weights", "trajectories.weights", self.weights.as_deref()),
            ("--effective", "trajectories.effective", self.effective.as_deref()),
            ("--space", "trajectories.space", self.space.as_deref()),
        ];
        let config = self.setup.config(None, &self.sampling.flags(&own))?;
        context
            .console
            .run(self.output.options(), |options| commands::trajectories(&config, options))
            .map(|_| Status::Done)
    }
}
