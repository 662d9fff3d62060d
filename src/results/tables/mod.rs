//! The CSV files of a result, and the cells that they are made of.

mod columns;
mod fields;
mod paths;
mod spectra;

pub use columns::{Column, Columns, read_columns};
pub use fields::write_density;
pub use paths::{PathRows, write_evolution};
pub use spectra::{spectra_files, validation, write_spectra};

use crate::physics::{Channel, Model};

/// To so many significant digits, in the shortest text that says the same.
fn digits(number: f64, count: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", count - 1).parse().unwrap_or(number);
    if rounded == 0.0 { "0".to_owned() } else { ryu::Buffer::new().format(rounded).to_owned() }
}

/// Far more digits than the noise leaves, and few enough that the order of a sum does not show.
fn value(number: f64) -> String {
    digits(number, 10)
}

fn error(number: f64) -> String {
    digits(number, 7)
}

fn flag(on: bool) -> String {
    u8::from(on).to_string()
}

fn csv(header: &[String], rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = std::iter::once(header.to_vec()).chain(rows).try_for_each(|row| writer.write_record(row));
    written
        .ok()
        .and_then(|()| writer.into_inner().ok())
        .expect("rows are as long as their header, and memory takes them")
}

fn names(names: &str) -> Vec<String> {
    names.split(',').map(str::to_owned).collect()
}

fn channel_cells(model: &Model, channel: Channel) -> Vec<String> {
    vec![model.source(channel).name.clone(), model.species[channel.species].name.clone()]
}
