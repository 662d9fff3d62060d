//! The text of a configuration. Look-alike characters are replaced, except in the names of files and in labels.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use toml::Value;

use crate::Result;
use crate::measurements::text::{normalise, read_raw};

/// The fields of a data set that stay as they are written.
const VERBATIM: [&str; 3] = ["file", "covariance", "label"];

/// A saved configuration holds all its data, and so may be larger than any other file.
pub(super) fn read(path: &Path) -> Result<String> {
    let saved = || {
        let mut start = [0; 14];
        path.is_file().then(|| File::open(path).and_then(|mut file| file.read_exact(&mut start)).ok())??;
        (start == *b"format_version").then(|| fs::read_to_string(path).ok())?
    };
    read_raw(path).or_else(|error| saved().ok_or(error))
}

/// The value of the key `name`, with plain spaces, line ends and minus signs in its texts.
pub(super) fn value(name: &str, value: &Value) -> Value {
    match value {
        _ if VERBATIM.contains(&name.rsplit('.').next().unwrap_or_default()) => value.clone(),
        Value::String(text) if name != "data" => normalise(text).into(),
        Value::Array(items) => Value::Array(items.iter().map(|item| self::value(name, item)).collect()),
        Value::Table(table) => {
            Value::Table(table.iter().map(|(key, item)| (key.clone(), self::value(key, item))).collect())
        }
        other => other.clone(),
    }
}

/// The file of exactly this name, unless there is only one with the plain form of the name.
pub(super) fn file(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    Some(folder.join(normalise(name))).filter(|plain| !exact.exists() && plain.exists()).unwrap_or(exact)
}
