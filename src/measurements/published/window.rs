//! The window in η or y that a table states.

use super::statements::Qualifier;
use crate::measurements::labels::{Token, Variable, Window, Word, plain, unanimous};
use crate::spectrum::Interval;

pub(super) fn of(qualifier: &Qualifier) -> Option<Window> {
    let (name, value) = qualifier.written;
    bounds(name, &plain(value)).or_else(|| in_text(&qualifier.value)).or_else(|| in_text(&qualifier.name))
}

/// The one inequality such as `|eta|<0.8` in a text.
pub(super) fn in_text(tokens: &[Token]) -> Option<Window> {
    unanimous(tokens.iter().filter_map(|token| if let Word::Window(window) = token.word { Some(window) } else { None }))
}

/// `< 0.8` of |η|, `±0.5`, `-0.8 TO 0.8` or `0`.
fn bounds(name: &str, value: &str) -> Option<Window> {
    let Variable::Rapidity { axis, folded } = Variable::of(name) else { return None };
    let reach = value.strip_prefix('<').filter(|_| folded);
    let reach = reach.or_else(|| ["±", "+-", "+/-"].iter().find_map(|sign| value.strip_prefix(sign)));
    let range = match (reach, finite(value.trim_start_matches('='))) {
        (Some(reach), _) => finite(reach).map(|reach| Interval::new(-reach, reach))?,
        // A lone number for |η| may be a point or a bound.
        (None, Some(point)) if folded && point != 0.0 => return None,
        (None, Some(point)) => Interval::new(point, point),
        (None, None) => range(value)?,
    };
    Window::new(axis, range, folded)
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
