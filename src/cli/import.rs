//! `rdm-mc import`

use std::path::PathBuf;

use clap::Args;
use rdm_mc::Result;
use rdm_mc::measurements;

use super::arguments::Reading;
use super::console::{note, print};
use super::{Context, Status};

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
            return print(&measurements::list(&self.file)?).map(|()| Status::Done);
        }
        let (table, notices) = measurements::import(&self.file, &self.reading.choices(context.matches, &[0])?[0])?;
        for notice in notices {
            note("note", notice);
        }
        print(&table).map(|()| Status::Done)
    }
}
