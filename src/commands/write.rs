//! An outcome's folder, written after the command has ended.

use std::path::Path;

use super::events::events;
use super::options::{Destination, Options};
use super::outcome::Outcome;
use super::session::Session;
use crate::results::schema::file;
use crate::results::{Plans, figures};
use crate::{Error, Result};

impl Outcome {
    /// Writes the folder that the command would have written. `options.out` is not used.
    pub fn write(&self, folder: impl AsRef<Path>, options: &Options) -> Result<()> {
        let options = Options { out: Destination::Folder(folder.as_ref().to_owned()), ..options.clone() };
        if self.record.redrawn {
            return events(&self.config, &Options { shard: self.record.shard.clone(), ..options }).map(drop);
        }
        let writes = self.files().into_iter().filter(|name| !figures::is_figure(name)).collect();
        let summary: serde_json::Value = serde_json::from_slice(&self.file(file::SUMMARY)?).unwrap_or_default();
        let command = summary["command"].as_str().unwrap_or_default().to_owned();
        let reads = self.parts().iter().flat_map(|(_, part)| part.config.files()).chain(self.config.files()).collect();
        let plans = Plans { reads, writes, command };
        let mut session = Session::start(&options, &plans)?;
        for name in &plans.writes {
            let mut file = self.files.open(name)?.ok_or_else(|| self.lacks(name))?;
            session.draft.stream(name, |write| {
                let mut buffer = vec![0; 1 << 16];
                loop {
                    match file.read(&mut buffer).map_err(|error| Error::reading(&self.files.path(name), &error))? {
                        0 => return Ok(()),
                        length => write(&buffer[..length])?,
                    }
                }
            })?;
        }
        session.record.has_figures = self.record.has_figures;
        session.commit(&self.config).map(drop)
    }
}
