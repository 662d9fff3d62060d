//! Runs of words that say one thing: an energy, a class of centrality, a window, a cut or an unknown particle.

use super::lexicon::{Dimension, LABELS};
use super::vocabulary::Charge;
use super::{Term, Token, Window, Word};
use crate::spectrum::{Axis, Frame, Interval};

/// The frames that a text gives to an axis, as in `y_cms`, `η*` and "in the laboratory frame".
pub fn frames(tokens: &[Token], axis: Axis) -> Vec<Frame> {
    let [variable, differential] = if axis == Axis::Eta { [Term::Eta, Term::PerEta] } else { [Term::Y, Term::PerY] };
    let words: Vec<Word> = tokens.iter().filter(|token| !token.is(Term::Filler)).map(|token| token.word).collect();
    let is = |at: usize, terms: &[Term]| terms.iter().any(|&term| words.get(at) == Some(&Word::Term(term)));
    // Elsewhere CMS is an experiment, and a star is a product.
    let is_of_axis = |at: usize| {
        is(at.wrapping_sub(1), &[variable, differential, Term::Frame]) || is(at + 1, &[Term::Frame, Term::System])
    };
    let frame = |(at, word): (usize, &Word)| match word {
        Word::Window(window) if window.axis == axis => window.frame,
        Word::Term(Term::Lab) if is_of_axis(at) => Some(Frame::Laboratory),
        Word::Term(Term::Cm) if is_of_axis(at) => Some(Frame::CentreOfMass),
        Word::Symbol('*') if is(at.wrapping_sub(1), &[variable]) => Some(Frame::CentreOfMass),
        _ => None,
    };
    words.iter().enumerate().filter_map(frame).collect()
}

/// The words of a label, with each phrase as one.
pub fn tokens(label: &str) -> Vec<Token> {
    let words = LABELS.cut(label);
    let (mut tokens, mut rest) = (Vec::new(), &words[..]);
    while let Some(first) = rest.first() {
        let phrase =
            [Cursor::window, Cursor::class, Cursor::cut, Cursor::energy, Cursor::variant].iter().find_map(|phrase| {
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

    /// `|eta| < 0.8`, `-0.5 < y_cms < 0`, `y = 0` or `rapidity range from -0.5 to 0`.
    fn window(&mut self) -> Option<Word> {
        let low = if self.starts_with_number() { Some(self.signed().filter(|_| self.symbol("<"))?) } else { None };
        let is_absolute = self.symbol("|") || self.term(Term::Abs);
        let axis = if self.term(Term::Eta) { Axis::Eta } else { self.term(Term::Y).then_some(Axis::Y)? };
        let is_boosted = self.term(Term::Cm) || self.symbol("*");
        let frame = is_boosted.then_some(Frame::CentreOfMass).or(self.term(Term::Lab).then_some(Frame::Laboratory));
        self.symbol("|");
        let range = if self.symbol("<") {
            let high = self.signed()?;
            Interval::new(low.or(is_absolute.then_some(-high))?, high)
        } else if low.is_none() && self.term(Term::Filler) {
            self.term(Term::Filler);
            let low = self.signed().filter(|_| self.term(Term::To))?;
            Interval::new(low, self.signed().filter(|_| !self.term(Term::Percent) && self.unit().is_none())?)
        } else {
            let low = (low.is_none() && self.symbol("=")).then(|| self.signed())??;
            let is_range = self.term(Term::To) || self.symbol("-");
            Interval::new(low, if is_range { self.signed()? } else { low })
        };
        Window::new(axis, range, is_absolute, frame).map(Word::Window)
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

    /// `√s_NN = 5.02 TeV` or `200 GeV`. Of `62.4 and 200 GeV` it takes the first number, and leaves the others.
    fn energy(&mut self) -> Option<Word> {
        const LONGEST_LIST: usize = 12;
        let is_explicit = self.term(Term::SqrtS);
        if is_explicit && !self.symbol("=:") {
            self.term(Term::Filler);
        }
        let number = self.number()?;
        if !is_explicit && self.dash() {
            return self.number().and_then(|_| self.unit()).map(|_| Word::Cut);
        }
        let mut list = Cursor(self.0);
        let mut goes_on = || (list.symbol(",") | list.term(Term::And) || list.dash()) && list.number().is_some();
        (0..LONGEST_LIST).find(|_| !goes_on());
        let (size, dimension) = self.unit().or_else(|| list.unit())?;
        let gev = in_gev(number, size);
        let is_energy = is_explicit || (dimension == Dimension::Energy && size <= 1.0 && gev >= LEAST_ENERGY);
        is_energy.then_some(Word::Energy { gev, is_explicit })
    }

    /// A particle's symbol with an index that the vocabulary lacks is another particle: Λ(1520) is no Λ.
    fn variant(&mut self) -> Option<Word> {
        let [particle, index, rest @ ..] = self.0 else { return None };
        let is_index = match index.word {
            Word::Number(_) | Word::Symbol('*' | '\'') => true,
            Word::Unknown | Word::Term(Term::Light) => index.text.len() <= 2,
            _ => false,
        };
        let is_whole = ["+", "-", "±", "on", "ons"].iter().any(|end| particle.text.ends_with(end));
        // A lone letter with an index is more often a variable, such as p₀.
        let word = if particle.text.len() == 1 { Word::Unknown } else { Word::Particle("unknown", Charge::Unstated) };
        self.0 = rest;
        (matches!(particle.word, Word::Particle(..)) && !is_whole && is_index && !index.follows_space).then_some(word)
    }
}

/// No collision that the model describes has less, in GeV.
pub(super) const LEAST_ENERGY: f64 = 2.0;

/// Without the rounding error that would make 5.02 TeV into 5019.999… GeV.
pub(super) fn in_gev(number: f64, units_per_gev: f64) -> f64 {
    if units_per_gev == 1.0 { number } else { (number / units_per_gev * 1e6).round() / 1e6 }
}
