//! `rdm-mc events`

use std::path::Path;

use clap::Args;

use super::arguments::{Sampling, Setup, switch};
use super::console::{STDOUT, note};
use super::long_run::{self, LongRun};
use super::output::Output;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
#[command(after_help = "With --out - the events go to standard output, and no folder is made.")]
pub struct Events {
    #[command(flatten)]
    setup: Setup,

    /// The number of events [default: 10]
    #[arg(long = "events", value_name = "N", allow_hyphen_values = true, conflicts_with = "particles")]
    count: Option<String>,

    /// [default: hepmc3]
    #[arg(long, value_name = "hepmc3|oscar|csv|parquet")]
    format: Option<String>,

    /// Compress a text format
    #[arg(long)]
    gzip: bool,

    /// Round each source's multiplicity, in place of a Poisson draw
    #[arg(long)]
    fixed_multiplicity: bool,

    /// Balance the charges of each event, and add remnants that balance its four-momentum
    #[arg(long)]
    conserve: bool,

    /// Give each event a hadron in this range in pT, in GeV, and a weight
    #[arg(long, value_name = "LOW:HIGH")]
    trigger_pt: Option<String>,

    /// The range in η of that hadron
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    trigger_eta: Option<String>,

    /// Keep only this range in η
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    eta: Option<String>,

    /// Keep only this range in pT, in GeV; an end may be left out
    #[arg(long, value_name = "LOW:HIGH")]
    pt: Option<String>,

    /// For OSCAR: give each hadron a place of its own at this proper time in fm/c, as an afterburner needs
    #[arg(long, value_name = "TAU")]
    proper_time: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    long_run: LongRun,
}

impl Events {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--events", "events.count", self.count.as_deref()),
            ("--format", "events.format", self.format.as_deref()),
            ("--eta", "events.eta", self.eta.as_deref()),
            ("--pt", "events.pt", self.pt.as_deref()),
            ("--proper-time", "events.proper_time", self.proper_time.as_deref()),
            ("--trigger-pt", "events.trigger_pt", self.trigger_pt.as_deref()),
            ("--trigger-eta", "events.trigger_eta", self.trigger_eta.as_deref()),
            switch("--conserve", "events.conserve", self.conserve),
            switch("--gzip", "events.gzip", self.gzip),
            switch("--fixed-multiplicity", "events.fixed_multiplicity", self.fixed_multiplicity),
        ];
        let flags = self.sampling.flags(&own);
        let mut config = self.setup.config(None, &flags)?;
        if self.sampling.particles.is_some() {
            commands::events_for_particles(&mut config).map_err(|error| error.within("--particles"))?;
        }
        let options = self.long_run.options(&self.output, self.setup.is_given(&flags));
        if self.output.out.as_deref() != Some(Path::new("-")) {
            return long_run::run(&context.console, options, |options| commands::events(&config, options));
        }
        let stream = |options: &_| commands::stream_events(&config, std::io::stdout(), STDOUT, options);
        let account = context.console.watch(options, stream)?.to_string();
        account.lines().filter(|_| !context.console.quiet).for_each(|line| note("note", line));
        Ok(Status::Done)
    }
}
