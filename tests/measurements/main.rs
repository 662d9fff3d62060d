//! The readers of measurements.

mod csv;
mod errors;
mod evidence;
mod labels;
mod properties;
mod published;
mod records;
mod samples;
mod signs;

use std::io::Write;
use std::path::Path;

use flate2::write::GzEncoder;
use rdm_mc::internal::measurements::{self, Choices};
use rdm_mc::{Axis, Interval};

/// From options as on the command line, with `;` between them.
fn choices(options: &str) -> Choices {
    let mut choices = Choices::default();
    for (name, value) in options.split(';').filter_map(|option| option.trim().split_once(' ')) {
        let reach = || value.parse().map(|reach: f64| Interval::new(-reach, reach)).unwrap();
        match name {
            "table" => choices.table = Some(value.to_owned()),
            "as" => choices.observable = Some(value.parse().unwrap()),
            "eta" => choices.rapidity = Some((Axis::Eta, reach())),
            "y" => choices.rapidity = Some((Axis::Y, reach())),
            "frame" => choices.set(name, value).unwrap(),
            "scale" => choices.scale = Some(value.parse().unwrap()),
            "species" => choices.species = Some(value.to_owned()),
            _ => panic!("no option {name}"),
        }
    }
    choices
}

/// What `import` prints, with the notices in one text.
fn import(path: &Path, options: &str) -> (String, String) {
    let (csv, notices) = measurements::import(path, &choices(options)).unwrap();
    (csv, notices.join("\n"))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}
