//! Files of earlier formats, brought to the present one as they are read. No other reader knows of them.
//!
//! | Format | Lacks |
//! |---|---|
//! | 1 | dN/dy, curves and totals in a tally; the nuclei and the centralities in a summary; a profile's regions |
//! | 1 and 2 | The names of a tally's sections; the kinds of warnings; the sources and species in a summary |

use std::path::Path;

use serde_json::{Map, Value, json};

use super::schema::{Channel, FitReport, Summary, centrality, file};
use crate::Result;
use crate::analysis::{Contents, Section};
use crate::config::Config;
use crate::warning::{Kind, Warning};

const SECTIONS_OF_1: [Section; 3] = [Section::Dndeta, Section::PtEta, Section::Data];
const SECTIONS_OF_2: [Section; 6] =
    [Section::Dndeta, Section::PtEta, Section::Data, Section::Dndy, Section::PtCurves, Section::Totals];
/// Formats 1 and 2 know no other sources.
const SOURCES: [&str; 3] = ["gg", "qg", "gq"];

/// Formats 1 and 2 join a plan's warnings into one text. A plan warned only of its steps and of its shapes.
fn warnings(joined: &str) -> Vec<Warning> {
    let warning = |text: &str| {
        let is_of_steps = text.contains("the hardest channel needs");
        Warning::new(if is_of_steps { Kind::CoarseSteps } else { Kind::RoughShape }, text)
    };
    joined.split(". Also, ").filter(|text| !text.is_empty()).map(warning).collect()
}

/// Upgrades the headers of shards and checkpoints.
#[derive(Default)]
pub struct StateUpgrade {
    /// The last configuration, with its sections in formats 1 and 2. A run's many shards then need it read only once.
    known: Option<(String, [Contents; 2])>,
}

impl StateUpgrade {
    fn sections(&mut self, text: &str) -> Result<[Contents; 2]> {
        if let Some((_, sections)) = self.known.as_ref().filter(|(known, _)| known == text) {
            return Ok(sections.clone());
        }
        let config = Config::from_toml(text, Path::new(""))?;
        let sections = [Contents::new(&config, SECTIONS_OF_1)?, Contents::new(&config, SECTIONS_OF_2)?];
        self.known = Some((text.to_owned(), sections.clone()));
        Ok(sections)
    }

    pub fn apply(&mut self, version: u64, header: &mut Map<String, Value>) -> Result<()> {
        if version >= 3 {
            return Ok(());
        }
        let config = header.get("config").and_then(Value::as_str).unwrap_or_default().to_owned();
        let mut joined = String::new();
        if let Some(Value::Object(work)) = header.get_mut("work").and_then(|work| work.get_mut("simulate")) {
            // The version does not tell the sections: a run of format 1 kept its own when format 2 resumed it.
            let [of_1, of_2] = self.sections(&config)?;
            let sections = if work.get("bins") == Some(&json!(of_1.size())) { of_1 } else { of_2 };
            work.insert("sections".to_owned(), json!(sections));
            joined.extend(work.get("warning").and_then(Value::as_str));
        }
        header.insert("warnings".to_owned(), json!(warnings(&joined)));
        Ok(())
    }
}

/// Upgrades `summary.json`. `read` gives the result's other files.
pub fn upgrade_summary(summary: &mut Summary, read: impl Fn(&str) -> Result<Option<Vec<u8>>>) -> Result<()> {
    if summary.format_version < 2 {
        let config = read(file::CONFIG)?.and_then(|bytes| toml::from_slice::<toml::Table>(&bytes).ok());
        let of_both = |key: &str| Some([config.as_ref()?.get("collision")?.get(key)?.as_integer()? as u64; 2]);
        summary.mass_numbers = summary.mass_numbers.or(of_both("mass_number"));
        summary.charge_numbers = summary.charge_numbers.or(of_both("charge_number"));
        for set in summary.data_sets.iter_mut().flatten() {
            set.centrality = set.centrality.take().or_else(|| centrality(&set.label));
        }
    }
    if summary.format_version < 3 {
        let table = read(file::DNDETA)?.unwrap_or_default();
        let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(&table[..]);
        let prefix = Channel::column_of(SOURCES[0], "");
        // The table's own reader reports a header that is damaged.
        let columns = reader.headers().into_iter().flatten();
        summary.species = columns.filter_map(|name| name.strip_prefix(&prefix)).map(str::to_owned).collect();
        summary.sources = SOURCES.map(str::to_owned).to_vec();
    }
    Ok(())
}

/// Upgrades `fit.json`. In format 1 a profile may have only the region between the ends of its interval.
pub fn upgrade_fit(fit: &mut FitReport) {
    if fit.format_version < 2 {
        for (_, profile) in fit.profiles.0.iter_mut().filter(|(_, profile)| profile.regions.is_empty()) {
            profile.regions.push([profile.low, profile.high]);
        }
    }
}
