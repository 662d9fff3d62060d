//! `rdm-mc plot`

use std::path::PathBuf;

use clap::Args;

use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Plot {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Plot {
    pub fn run(self, context: &Context) -> Result<Status> {
        let (files, path) = (commands::plot(&self.folder)?, self.folder.join("figures"));
        context.console.report(&format!("{} files are in {}", files.len(), path.display())).map(|()| Status::Done)
    }
}
