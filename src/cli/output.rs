//! Where results go.

use std::path::PathBuf;

use clap::Args;

use crate::commands::{Destination, Existing, Options};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The result folder [default: a new numbered one under results/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Replace the results that the folder holds
    #[arg(long)]
    pub force: bool,

    /// Draw no figures; `plot` can do it later
    #[arg(long)]
    pub no_figures: bool,
}

impl Output {
    pub fn options(&self) -> Options {
        Options {
            out: self.out.clone().map_or(Destination::Numbered, Destination::Folder),
            existing: if self.force { Existing::Replace } else { Existing::Refuse },
            figures: !self.no_figures,
            ..Options::default()
        }
    }
}
