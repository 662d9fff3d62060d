//! `rdm-mc plot`

use std::path::PathBuf;

use clap::Args;

use super::{Context, Status};
use crate::commands::{self, Destination, Existing, Options, Style};
use crate::config::interval;
use crate::{Error, Result};

#[derive(Args)]
#[allow(clippy::struct_excessive_bools, reason = "they are the command's flags")]
pub struct Plot {
    /// A result folder. The spectra of several go into the same figures
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,

    /// The folder for figures/ [default: the result's own; for several, a new numbered one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace the figures that --out holds
    #[arg(long)]
    force: bool,

    /// What the legend calls a result; give one for each [default: its folder's name]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,

    /// Show data / model in place of the pulls
    #[arg(long)]
    ratio: bool,

    /// Draw for one column of a journal, 86 mm wide
    #[arg(long)]
    single_column: bool,

    /// Draw only this figure, such as pt_log. The options below need it
    #[arg(long, value_name = "NAME")]
    figure: Option<String>,

    /// The range of the horizontal axis; an end may be left out
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = range)]
    x_range: Option<[f64; 2]>,

    /// The range of the upper panel's vertical axis
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, value_parser = range)]
    y_range: Option<[f64; 2]>,

    /// A logarithmic horizontal axis
    #[arg(long, conflicts_with = "linear_x")]
    log_x: bool,

    /// A logarithmic vertical axis
    #[arg(long, conflicts_with = "linear_y")]
    log_y: bool,

    /// A linear horizontal axis
    #[arg(long)]
    linear_x: bool,

    /// A linear vertical axis
    #[arg(long)]
    linear_y: bool,
}

fn range(text: &str) -> Result<[f64; 2]> {
    let range = interval(&text.replace('−', "-").into()).map(|range| [range.low, range.high]);
    range.ok_or_else(|| Error::new("this is not a range", "give LOW:HIGH"))
}

impl Plot {
    pub fn run(self, context: &Context) -> Result<Status> {
        let Self { figure, x_range, y_range, ratio, single_column, label: labels, .. } = self;
        let [log_x, log_y] = [(self.log_x, self.linear_x), (self.log_y, self.linear_y)]
            .map(|(log, linear)| (log || linear).then_some(log));
        let style = Style { figure, x_range, y_range, log_x, log_y, ratio, single_column, labels };
        let existing = if self.force { Existing::Replace } else { Existing::Refuse };
        let options = Options {
            out: self.out.map_or(Destination::Numbered, Destination::Folder),
            existing,
            ..Options::default()
        };
        let files = commands::plot(&self.folders, &style, &options)?;
        let folder = files[0].parent().unwrap_or(&files[0]);
        context.console.report(&format!("{} files are in {}", files.len(), folder.display())).map(|()| Status::Done)
    }
}
