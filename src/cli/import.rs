//! `rdm-mc import`

use std::path::PathBuf;

use clap::Args;

use super::console::print;
use super::reading::Reading;
use super::{Context, Status};
use crate::{Result, commands};

#[derive(Args)]
pub struct Import {
    /// HEPData YAML, CSV or JSON, YODA, or the project's CSV; or a record's .zip, .tar.gz or folder
    file: PathBuf,

    /// List the file's tables
    #[arg(long)]
    list: bool,

    #[command(flatten)]
    reading: Reading,
}

impl Import {
    pub fn run(self, context: &Context) -> Result<Status> {
        if self.list {
            return print(&commands::list(&self.file)?).map(|()| Status::Done);
        }
        let choices = &self.reading.choices(context.matches, &[0])?[0];
        let import = |options: &_| commands::import(&self.file, choices, options);
        print(&context.console.watch(commands::Options::default(), import)?).map(|()| Status::Done)
    }
}
