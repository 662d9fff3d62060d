//! What the label of a table's values means.
//!
//! Tables set their brackets loosely, so a formula is read as a bag of factors.

use std::f64::consts::{PI, TAU};

use super::lexicon::Dimension;
use super::vocabulary::Charge;
use super::{Divisor, Term, Token, VOCABULARY, Word, particle};
use crate::measurements::Observable;
use crate::spectrum::Axis;

pub struct Quantity {
    pub measure: Measure,
    /// What keeps the values from being per event.
    pub divisors: Vec<&'static Divisor>,
    /// The divisors that are not understood.
    pub strange_divisors: Vec<String>,
    /// How many of the unit of momentum make a GeV.
    pub units_per_gev: Option<f64>,
    pub has_squared_unit: bool,
    /// Whether it is differential in |η| or |y|, which taken literally sums both signs.
    pub is_folded: bool,
    /// Whether it is divided by an N that may count events or particles.
    pub has_bare_number: bool,
    /// The words that are not understood.
    pub unknown: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Yield(Yield),
    /// With what it is.
    Other(&'static str),
    Unclear,
    /// The label only tells the columns apart, as `π⁺, 0-5%` does.
    Unstated,
}

/// A number of particles per unit of rapidity, of pT, or of both.
#[derive(Clone, Copy, PartialEq)]
pub struct Yield {
    pub observable: Observable,
    /// The rapidity that it is per unit of, if the label tells.
    pub axis: Option<Axis>,
    /// Whether it is summed over a window in rapidity.
    pub is_integrated: bool,
    pub is_per_mt: bool,
    /// What makes it the observable, where the label has another constant than that, such as no 2π.
    pub factor: f64,
}

impl Quantity {
    pub fn of(tokens: &[Token]) -> Self {
        let word = |at: usize| tokens.get(at).map(|token| token.word);
        let is_halved = particle::mentions(tokens).iter().any(|mention| mention.is_halved);
        let (mut terms, mut divisors, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        let (mut unit, mut other, mut says_more, mut is_garbled) = (None, None, false, false);
        for (at, token) in tokens.iter().enumerate() {
            let (before, after) = (word(at.wrapping_sub(1)), word(at + 1));
            match token.word {
                Word::Term(Term::Pt | Term::Mt) if !is_factor(before, [after, word(at + 2)]) => {
                    says_more = true;
                    // As in 1/(4π pT), where it does divide the yield, with a constant that is not understood.
                    is_garbled |= matches!(before, Some(Word::Number(_) | Word::Particle(_, Charge::Unstated)))
                        && !after.is_some_and(|word| word == Word::Term(Term::Filler));
                    if matches!(after, Some(Word::Term(Term::Count) | Word::Symbol('*'))) {
                        unknown.push(token.text.clone());
                    }
                }
                // Alone, `MB` is more often minimum bias.
                Word::Term(Term::Barn) if !matches!(after, Some(Word::Symbol('/' | '*') | Word::Unit(..))) => {}
                Word::Term(Term::MeanPt) => other = Some("a mean pT"),
                Word::Term(term) => terms.push(term),
                Word::Other(what) => {
                    other = Some(what);
                    unknown.push(token.text.clone());
                }
                Word::Divisor(divisor) if !divisors.contains(&divisor) => divisors.push(divisor),
                Word::Unit(size, dimension) => unit = unit.or(Some((size, dimension))),
                Word::Symbol('/') => match (before, after) {
                    (Some(Word::Particle(..)), Some(Word::Particle(..)))
                    | (Some(Word::System(_)), Some(Word::System(_)))
                    | (Some(Word::Class(_)), Some(Word::Class(_))) => terms.push(Term::Ratio),
                    _ => {}
                },
                Word::Number(number) if number == 1.0 || (is_halved && [0.5, 2.0].contains(&number)) => {}
                Word::Number(_) | Word::Unknown | Word::Symbol('\'') => unknown.push(token.text.clone()),
                _ => {}
            }
        }
        if terms.contains(&Term::CrossSection) || (terms.contains(&Term::Barn) && divisors.is_empty()) {
            let sigma = divisors.extract_if(.., |divisor| *divisor == &VOCABULARY.divisors["sigma"]).count();
            divisors
                .insert(0, &VOCABULARY.divisors[if sigma > 0 { "cross_section_per_sigma" } else { "cross_section" }]);
        }
        let is_neutral = |term: &Term| {
            use Term::{And, Centrality, Charge, Events, Filler, Light, Negative, Percent, Positive, SqrtS, Summed};
            [And, Centrality, Charge, Events, Filler, Light, Negative, Percent, Positive, SqrtS, Summed].contains(term)
        };
        let strange_divisors = strange_divisors(tokens, is_halved);
        says_more |= !strange_divisors.is_empty();
        let is_unstated = !says_more && divisors.is_empty() && unknown.is_empty() && terms.iter().all(is_neutral);
        let measure = match (measure(&terms), other) {
            (Measure::Unclear, Some(what)) => Measure::Other(what),
            (Measure::Unclear, None) if is_unstated => Measure::Unstated,
            (Measure::Yield(_), _) if is_garbled => Measure::Unclear,
            (measure, _) => measure,
        };
        Self {
            measure,
            divisors,
            strange_divisors,
            units_per_gev: unit.map(|(size, _)| size),
            has_squared_unit: unit.is_some_and(|(_, dimension)| dimension == Dimension::Squared),
            is_folded: terms.contains(&Term::PerAbsEta) || terms.contains(&Term::PerAbsY),
            has_bare_number: terms.contains(&Term::Number),
            unknown,
        }
    }

    /// The one quantity that a sentence names, if nothing else in it casts doubt on that.
    pub fn in_prose(tokens: &[Token]) -> Option<Self> {
        let counts = |token: &Token| token.is(Term::Count) || token.is(Term::CrossSection);
        let names = |token: &Token| [Term::Invariant, Term::EtaDensity, Term::YDensity].iter().any(|&t| token.is(t));
        let doubts = |token: &&Token| {
            matches!(token.word, Word::Divisor(_) | Word::Other(_))
                || [Term::Ratio, Term::Scaled, Term::MeanPt].iter().any(|&term| token.is(term))
        };
        let mut formulas = tokens.split(|token| !is_formula(token)).filter(|run| run.iter().any(counts));
        let words = || tokens.iter().position(names).map(|at| &tokens[at..=at]);
        let found = formulas.next().or_else(words)?;
        let is_alone = formulas.next().is_none();
        let quantity = Self::of(found);
        (is_alone
            && strange_divisors(tokens, true).is_empty()
            && tokens.iter().filter(doubts).count() == found.iter().filter(doubts).count()
            && matches!(quantity.measure, Measure::Yield(_)))
        .then_some(quantity)
    }

    pub fn as_yield(&self) -> Option<Yield> {
        if let Measure::Yield(stated) = self.measure { Some(stated) } else { None }
    }
}

fn is_formula(token: &Token) -> bool {
    match token.word {
        Word::Term(term) => VOCABULARY.formula.contains_key(&term),
        Word::Symbol(symbol) => "/*<>".contains(symbol),
        word => matches!(word, Word::Number(_) | Word::Unit(..) | Word::Divisor(_)),
    }
}

/// Whatever follows a `/` or a `per` and is no known factor, and every N with an index that is not known.
fn strange_divisors(tokens: &[Token], is_halved: bool) -> Vec<String> {
    let is_known = |token: &Token| match token.word {
        Word::Number(number) => number == 1.0 || (is_halved && number == 2.0),
        Word::Term(Term::Centrality | Term::Barn) | Word::Symbol(',') => true,
        _ => is_formula(token) || ["event", "events"].contains(&&*token.text),
    };
    let divides = |at: usize| match (at.checked_sub(1).map(|at| &tokens[at]), &tokens[at]) {
        // As in `and/or`.
        (Some(before), slash) if !slash.follows_space && (before.is(Term::And) || before.word == Word::Unknown) => {
            false
        }
        (_, token) => token.word == Word::Symbol('/') || token.is(Term::Per),
    };
    let strange = (0..tokens.len()).filter_map(|at| {
        let rest = &tokens[at + 1..];
        if tokens[at].is(Term::Number) {
            let index = rest.first().filter(|index| !(index.follows_space || is_known(index) || index.text == "-"));
            return index.map(|index| format!("N_{}", index.text));
        }
        // In `1/(2π pT ε) dN/dpT`, all that stands before the count divides it.
        let count = rest.iter().position(|token| token.is(Term::Count) || token.is(Term::CrossSection));
        let first = rest.iter().position(|token| !["<", "the", "number", "of", "unit"].contains(&&*token.text))?;
        let factors = rest[first..count.unwrap_or(first + 1)].iter().take_while(|token| !token.is(Term::Number));
        let mut factors = factors.enumerate().filter(|(at, token)| *at == 0 || token.word == Word::Unknown);
        factors.find(|(_, token)| divides(at) && !is_known(token)).map(|(_, token)| token.text.clone())
    });
    strange.collect()
}

/// What a text says that the values are per, as in "normalised by the number of participants".
pub fn divisor_in_prose(tokens: &[Token]) -> Option<&'static Divisor> {
    const REACH: usize = 6;
    let starts = (0..tokens.len()).filter(|&at| tokens[at].is(Term::Per) || tokens[at].word == Word::Symbol('/'));
    let mut following = starts.flat_map(|at| tokens[at..].iter().take(REACH).take_while(|t| !t.is(Term::Light)));
    following.find_map(|token| if let Word::Divisor(divisor) = token.word { Some(divisor) } else { None })
}

/// Whether a pT between these words divides the yield, or is only mentioned as in "pT spectrum".
fn is_factor(before: Option<Word>, after: [Option<Word>; 2]) -> bool {
    match before {
        Some(Word::Term(term)) if VOCABULARY.formula.contains_key(&term) => true,
        Some(Word::Symbol('/' | '*') | Word::Divisor(_)) => true,
        _ => after == [Some(Word::Symbol('-')), Some(Word::Number(1.0))],
    }
}

fn measure(terms: &[Term]) -> Measure {
    use Term::{
        Count, CrossSection, Energy, EtaDensity, Invariant, Mt, PerAbsEta, PerAbsY, PerEta, PerMomentumCubed, PerMt,
        PerPhi, PerPt, PerPtArea, PerPtSquared, PerY, Pi, Pt, Ratio, TwoPi, YDensity,
    };

    let count = |wanted: &[Term]| terms.iter().filter(|term| wanted.contains(term)).count();
    let has = |term| terms.contains(&term);
    if has(Ratio) {
        return Measure::Other("a ratio");
    }
    if count(&[Count]) > 1 {
        return Measure::Other("a ratio or another combination of yields");
    }
    let (per_eta, per_y) = (count(&[PerEta, PerAbsEta]), count(&[PerY, PerAbsY]));
    let per_pt = count(&[PerPt, PerMt, PerPtSquared, PerPtArea]);
    let per_pt_too = count(&[Pt, Mt, PerPtSquared, PerPtArea]);
    let constant = [(has(TwoPi) || has(PerPhi) || has(PerPtArea), TAU), (has(Pi), PI), (has(PerPtSquared), 2.0)];
    let constant: f64 = constant.iter().filter(|(is_there, _)| *is_there).map(|(_, factor)| factor).product();
    let axis = [(per_eta, Axis::Eta), (per_y, Axis::Y)].iter().find(|(count, _)| *count > 0).map(|&(_, axis)| axis);
    let is_counted = count(&[Count, CrossSection]) > 0;

    let (observable, axis, factor) = match (per_eta + per_y, per_pt, per_pt_too) {
        (0, 0, 0) if is_counted && has(Energy) && has(PerMomentumCubed) => {
            (Observable::InvariantPt, Some(Axis::Y), 1.0)
        }
        _ if has(Energy) || has(PerMomentumCubed) => return Measure::Unclear,
        (0, 0, 0) if has(Invariant) => (Observable::InvariantPt, None, 1.0),
        (0, 0, 0) if has(EtaDensity) => (Observable::Dndeta, Some(Axis::Eta), 1.0),
        (0, 0, 0) if has(YDensity) => (Observable::Dndeta, Some(Axis::Y), 1.0),
        (1, 0, 0) if is_counted => (Observable::Dndeta, axis, constant),
        (0 | 1, 1, 0) if is_counted && !has(Invariant) => (Observable::Pt, axis, constant),
        (0 | 1, 1, 1) if is_counted => (Observable::InvariantPt, axis, constant / TAU),
        _ => return Measure::Unclear,
    };
    let is_integrated = per_pt == 1 && axis.is_none();
    Measure::Yield(Yield { observable, axis, is_integrated, is_per_mt: has(PerMt), factor })
}
