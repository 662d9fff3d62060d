//! `rdm-mc merge`

use std::path::PathBuf;

use clap::Args;

use super::output::Output;
use super::{Context, Status};
use crate::Result;
use crate::commands::{self, Options};

#[derive(Args)]
pub struct Merge {
    /// The shards' folders, or folders that hold them
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,

    /// Merge although shards are missing; the errors are then those of the particles that are there
    #[arg(long)]
    allow_missing: bool,

    #[command(flatten)]
    output: Output,
}

impl Merge {
    pub fn run(self, context: &Context) -> Result<Status> {
        let options = Options { allow_missing: self.allow_missing, ..self.output.options() };
        context.console.run(options, |options| commands::merge(&self.folders, options)).map(|_| Status::Done)
    }
}
