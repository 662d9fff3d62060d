//! The cells that tables are made of.

use crate::physics::{Channel, Model};

/// To so many significant digits, in the shortest text that says the same.
pub fn digits(number: f64, count: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", count - 1).parse().unwrap_or(number);
    if rounded == 0.0 { "0".to_owned() } else { zmij::Buffer::new().format(rounded).to_owned() }
}

/// Far more digits than the noise leaves, and few enough that the order of a sum does not show.
pub fn value(number: f64) -> String {
    digits(number, 10)
}

pub fn error(number: f64) -> String {
    digits(number, 7)
}

pub fn flag(on: bool) -> String {
    u8::from(on).to_string()
}

pub fn csv(header: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let header = header.iter().map(|name| name.as_ref().to_owned()).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = std::iter::once(header).chain(rows).try_for_each(|row| writer.write_record(row));
    written
        .ok()
        .and_then(|()| writer.into_inner().ok())
        .expect("rows are as long as their header, and memory takes them")
}

pub fn channel_cells(model: &Model, channel: Channel) -> Vec<String> {
    vec![model.source(channel).name.clone(), model.species[channel.species].name.clone()]
}
