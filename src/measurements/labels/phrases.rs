//! Runs of words that say one thing: an energy, a class of centrality, a window or a cut.

use super::lexicon::{Dimension, LABELS};
use super::{Term, Token, Word};
use crate::spectrum::{Axis, Interval};

#[derive(Clone, Copy, PartialEq)]
pub(in super::super) struct Window {
    pub axis: Axis,
    pub range: Interval,
    /// Whether the range is on one side, and stands for both.
    pub folded: bool,
}

impl Window {
    /// `is_absolute` stands for a range of |η| or |y|.
    pub fn new(axis: Axis, range: Interval, is_absolute: bool) -> Option<Self> {
        let is_sound = range.low <= range.high && range.width().is_finite();
        is_sound.then_some(Self { axis, range, folded: is_absolute && range.low >= 0.0 })
    }
}

/// The words of a label, with each phrase as one.
pub(in super::super) fn tokens(label: &str) -> Vec<Token> {
    let words = LABELS.cut(label);
    let (mut tokens, mut rest) = (Vec::new(), &words[..]);
    while let Some(first) = rest.first() {
        let phrase = [Cursor::window, Cursor::class, Cursor::cut, Cursor::energy].iter().find_map(|phrase| {
            let mut cursor = Cursor(rest);
            phrase(&mut cursor).map(|word| (word, rest.len() - cursor.0.len()))
        });
        let (word, length) = phrase.unwrap_or((first.word, 1));
        let text = rest[..length].iter().map(|token| token.text.as_str()).collect();
        tokens.push(Token { word, text, follows_space: first.follows_space });
        rest = &rest[length..];
    }
    tokens
}

/// The words that are still to be read.
struct Cursor<'a>(&'a [Token]);

impl Cursor<'_> {
    fn take<T>(&mut self, wanted: impl Fn(Word) -> Option<T>) -> Option<T> {
        let (first, rest) = self.0.split_first()?;
        wanted(first.word).inspect(|_| self.0 = rest)
    }

    fn term(&mut self, term: Term) -> bool {
        self.take(|word| (word == Word::Term(term)).then_some(())).is_some()
    }

    fn symbol(&mut self, symbols: &str) -> bool {
        self.take(|word| matches!(word, Word::Symbol(symbol) if symbols.contains(symbol)).then_some(())).is_some()
    }

    fn number(&mut self) -> Option<f64> {
        self.take(|word| if let Word::Number(number) = word { Some(number) } else { None })
    }

    fn signed(&mut self) -> Option<f64> {
        let sign = if self.symbol("+") || !self.symbol("-") { 1.0 } else { -1.0 };
        Some(sign * self.number()?)
    }

    fn unit(&mut self) -> Option<(f64, Dimension)> {
        self.take(|word| if let Word::Unit(size, dimension) = word { Some((size, dimension)) } else { None })
    }

    /// A dash, LaTeX's two, or `to`.
    fn dash(&mut self) -> bool {
        self.term(Term::To) || (self.symbol("-") | self.symbol("-"))
    }

    fn starts_with_number(&self) -> bool {
        Cursor(self.0).signed().is_some()
    }

    /// `|eta| < 0.8`, `-0.5 < y < 0` or `y = 0`.
    fn window(&mut self) -> Option<Word> {
        let low = if self.starts_with_number() { Some(self.signed().filter(|_| self.symbol("<"))?) } else { None };
        let is_absolute = self.symbol("|") || self.term(Term::Abs);
        let axis = if self.term(Term::Eta) { Axis::Eta } else { self.term(Term::Y).then_some(Axis::Y)? };
        self.term(Term::Frame);
        self.symbol("|");
        let range = if self.symbol("<") {
            let high = self.signed()?;
            Interval::new(low.or(is_absolute.then_some(-high))?, high)
        } else {
            let low = (low.is_none() && self.symbol("=")).then(|| self.signed())??;
            let is_range = self.term(Term::To) || self.symbol("-");
            Interval::new(low, if is_range { self.signed()? } else { low })
        };
        Window::new(axis, range, is_absolute).map(Word::Window)
    }

    /// `0-5%` or `centrality 0 to 5`.
    fn class(&mut self) -> Option<Word> {
        let is_named = self.term(Term::Centrality);
        if is_named {
            self.symbol(":=");
        }
        let low = self.number()?;
        self.term(Term::Percent);
        let high = self.dash().then(|| self.number())??;
        (self.term(Term::Percent) || is_named).then_some(Word::Class(Interval::new(low, high)))
    }

    /// `pT > 0.15 GeV/c`, `0.2 < pT < 2 GeV` or `Npart = 350`.
    fn cut(&mut self) -> Option<Word> {
        let has_start = self.number().is_some();
        if has_start {
            self.unit();
            self.symbol("<>").then_some(())?;
        }
        self.take(|word| matches!(word, Word::Term(Term::Pt) | Word::Divisor(_)).then_some(()))?;
        if self.symbol("<>=") {
            self.number()?;
            if self.dash() {
                self.number()?;
            }
            self.unit();
        } else if !has_start {
            return None;
        }
        Some(Word::Cut)
    }

    /// `√s_NN = 5.02 TeV`, `200 GeV` or `62.4 and 200 GeV`.
    fn energy(&mut self) -> Option<Word> {
        /// No collision that the model describes has less, in GeV.
        const LEAST: f64 = 2.0;
        const LONGEST_LIST: usize = 12;
        let is_explicit = self.term(Term::SqrtS);
        if is_explicit && !self.symbol("=:") {
            self.term(Term::Filler);
        }
        let (number, mut listed) = (self.number()?, 1);
        while listed < LONGEST_LIST && (self.symbol(",") | self.term(Term::And) || self.dash()) {
            self.number()?;
            listed += 1;
        }
        let (size, dimension) = self.unit()?;
        let gev = super::collision::in_gev(number, size);
        let is_energy = is_explicit || (dimension == Dimension::Energy && size <= 1.0 && gev >= LEAST);
        is_energy.then_some(Word::Energy { gev: (listed == 1).then_some(gev), is_explicit })
    }
}
