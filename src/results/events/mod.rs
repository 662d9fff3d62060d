//! Events as the field's tools read them.

mod hepmc3;
mod oscar;
mod parquet;
pub mod stream;
mod table;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

pub use self::parquet::ParquetWriter;
use crate::monte_carlo::events::Event;
use crate::physics::Model;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Text {
    Hepmc3,
    Oscar,
    Csv,
}

/// Turns events into bytes, each on its own, so that threads and shards can share the work. With gzip, the head,
/// each event and the tail are members of their own, and their concatenation is one valid file.
#[derive(Debug, Clone)]
pub struct Printer {
    pub text: Text,
    pub gzip: bool,
    pub model: Model,
    pub charge_numbers: [u64; 2],
}

impl Printer {
    pub fn file_name(&self) -> String {
        let extension = match self.text {
            Text::Hepmc3 => "hepmc",
            Text::Oscar => "oscar",
            Text::Csv => "csv",
        };
        format!("events.{extension}{}", if self.gzip { ".gz" } else { "" })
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
            Text::Hepmc3 => hepmc3::HEAD,
            Text::Oscar => oscar::HEAD,
            Text::Csv => table::HEAD,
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
            Text::Hepmc3 => hepmc3::event(&mut lines, event, &self.model, self.charge_numbers),
            Text::Oscar => oscar::event(&mut lines, event),
            Text::Csv => table::event(&mut lines, event, &self.model),
        }
        self.packed(lines.text.into_bytes())
    }
}

/// Text made of fields, without the cost of `format!`.
struct Lines {
    text: String,
    separator: char,
}

impl Lines {
    fn field(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self.text.push(self.separator);
        self
    }

    fn integer(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.field(itoa::Buffer::new().format(number))
    }

    /// With every digit: a forward particle is on its mass shell only then.
    fn reals<const N: usize>(&mut self, numbers: [f64; N]) -> &mut Self {
        numbers.into_iter().fold(self, |lines, number| lines.field(ryu::Buffer::new().format(number)))
    }

    /// Ends the line in place of its last separator.
    fn end(&mut self) {
        self.text.pop();
        self.text.push('\n');
    }
}
