//! Tables from HEPData and YODA. Their variables have free names, so what they measure has to be worked out.

mod catalogue;
mod entry;
mod evidence;
mod hepdata;
mod interpret;
mod plot;
mod rapidity;
mod record;
mod refusal;
mod roles;
mod select;
mod statements;
mod subject;
mod system;
mod table;
mod transverse;
mod tree;
mod yoda;

pub(super) use catalogue::Catalogue;
use entry::Entry;
pub(super) use record::listed_paths;
use table::{About, Table, description, label};

use super::Request;
use super::limits::quoted;
use super::sheet::Sheet;
use crate::Result;

impl Catalogue<'_> {
    pub fn read(&self, request: Request) -> Result<Sheet> {
        let Table { about, entries } = self.choose(request.choices.table.as_deref())?;
        let sheet = entries().and_then(|entries| interpret::sheet(about, &entries, request));
        let mut sheet =
            sheet.map_err(|error| if about.file.is_empty() { error } else { error.within(quoted(&about.file)) })?;
        sheet.notices.splice(..0, self.omissions());
        Ok(sheet)
    }
}
