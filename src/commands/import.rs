//! Other people's tables.

use std::path::Path;

use super::Options;
use crate::config::interval;
use crate::measurements::{self, Choices};
use crate::{Axis, Error, Frame, Result};

/// One table of a HEPData or YODA file, as the text of the project's CSV. The hook is told how it was read.
pub fn import(file: impl AsRef<Path>, choices: &Choices, options: &Options) -> Result<String> {
    let ((table, notices), monitor) = (measurements::import(file.as_ref(), choices)?, options.monitor());
    for notice in notices {
        monitor.note(&notice);
    }
    Ok(table)
}

/// The tables of such a file, one a line.
pub fn list(file: impl AsRef<Path>) -> Result<String> {
    measurements::list(file.as_ref())
}

impl Choices {
    /// Makes a choice as the command line does: `name` is `table`, `as`, `eta`, `y`, `frame`, `scale` or `species`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let refuse = |remedy: &str| Error::new(format!("--{name} {text} cannot be read"), remedy);
        let window = |axis| {
            interval(&text.replace('−', "-").into()).map(|window| (axis, window)).ok_or_else(|| refuse("give LOW:HIGH"))
        };
        let repeated = match name {
            "table" => self.table.replace(text.to_owned()).is_some(),
            "as" => self.observable.replace(text.parse()?).is_some(),
            "eta" => self.rapidity.replace(window(Axis::Eta)?).is_some(),
            "y" => self.rapidity.replace(window(Axis::Y)?).is_some(),
            "frame" => self.frame.replace(Frame::named(text)?).is_some(),
            "scale" => self.scale.replace(text.parse().map_err(|_| refuse("give a number"))?).is_some(),
            "species" => self.species.replace(text.to_owned()).is_some(),
            _ => return Err(refuse("choose from table, as, eta, y, frame, scale and species")),
        };
        if repeated {
            return Err(Error::new(
                format!("--{name} repeats a choice for one file"),
                "give each choice once, after its file",
            ));
        }
        Ok(())
    }
}
