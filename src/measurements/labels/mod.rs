//! What the labels of a table mean, in HEPData's capitals, in LaTeX or in Unicode.
//!
//! All spellings are in `vocabulary.toml`. `spelling` removes the markup, `lexicon` cuts what is left into words, and
//! `phrases` joins some of those. The other modules each answer one question from the words.

pub(super) mod collision;
mod lexicon;
pub(super) mod particle;
mod phrases;
mod quantity;
mod spelling;
mod variable;
mod vocabulary;
pub(super) mod window;

pub(super) use lexicon::{Token, Window, Word};
pub(super) use phrases::{frames, tokens};
pub(super) use quantity::{Measure, Quantity, divisor_in_prose};
use spelling::plain;
pub(super) use spelling::{compact, without_html};
pub(super) use variable::Variable;
pub(super) use vocabulary::{Divisor, ErrorTerm, Term, VOCABULARY};

/// The words in the label of an error.
pub(super) fn error_tokens(label: &str) -> Vec<Token> {
    lexicon::ERRORS.cut(label)
}

/// Whether a text is one of these spellings.
pub(super) fn is_among(text: &str, spellings: &[String]) -> bool {
    let text = compact(text);
    spellings.iter().any(|spelling| compact(spelling) == text)
}

/// The item, if there is at least one and all are the same.
pub(super) fn unanimous<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut items = items.into_iter();
    let first = items.next()?;
    items.all(|other| other == first).then_some(first)
}
