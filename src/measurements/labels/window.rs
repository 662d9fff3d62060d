//! The windows in η or y that a label states.

use super::{Token, Variable, Window, Word, frames, plain, tokens, unanimous};
use crate::spectrum::Interval;

/// The inequalities such as `|eta|<0.8` in a text.
pub fn in_text(tokens: &[Token]) -> Vec<Window> {
    tokens.iter().filter_map(|token| if let Word::Window(window) = token.word { Some(window) } else { None }).collect()
}

/// A variable with its bounds: `< 0.8` of |η|, `±0.5`, `-0.8 TO 0.8` or `0`.
pub fn bounded(name: &str, value: &str) -> Option<Window> {
    let value = &plain(value);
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
    Window::new(axis, range, folded, unanimous(frames(&tokens(name), axis)))
}

/// Two numbers with `TO` or a dash between them, or a comma within brackets.
pub fn range(text: &str) -> Option<Interval> {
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
