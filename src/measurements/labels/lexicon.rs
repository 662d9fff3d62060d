//! A label cut into the words of the vocabulary.

use std::collections::BTreeMap;
use std::ops::{Bound, Range};
use std::sync::LazyLock;

use super::spelling::{Atom, Gap, Shape, Spelling, compact};
use super::vocabulary::{Charge, Isotope};
use super::{Divisor, ErrorTerm, Term, VOCABULARY};
use crate::spectrum::{Axis, Frame, Interval, Nucleus};

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Term(Term),
    /// A quantity that is no yield.
    Other(&'static str),
    Divisor(&'static Divisor),
    /// With how many of it make a GeV.
    Unit(f64, Dimension),
    Particle(&'static str, Charge),
    System([Nucleus; 2]),
    Nucleus(Nucleus),
    Error(ErrorTerm),
    Number(f64),
    Symbol(char),
    Unknown,
    /// √s_NN in GeV. It is explicit if the label calls it that.
    Energy {
        gev: f64,
        is_explicit: bool,
    },
    /// A class of centrality, in percent.
    Class(Interval),
    Window(Window),
    /// A condition on pT or on a multiplicity.
    Cut,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    Energy,
    Momentum,
    Squared,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Window {
    pub axis: Axis,
    pub range: Interval,
    /// Whether the range is on one side, and stands for both.
    pub folded: bool,
    pub frame: Option<Frame>,
}

impl Window {
    /// `is_absolute` stands for a range of |η| or |y|.
    pub fn new(axis: Axis, range: Interval, is_absolute: bool, frame: Option<Frame>) -> Option<Self> {
        let is_sound = range.low <= range.high && range.width().is_finite();
        is_sound.then_some(Self { axis, range, folded: is_absolute && range.low >= 0.0, frame })
    }
}

#[derive(Clone)]
pub struct Token {
    pub word: Word,
    pub text: String,
    pub follows_space: bool,
}

impl Token {
    pub fn is(&self, term: Term) -> bool {
        self.word == Word::Term(term)
    }

    /// Of a unit, how many of it make a GeV.
    pub fn units_per_gev(&self) -> Option<f64> {
        if let Word::Unit(size, _) = self.word { Some(size) } else { None }
    }
}

/// The meaning of each spelling, and whether it may be a part of a run of letters.
#[derive(Default)]
pub(super) struct Lexicon {
    words: BTreeMap<String, (Word, bool)>,
}

pub(super) static LABELS: LazyLock<Lexicon> = LazyLock::new(|| {
    let (vocabulary, mut lexicon) = (&*VOCABULARY, Lexicon::default());
    let filled = |forms: &[String], with: &str| forms.iter().map(|form| form.replace("{}", with)).collect::<Vec<_>>();
    for (terms, joins) in [(&vocabulary.formula, true), (&vocabulary.words, false)] {
        for (term, names) in terms {
            lexicon.add(names, Word::Term(*term), joins);
        }
    }
    vocabulary.other.iter().for_each(|(what, names)| lexicon.add(names, Word::Other(what), false));
    for divisor in vocabulary.divisors.values() {
        let names = divisor.names.iter().flat_map(|name| [name.clone(), format!("<{name}>")]);
        lexicon.add(names, Word::Divisor(divisor), true);
    }
    let units = &vocabulary.units;
    for (unit, &size) in &units.per_gev {
        lexicon.add(filled(&units.energy, unit), Word::Unit(size, Dimension::Energy), true);
        lexicon.add(filled(&units.momentum, unit), Word::Unit(size, Dimension::Momentum), true);
        lexicon.add(filled(&units.squared, unit), Word::Unit(size, Dimension::Squared), true);
    }
    for (name, particle) in &vocabulary.particles {
        particle.names.iter().for_each(|(charge, names)| lexicon.add(names, Word::Particle(name, *charge), false));
        for (charge, forms) in &vocabulary.charges {
            let names = particle.stems.iter().flat_map(|stem| filled(forms, stem));
            lexicon.add(names, Word::Particle(name, *charge), false);
        }
    }
    for system in &vocabulary.systems {
        let isotope = |name| vocabulary.nuclei.iter().find(|isotope| isotope.names[0] == name);
        let pair = system.split_once(' ').and_then(|(a, b)| isotope(a).zip(isotope(b)));
        let (a, b) = pair.expect("a system names two of the vocabulary's nuclei");
        for (first, second) in a.spellings().flat_map(|first| b.spellings().map(move |second| (first.clone(), second)))
        {
            let names = vocabulary.between_nuclei.iter().map(|between| format!("{first}{between}{second}"));
            lexicon.add(names, Word::System([a.nucleus(), b.nucleus()]), false);
        }
    }
    lexicon
});

/// For a text that is known to name nuclei, where `C` is no speed and `In` no preposition.
pub(super) static NUCLEI: LazyLock<Lexicon> = LazyLock::new(|| {
    let mut lexicon = Lexicon::default();
    VOCABULARY.nuclei.iter().for_each(|isotope| lexicon.add(&isotope.names, Word::Nucleus(isotope.nucleus()), true));
    lexicon
});

pub(super) static ERRORS: LazyLock<Lexicon> = LazyLock::new(|| {
    let mut lexicon = Lexicon::default();
    VOCABULARY.errors.iter().for_each(|(term, names)| lexicon.add(names, Word::Error(*term), true));
    lexicon
});

impl Isotope {
    pub(super) fn nucleus(&'static self) -> Nucleus {
        Nucleus { symbol: &self.symbol, mass_number: self.a, charge_number: self.z }
    }

    fn spellings(&self) -> impl Iterator<Item = String> {
        self.names.iter().cloned().chain((self.a > 4).then(|| format!("{}{}", self.a, self.symbol)))
    }
}

impl Lexicon {
    fn add(&mut self, spellings: impl IntoIterator<Item = impl AsRef<str>>, word: Word, joins: bool) {
        for spelling in spellings {
            let earlier = self.words.insert(compact(spelling.as_ref()), (word, joins));
            assert!(earlier.is_none_or(|earlier| earlier.0 == word), "`{}` has two meanings", spelling.as_ref());
        }
    }

    /// The words that a text starts with, each with its length.
    fn starts(&self, text: &str) -> impl Iterator<Item = (usize, (Word, bool))> {
        let beginnings = text.char_indices().map(|(at, last)| &text[..at + last.len_utf8()]);
        let nearest = beginnings.map_while(|start| {
            let (spelling, meaning) = self.words.range::<str, _>((Bound::Included(start), Bound::Unbounded)).next()?;
            spelling.starts_with(start).then(|| (spelling == start).then_some((start.len(), *meaning)))
        });
        nearest.flatten()
    }

    /// The reading with the least that is unknown, and then with the fewest words.
    pub fn cut(&self, label: &str) -> Vec<Token> {
        let Spelling { text, atoms } = Spelling::of(label);
        // From each place on: the cost of the rest, and its first word with where that ends.
        let mut best: Vec<Option<(usize, Word, usize)>> = vec![None; text.len() + 1];
        best[text.len()] = Some((0, Word::Unknown, text.len()));
        for (start, _) in text.char_indices().rev() {
            let known = self.starts(&text[start..]).filter_map(|(length, (word, joins))| {
                let span = start..start + length;
                let is_ordinary = starting_at(&atoms, start).is_some_and(|atom| atom.span == span)
                    && VOCABULARY.ordinary_words.iter().any(|ordinary| *ordinary == text[span.clone()]);
                (!is_ordinary && may_cover(&atoms, span, joins)).then_some((1, word, start + length))
            });
            let whole = starting_at(&atoms, start).map(|atom| match atom.shape {
                Shape::Letters => (4 + atom.span.len(), Word::Unknown, atom.span.end),
                Shape::Number(number) => (1, Word::Number(number), atom.span.end),
                Shape::Symbol(symbol) => (1, Word::Symbol(symbol), atom.span.end),
            });
            let readings =
                whole.into_iter().chain(known).filter_map(|(cost, word, end)| Some((cost + best[end]?.0, word, end)));
            best[start] = readings.reduce(|shorter, longer| if longer.0 <= shorter.0 { longer } else { shorter });
        }
        let (mut tokens, mut start) = (Vec::new(), 0);
        while let Some((_, word, end)) = best[start].filter(|_| start < text.len()) {
            let follows_space = starting_at(&atoms, start).is_some_and(|atom| atom.gap == Gap::Space);
            tokens.push(Token { word, text: text[start..end].to_owned(), follows_space });
            start = end;
        }
        tokens
    }
}

fn starting_at(atoms: &[Atom], place: usize) -> Option<&Atom> {
    atoms.binary_search_by_key(&place, |atom| atom.span.start).ok().map(|index| &atoms[index])
}

/// Whether the letters that spell a word are meant as that word.
fn may_cover(atoms: &[Atom], span: Range<usize>, joins: bool) -> bool {
    let from = atoms.partition_point(|atom| atom.span.end <= span.start);
    let to = atoms.partition_point(|atom| atom.span.start < span.end);
    let (first, last) = (&atoms[from], &atoms[to - 1]);
    let is_edge = |atom: &Atom, is_whole: bool| is_whole || (joins && atom.shape == Shape::Letters);
    // `π 0-5%` is no π⁰, and neither `pions - central` nor `pion-like` is a π⁻.
    let takes_number = atoms[from..to].windows(2).any(|pair| {
        pair[0].shape == Shape::Letters && pair[1].gap == Gap::Space && matches!(pair[1].shape, Shape::Number(_))
    });
    let is_hyphen = atoms.get(to).is_some_and(|next| next.gap == Gap::None && next.shape == Shape::Letters);
    let takes_dash = match last.shape {
        Shape::Symbol('-') => is_hyphen || last.gap == Gap::Space,
        Shape::Symbol('+') => last.gap == Gap::Space,
        _ => false,
    };
    is_edge(first, first.span.start == span.start)
        && is_edge(last, last.span.end == span.end)
        && !takes_number
        && !takes_dash
}
