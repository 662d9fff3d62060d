//! A label without its markup, as runs of letters, numbers and single symbols.

use std::ops::Range;
use std::sync::LazyLock;

use super::VOCABULARY;

/// These only separate.
const SEPARATORS: &str = "${}()[]_^\\\".";

/// Each piece of markup and what replaces it, the longest first.
static MARKUP: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let lists = VOCABULARY.markup.iter();
    let mut pairs: Vec<_> = lists.flat_map(|(usual, all)| all.iter().map(move |one| (&**one, &**usual))).collect();
    pairs.sort_by_key(|(markup, _)| std::cmp::Reverse(markup.len()));
    pairs
});

/// Without HTML's tags, so that `<p>` is no proton, and with its entities as characters or in LaTeX.
pub fn without_html(label: &str) -> String {
    let replaced = |rest: &str| {
        if let Some(entity) = rest.strip_prefix('&') {
            let (name, _) = entity.split_once(';').filter(|(name, _)| !name.contains(' '))?;
            let character = name.strip_prefix('#').and_then(|code| char::from_u32(code.parse().ok()?));
            return Some((name.len() + 2, character.map_or(format!("\\{name}{{}}"), String::from)));
        }
        let (tag, _) = rest.strip_prefix('<')?.split_once('>')?;
        let (name, attributes) = tag.split_once(' ').unwrap_or((tag, ""));
        let name = name.trim_matches('/').to_lowercase();
        let is_tag = !tag.contains('<') && (attributes.contains('=') || attributes.len() <= 1);
        let kinds = [(&VOCABULARY.html_blocks, " "), (&VOCABULARY.html_styles, "")];
        kinds.iter().find(|(names, _)| is_tag && names.contains(&name)).map(|(_, gap)| (tag.len() + 2, (*gap).into()))
    };
    let (mut text, mut rest) = (String::new(), label);
    while let Some(next) = rest.chars().next() {
        let (length, replacement) = replaced(rest).unwrap_or((next.len_utf8(), next.into()));
        text += &replacement;
        rest = &rest[length..];
    }
    text
}

/// In lower case, with one spelling for each symbol, and with fractions on one line.
pub(super) fn unmarked(label: &str) -> String {
    let label = without_html(label).to_lowercase().replace('#', "\\");
    let (mut text, mut rest) = (String::new(), label.as_str());
    // The depth of braces at which each open numerator ends.
    let (mut depth, mut numerators) = (0, Vec::new());
    while let Some(next) = rest.chars().next() {
        let markup = || MARKUP.iter().find_map(|(markup, usual)| Some((rest.strip_prefix(markup)?, usual)));
        if let Some(after) = ["\\frac", "\\dfrac", "\\tfrac"].iter().find_map(|word| rest.strip_prefix(word)) {
            numerators.push(depth);
            rest = after;
        } else if let Some((after, usual)) = (!next.is_ascii_alphanumeric()).then(markup).flatten() {
            text.push_str(usual);
            rest = after;
        } else {
            text.push(next);
            depth += i32::from(next == '{') - i32::from(next == '}');
            if next == '}' && numerators.pop_if(|ends_at| *ends_at == depth).is_some() {
                text.push('/');
            }
            rest = &rest[next.len_utf8()..];
        }
    }
    text
}

/// Without markup or spaces, but with brackets and points.
pub fn plain(label: &str) -> String {
    let mut text = unmarked(label);
    text.retain(|c| !c.is_whitespace() && !"${}_\\".contains(c));
    text
}

/// The form in which spellings are compared.
pub fn compact(label: &str) -> String {
    Spelling::of(label).text
}

/// What stands before an atom.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Gap {
    None,
    Markup,
    Space,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Letters,
    Number(f64),
    Symbol(char),
}

pub(super) struct Atom {
    pub span: Range<usize>,
    pub gap: Gap,
    pub shape: Shape,
}

/// The atoms of a label, and their text without anything between them.
pub(super) struct Spelling {
    pub text: String,
    pub atoms: Vec<Atom>,
}

impl Spelling {
    pub fn of(label: &str) -> Self {
        let label = unmarked(label);
        let (mut spelling, mut rest) = (Self { text: String::new(), atoms: Vec::new() }, label.as_str());
        let (mut gap, mut opens_script) = (Gap::None, false);
        while let Some(next) = rest.chars().next() {
            let mut length = next.len_utf8();
            let starts_number = rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit());
            if next.is_whitespace() {
                gap = if opens_script { gap } else { Gap::Space };
            } else if SEPARATORS.contains(next) && !starts_number {
                gap = if gap == Gap::None { Gap::Markup } else { gap };
                opens_script = "^_{".contains(next);
            } else {
                let shape;
                (length, shape) = if starts_number {
                    number(rest)
                } else if next.is_alphabetic() {
                    (rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()), Shape::Letters)
                } else {
                    (length, Shape::Symbol(next))
                };
                let start = spelling.text.len();
                spelling.text.push_str(&rest[..length]);
                spelling.atoms.push(Atom { span: start..start + length, gap, shape });
                (gap, opens_script) = (Gap::None, false);
            }
            rest = &rest[length..];
        }
        spelling
    }
}

/// The number that a text starts with, and its length. `2,76` has a decimal comma, and `5,020` is a whole number.
fn number(text: &str) -> (usize, Shape) {
    let digits = |from: usize| text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let is_at = |at: usize, marks: &[u8]| text.as_bytes().get(at).is_some_and(|byte| marks.contains(byte));
    let (whole, mut mark) = (digits(0), ".");
    let (mut end, decimals) = (whole, digits(whole + 1));
    let is_list = is_at(whole + 1 + decimals, b".,") || (decimals == 3 && whole > 2);
    if decimals > 0 && (is_at(whole, b".") || (is_at(whole, b",") && !is_list)) {
        end += 1 + decimals;
        mark = if decimals == 3 { "" } else { mark };
    }
    let exponent = end + 1 + usize::from(is_at(end + 1, b"+-"));
    if is_at(end, b"e") && digits(exponent) > 0 {
        end = exponent + digits(exponent);
    }
    (end, Shape::Number(text[..end].replace(',', mark).parse().unwrap_or(f64::INFINITY)))
}
