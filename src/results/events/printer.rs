//! Events as text, in the format that a configuration asks for.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::lines::Lines;
use super::table::Heading;
use super::{hepmc3, oscar};
use crate::config::{Config, keys};
use crate::monte_carlo::events::Event;
use crate::physics::Beam;
use crate::results::schema::file;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Text {
    Hepmc3,
    Oscar,
    Csv,
}

/// Turns events into bytes, each on its own, so that threads and shards can share the work. With gzip, the head,
/// each event and the tail are members of their own, and their concatenation is one valid file.
#[derive(Debug, Clone)]
pub struct Printer {
    text: Text,
    gzip: bool,
    heading: Heading,
    beams: [Beam; 2],
    heavy_ion: String,
}

impl Printer {
    /// The printer of the configuration's format, if that is text.
    pub fn of(config: &Config) -> Result<Option<Self>> {
        let model = config.model()?;
        let gzip = config.flag(keys::GZIP);
        if config.optional(keys::PROPER_TIME).is_some() && config.word(keys::FORMAT) != "oscar" {
            return Err(Error::new("only OSCAR files hold positions", "give --format oscar, or drop --proper-time"));
        }
        let text = match config.word(keys::FORMAT) {
            "parquet" if gzip => return Err(Error::new("Parquet is compressed already", "drop --gzip")),
            "parquet" => return Ok(None),
            "oscar" => Text::Oscar,
            "csv" => Text::Csv,
            _ => Text::Hepmc3,
        };
        let (beams, heading) = (config.beams(&model)?, Heading::new(&model, config.trigger().is_some()));
        let heavy_ion = hepmc3::heavy_ion(&model, &beams, config.window(keys::CENTRALITY));
        Ok(Some(Self { text, gzip, heading, beams, heavy_ion }))
    }

    /// The name of the file that a printer fills. Without one, the file is Parquet.
    pub fn file_name(printer: Option<&Self>) -> String {
        let Some(printer) = printer else { return file::EVENTS_PARQUET.to_owned() };
        let name = match printer.text {
            Text::Hepmc3 => file::EVENTS_HEPMC,
            Text::Oscar => file::EVENTS_OSCAR,
            Text::Csv => file::EVENTS_CSV,
        };
        format!("{name}{}", if printer.gzip { ".gz" } else { "" })
    }

    fn packed(&self, bytes: Vec<u8>) -> Vec<u8> {
        if !self.gzip || bytes.is_empty() {
            return bytes;
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(&bytes).and_then(|()| encoder.finish()).expect("writing to memory does not fail")
    }

    pub fn head(&self) -> Vec<u8> {
        let head = match self.text {
            Text::Hepmc3 => hepmc3::HEAD.to_owned(),
            Text::Oscar => oscar::HEAD.to_owned(),
            Text::Csv => self.heading.line(),
        };
        self.packed(head.into())
    }

    pub fn tail(&self) -> Vec<u8> {
        self.packed(if self.text == Text::Hepmc3 { hepmc3::TAIL.into() } else { Vec::new() })
    }

    pub fn event(&self, event: &Event) -> Vec<u8> {
        let separator = if self.text == Text::Csv { ',' } else { ' ' };
        let mut lines = Lines { text: String::with_capacity(180 * event.hadrons.len()), separator };
        match self.text {
            Text::Hepmc3 => hepmc3::event(&mut lines, event, &self.beams, &self.heavy_ion),
            Text::Oscar => oscar::event(&mut lines, event),
            Text::Csv => self.heading.print(&mut lines, event),
        }
        self.packed(lines.text.into_bytes())
    }
}

/// The name of a run's file of events, in any format.
pub fn file_name(config: &Config) -> Result<String> {
    Ok(Printer::file_name(Printer::of(config)?.as_ref()))
}
