//! What the label of an independent variable means.

use super::spelling::unmarked;
use super::{Term, Token, Word, tokens};
use crate::spectrum::Axis;

#[derive(Clone, Copy, PartialEq)]
pub enum Variable {
    /// `folded` stands for |η| or |y|.
    Rapidity {
        axis: Axis,
        folded: bool,
    },
    Pt,
    /// The transverse mass, or mT − m if it is kinetic. The label may tell the mass.
    Mt {
        is_kinetic: bool,
        mass: Option<f64>,
    },
    /// One that the model has no bins in.
    Other(&'static str),
    Unknown,
}

impl Variable {
    /// Only a label of which all but a remark is understood names a rapidity or a momentum: η′ is not η.
    ///
    /// The mean of a variable in each bin counts as that variable.
    pub fn of(label: &str) -> Self {
        let label = &unmarked(label).replace(['<', '>'], " ").replace("mean", " ").replace("average", " ");
        match Self::of_whole(label) {
            Self::Unknown => Self::of_whole(&without_remarks(label)),
            known => known,
        }
    }

    fn of_whole(label: &str) -> Self {
        use Term::{Abs, Eta, KineticMt, Mass, Mt, Pt, Y};

        let tokens = tokens(label);
        let rapidity = |term, folded| Self::Rapidity { axis: if term == Eta { Axis::Eta } else { Axis::Y }, folded };
        let mass = tokens.iter().find_map(|token| match token.word {
            Word::Particle(name, _) => super::particle::mass(name),
            _ => None,
        });
        let mut words = essence(&tokens);
        // As in "Rapidity, y".
        words.dedup();
        match words[..] {
            [Word::Term(term @ (Eta | Y))] | [Word::Term(term @ (Eta | Y)), Word::Symbol('*')] => rapidity(term, false),
            [Word::Term(Abs), Word::Term(term @ (Eta | Y))]
            | [Word::Symbol('|'), Word::Term(term @ (Eta | Y)), Word::Symbol('|')] => rapidity(term, true),
            [Word::Term(Pt)] => Self::Pt,
            [Word::Term(Mt)] => Self::Mt { is_kinetic: false, mass },
            [Word::Term(KineticMt)] | [Word::Term(Mt), Word::Symbol('-'), Word::Term(Mass)] => {
                Self::Mt { is_kinetic: true, mass }
            }
            _ => other(&words).map_or(Self::Unknown, Self::Other),
        }
    }

    pub fn is_rapidity(self) -> bool {
        matches!(self, Self::Rapidity { .. })
    }

    pub fn is_transverse(self) -> bool {
        matches!(self, Self::Pt | Self::Mt { .. })
    }
}

/// Without the brackets that say whose variable it is or in which frame, as in `PT(P=3 4)` and `ABS(ETA(RF=CMS))`.
fn without_remarks(label: &str) -> String {
    let is_variable = |token: &Token| [Term::Eta, Term::Y, Term::Pt, Term::Mt].iter().any(|&term| token.is(term));
    let pieces = label.split_inclusive(')').map(|piece| match piece.rsplit_once('(') {
        Some((before, remark))
            if !before.trim_end().ends_with(['-', '+', '*', '/', '^']) && !tokens(remark).iter().any(is_variable) =>
        {
            before
        }
        _ => piece,
    });
    pieces.collect()
}

/// Without units, and without the words that do not change what the variable is.
fn essence(tokens: &[Token]) -> Vec<Word> {
    let words = tokens.iter().enumerate().filter(|(at, token)| match token.word {
        Word::Term(term) => !matches!(
            term,
            Term::Filler | Term::Bins | Term::Lab | Term::Cm | Term::Frame | Term::Light | Term::OfCharged
        ),
        Word::Unit(..) | Word::Particle(..) | Word::System(_) | Word::Symbol(',' | ':') => false,
        Word::Symbol('/') => !matches!(tokens.get(at + 1).map(|next| next.word), Some(Word::Unit(..))),
        _ => true,
    });
    words.map(|(_, token)| token.word).collect()
}

fn other(words: &[Word]) -> Option<&'static str> {
    let has_rapidity = words.iter().any(|word| matches!(word, Word::Term(Term::Eta | Term::Y)));
    words.iter().find_map(|word| match word {
        Word::Symbol('\'') | Word::Term(Term::Beam) if has_rapidity => Some("a rapidity relative to that of the beam"),
        Word::Term(Term::Centrality) | Word::Divisor(_) => Some("a measure of centrality"),
        Word::Term(Term::SqrtS) => Some("the energy of the collision"),
        _ => None,
    })
}
