//! Results go to standard output; progress and warnings go to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rdm_mc::{Error, Result};

/// If standard error is closed too, there is nobody left to tell.
pub fn note(kind: &str, text: impl Display) {
    _ = writeln!(io::stderr(), "{kind}: {text}");
}

pub fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| note("warning", warning));
}

pub fn stdout_failed(error: &io::Error) -> Error {
    Error::writing(Path::new("standard output"), error)
}

/// Unlike `print!`, it does not panic on a closed pipe or a full disk.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| stdout_failed(&error))
}

/// A count in groups of three digits.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{} {:03}", grouped(count / 1000), count % 1000) }
}

/// A fraction in per cent, to two digits.
pub fn percent(fraction: f64) -> String {
    let decimals = if fraction > 0.0 { (-1.0 - fraction.log10().floor()).clamp(0.0, 12.0) } else { 0.0 };
    format!("{:.*} %", decimals as usize, 100.0 * fraction)
}

/// Rows of cells, in columns. The first is flush left, and the others flush right.
pub fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let cell = |(column, cell): (usize, &String)| {
        if column == 0 { format!("  {cell:<0$}", width(0)) } else { format!("  {cell:>0$}", width(column)) }
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned()).collect()
}

#[derive(Debug, Clone, Copy)]
pub struct Console {
    pub quiet: bool,
}

/// It shows on a terminal only, and leaves no trace.
pub struct Bar(ProgressBar);

impl Bar {
    const LENGTH: u64 = 10_000;

    pub fn set(&self, fraction: f64) {
        self.0.set_position((fraction * Self::LENGTH as f64) as u64);
    }

    pub fn say(&self, message: String) {
        self.0.set_message(message);
    }
}

impl Console {
    pub fn report(self, lines: &[String]) -> Result<()> {
        if self.quiet { Ok(()) } else { print(&(lines.join("\n") + "\n")) }
    }

    fn indicator(self, template: &str) -> Bar {
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::new(Bar::LENGTH) };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = bar.with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Bar(bar)
    }

    pub fn bar(self) -> Bar {
        self.indicator("{wide_bar} {percent:>3} %, {eta} to go")
    }

    pub fn spinner(self) -> Bar {
        self.indicator("{spinner} {msg} ({elapsed})")
    }
}
