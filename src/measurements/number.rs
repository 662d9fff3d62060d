//! Numbers as tables spell them: with a decimal point or comma, in groups of three, or in percent.

use super::limits::quoted;
use crate::{Error, Result};

/// The decimal marks that a table shows beyond doubt. They decide what `1,234` and `1.234` mean.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Notation {
    point: bool,
    comma: bool,
}

impl Notation {
    /// For the formats that prescribe the point.
    pub const POINT: Self = Self { point: true, comma: false };

    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut notation = Self::default();
        for cell in cells.map(without_percent) {
            match decimal_mark(cell) {
                Some(mark) if is_grouped(cell, mark) || with_mark(cell, mark).is_none() => {}
                Some(',') => notation.comma = true,
                Some(_) => notation.point = true,
                None => {}
            }
        }
        notation
    }

    /// A finite number.
    pub fn number(self, cell: &str) -> Result<f64> {
        let cell = cell.trim();
        let mark = decimal_mark(cell).unwrap_or('.');
        let is_decimal_here = if mark == ',' { self.comma && !self.point } else { self.point || !self.comma };
        if !is_decimal_here && is_grouped(cell, mark) {
            let cause = format!("{} is ambiguous: its `{mark}` may mark decimals or thousands", quoted(cell));
            return Err(Error::new(cause, "write every number with a decimal point and no thousands separator"));
        }
        with_mark(cell, mark).filter(|number| number.is_finite()).ok_or_else(|| {
            let found = if cell.is_empty() { "an empty cell".to_owned() } else { quoted(cell) };
            Error::new(format!("{found} is not a finite number"), "write one such as 1.5 or 2e-3, or remove the row")
        })
    }

    /// The error of `value`, with the sign it is written with. It may be given in percent.
    pub fn error(self, cell: &str, value: f64) -> Result<f64> {
        let number = self.number(without_percent(cell))?;
        Ok(if cell.trim_end().ends_with('%') { number / 100.0 * value.abs() } else { number })
    }
}

/// Whether a cell is empty, or holds only the dashes that stand for nothing.
pub(super) fn is_blank(cell: &str) -> bool {
    cell.trim().chars().all(|c| matches!(c, '-' | '–' | '—'))
}

/// Whether a cell is a number in any notation.
pub(super) fn is_numeric(cell: &str) -> bool {
    with_mark(cell, decimal_mark(cell).unwrap_or('.')).is_some()
}

/// The shortest text that reads back as the same number.
pub(super) fn shortest(number: f64) -> String {
    if number == 0.0 || (1e-5..1e15).contains(&number.abs()) { format!("{number}") } else { format!("{number:e}") }
}

fn without_percent(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_suffix('%').unwrap_or(cell).trim_end()
}

fn decimal_mark(cell: &str) -> Option<char> {
    cell.chars().rfind(|c| matches!(c, '.' | ','))
}

/// Whether `text` is a whole number with `separator` between its thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['+', '-', '–']).split_once(separator).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && digits(first)
            && !first.starts_with('0')
            && rest.split(separator).all(|group| group.len() == 3 && digits(group))
    })
}

fn with_mark(cell: &str, mark: char) -> Option<f64> {
    if let Ok(number) = cell.parse() {
        return Some(number);
    }
    let whole = cell.split(mark).next()?;
    let separator = [',', '.', ' ', '\'', '’'].into_iter().find(|&separator| is_grouped(whole, separator));
    let ungrouped: String = whole.chars().filter(|&c| Some(c) != separator).collect();
    // Word processors turn a minus into a dash, and Fortran writes its exponent with a D.
    (ungrouped + &cell[whole.len()..]).replace(mark, ".").replace('–', "-").replace(['D', 'd'], "e").parse().ok()
}
