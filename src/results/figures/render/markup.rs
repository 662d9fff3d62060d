//! The notation of labels: `*italic*`, `_{below}`, `^{above}`, `√{under the root}`, `‾{under a bar}`, and `\`
//! before a letter that stands for itself.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Level {
    #[default]
    Line,
    Below,
    Above,
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub italic: bool,
    pub level: Level,
    pub under_root: bool,
    pub under_bar: bool,
}

/// A user's text as a label that shows just that.
pub fn literal(text: &str) -> String {
    /// More than any legend has room for.
    const LONGEST: usize = 2000;
    let mut label = String::new();
    for letter in text.chars().take(LONGEST) {
        label.extend("\\*_^√‾{}".contains(letter).then_some('\\'));
        // XML has no way to write these.
        label.push(if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') { ' ' } else { letter });
    }
    label
}

pub fn letters(label: &str) -> Vec<(char, Style)> {
    let (mut letters, mut style, mut outer) = (Vec::new(), Style::default(), Vec::new());
    let mut rest = label.chars().peekable();
    while let Some(letter) = rest.next() {
        match letter {
            '\\' => letters.extend(rest.next().map(|letter| (letter, style))),
            '*' => style.italic = !style.italic,
            '}' => style = outer.pop().unwrap_or_default(),
            '_' | '^' | '√' | '‾' if rest.next_if_eq(&'{').is_some() => {
                outer.push(style);
                match letter {
                    '_' => style.level = Level::Below,
                    '^' => style.level = Level::Above,
                    '‾' => style.under_bar = true,
                    _ => {
                        letters.push((letter, style));
                        style.under_root = true;
                    }
                }
            }
            _ => letters.push((letter, style)),
        }
    }
    letters
}

/// The label as one would type it in a search: `p_T`, `10^−3`.
pub fn spoken(label: &str) -> String {
    const COMBINING_MACRON: char = '\u{304}';
    let (mut text, mut level) = (String::new(), Level::Line);
    for (letter, style) in letters(label) {
        match style.level {
            Level::Below if level != Level::Below => text.push('_'),
            Level::Above if level != Level::Above => text.push('^'),
            _ => {}
        }
        level = style.level;
        text.push(letter);
        text.extend(style.under_bar.then_some(COMBINING_MACRON));
    }
    text
}
