//! `rdm-mc plot`

use std::path::PathBuf;

use clap::Args;
use rdm_mc::Result;
use rdm_mc::results::{Claim, Folder, figures};

use super::{Context, Status};

#[derive(Args)]
pub struct Plot {
    /// A result folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Plot {
    pub fn run(self, context: &Context) -> Result<Status> {
        let figures = figures::draw(&self.folder)?;
        let mut folder = Folder::claim(Some(&self.folder), Claim::Amend)?;
        figures.iter().try_for_each(|(name, bytes)| folder.write(&format!("figures/{name}"), bytes))?;
        let path = folder.commit()?.join("figures");
        context.console.report(&[format!("{} files are in {}", figures.len(), path.display())]).map(|()| Status::Done)
    }
}
