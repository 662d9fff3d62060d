//! Text and numbers that every YAML reader takes for what they are.

use std::fmt::Write;

use crate::measurements::text::plain_form;

/// In double quotes and on one line, so that `yes`, `1e3` and `a: b` stay text.
pub(super) fn text(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        if matches!(c, '"' | '\\') {
            quoted.extend(['\\', c]);
        } else if c.is_control() || plain_form(c) != Some(c) || matches!(c, '\u{fffe}' | '\u{ffff}') {
            write!(quoted, "\\u{:04x}", u32::from(c)).expect("a string takes any text");
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}

/// The shortest form that reads back exactly. YAML 1.1 takes an exponent only after a point and with a sign.
pub(super) fn number(number: f64) -> String {
    let text = format!("{number:?}");
    let Some((digits, exponent)) = text.split_once('e') else { return text };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}
