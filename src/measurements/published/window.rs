//! The window in η or y that the qualifiers of a table state.

use super::label::{Variable, plain};
use crate::spectrum::{Axis, Interval};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Window {
    pub axis: Axis,
    pub range: Interval,
    /// Whether the range is on one side, and stands for both.
    pub folded: bool,
}

/// The window, unless there is none or more than one.
pub(super) fn stated(qualifiers: &[(String, String)]) -> Option<Window> {
    let mut windows = qualifiers.iter().filter_map(|(name, value)| {
        let value = plain(value);
        bounds(name, &value).or_else(|| inequality(&value))
    });
    let first = windows.next()?;
    windows.all(|other| other == first).then_some(first)
}

/// `< 0.8` of |η|, `±0.5`, `-0.8 TO 0.8` or `0`.
fn bounds(name: &str, value: &str) -> Option<Window> {
    let Variable::Rapidity { axis, folded } = Variable::of(name)? else { return None };
    let reach = value.strip_prefix('<').filter(|_| folded).or(value.strip_prefix('±')).or(value.strip_prefix("+-"));
    let range = match (reach, finite(value)) {
        (Some(reach), _) => finite(reach).map(|reach| Interval::new(-reach, reach))?,
        // A lone number for |η| may be a point or a bound.
        (None, Some(point)) if folded && point != 0.0 => return None,
        (None, Some(point)) => Interval::new(point, point),
        (None, None) => range(value)?,
    };
    (range.low <= range.high).then_some(Window { axis, range, folded: folded && range.low >= 0.0 })
}

/// `|eta|<0.8` or `-0.5<y<0.5`.
fn inequality(text: &str) -> Option<Window> {
    match text.split('<').collect::<Vec<_>>()[..] {
        [name, reach] => bounds(name, &format!("<{reach}")),
        [low, name, high] => bounds(name, &format!("{low}to{high}")),
        _ => None,
    }
}

/// Two numbers with `TO` or a dash between them, or a comma within brackets.
pub(super) fn range(text: &str) -> Option<Interval> {
    const LONGEST: usize = 100;
    let text = (text.len() <= LONGEST).then(|| plain(text))?;
    let inside = text.strip_prefix(['[', '(']).and_then(|text| text.strip_suffix([']', ')']));
    let separators: &[&str] = if inside.is_some() { &["to", "-", ","] } else { &["to", "-"] };
    let text = inside.unwrap_or(&text);
    // A dash may also be a sign, so every one is tried.
    separators
        .iter()
        .flat_map(|separator| text.match_indices(separator))
        .find_map(|(at, separator)| Some(Interval::new(finite(&text[..at])?, finite(&text[at + separator.len()..])?)))
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
