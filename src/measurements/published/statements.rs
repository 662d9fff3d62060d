//! Everything that is said of a table, in words of the vocabulary, and the quantity that follows.

use super::About;
use crate::measurements::labels::collision::{self, Reactions};
use crate::measurements::labels::particle::find_eta_mesons;
use crate::measurements::labels::{Measure, Quantity, Term, Token, Variable, Window, Word};
use crate::measurements::labels::{divisor_in_prose, tokens, unanimous, window, without_html};
use crate::measurements::limits::quoted;
use crate::spectrum::{Interval, Nucleus, Sign};

pub(super) struct Qualifier<'a> {
    pub written: &'a (String, String),
    pub name: Vec<Token>,
    pub value: Vec<Token>,
    pub reactions: Option<Reactions>,
}

impl<'a> Qualifier<'a> {
    pub fn new(written: &'a (String, String)) -> Self {
        let mut qualifier = Self { written, name: tokens(&written.0), value: tokens(&written.1), reactions: None };
        // An arrow may also show a decay.
        let is_reaction = |found: &Reactions| qualifier.is(Term::Reaction) || !found.beams.is_empty();
        qualifier.reactions = Reactions::of(&written.1).filter(is_reaction);
        qualifier
    }

    /// Whether its name starts with this word.
    pub fn is(&self, term: Term) -> bool {
        self.name.iter().find(|token| !token.is(Term::Filler)).is_some_and(|token| token.is(term))
    }

    pub fn quoted(&self) -> String {
        quoted(&format!("{}: {}", self.written.0, self.written.1))
    }

    /// The sign of the bins, as this program's exports write it.
    pub fn exported_sign(&self) -> Option<Sign> {
        Sign::ALL.into_iter().find(|sign| self.written.0 == "SIGN" && self.written.1 == sign.name())
    }

    /// The class of centrality, in percent.
    pub fn class(&self) -> Option<Interval> {
        let is_class = self.name.iter().any(|token| token.is(Term::Centrality) || token.is(Term::Percent));
        class(&self.value).or_else(|| window::range(&self.written.1).filter(|_| is_class))
    }

    /// The energies that it calls √s.
    pub fn stated_energies(&self) -> Vec<f64> {
        if self.is(Term::SqrtS) {
            return collision::energies_in_field(&self.name, &self.value);
        }
        [&self.value, &self.name].into_iter().flat_map(|text| collision::energies(text, true)).collect()
    }

    /// The energies that it holds, unless they are a beam's on a fixed target, or a cut.
    pub fn energies(&self) -> Vec<f64> {
        let is_other = self.is(Term::LabEnergy) || self.name.iter().any(|token| token.is(Term::SqrtS));
        // Some submissions name every qualifier after their axis, so that a lone momentum is a cut.
        let is_variable =
            |token: &Token| matches!(token.word, Word::Term(Term::Pt | Term::Mt | Term::Mass) | Word::Other(_));
        let is_cut =
            self.name.iter().any(is_variable) && self.value.len() < 3 && collision::systems(&self.value).is_empty();
        collision::energies(&self.value, is_other || is_cut)
    }

    pub fn systems(&self) -> Vec<[Nucleus; 2]> {
        if let Some(reactions) = &self.reactions {
            return reactions.beams.clone();
        }
        let in_text = [collision::systems(&self.value), collision::systems(&self.name)].concat();
        let is_meant = in_text.len() < 2 && (self.is(Term::System) || self.is(Term::Reaction));
        collision::beams(&self.written.1).filter(|_| is_meant).map_or(in_text, |beams| vec![beams])
    }

    pub fn windows(&self) -> Vec<Window> {
        let in_text = || [window::in_text(&self.value), window::in_text(&self.name)].concat();
        window::bounded(&self.written.0, &self.written.1).map_or_else(in_text, |window| vec![window])
    }

    /// Whether it was put to use, or is known to change nothing.
    fn is_understood(&self) -> bool {
        if self.is(Term::SqrtS) {
            return !self.stated_energies().is_empty();
        }
        if self.reactions.is_some() || self.is(Term::System) {
            return !self.systems().is_empty();
        }
        let tells = |token: &Token| match token.word {
            Word::Term(term) => [Term::Centrality, Term::Particle, Term::Pt, Term::Scaled, Term::Frame].contains(&term),
            Word::Number(_) | Word::Symbol(_) | Word::Unit(..) | Word::Unknown | Word::Other(_) => false,
            _ => true,
        };
        !self.windows().is_empty()
            || self.exported_sign().is_some()
            || self.name.iter().chain(&self.value).any(tells)
            || self.value.iter().all(|token| token.is(Term::Filler) || token.is(Term::Barn))
    }
}

pub(super) fn class(tokens: &[Token]) -> Option<Interval> {
    unanimous(tokens.iter().filter_map(|token| if let Word::Class(class) = token.word { Some(class) } else { None }))
}

/// Qualifiers and the heading are about one column. The rest is about the whole table, or even the record.
pub(super) struct Statements<'a> {
    pub about: &'a About,
    pub qualifiers: Vec<Qualifier<'a>>,
    pub heading: Vec<Token>,
    pub name: Vec<Token>,
    /// The first of the description, since later ones digress.
    pub sentence: Vec<Token>,
    pub description: Vec<Token>,
    pub record: Vec<Token>,
    pub reactions: Reactions,
    pub is_export: bool,
}

impl<'a> Statements<'a> {
    pub fn of(about: &'a About) -> Self {
        // The titles of this program's exports are a user's labels, and a YODA path is no prose either.
        let is_export = about.name.starts_with("/RDM_MC/") || about.record.contains("from rdm-mc");
        let name = if is_export || about.name.starts_with('/') { "" } else { &about.name };
        let text = if is_export { String::new() } else { without_html(&about.description) };
        let is_end = |&at: &usize| {
            let word = text[..at].rsplit(' ').next().unwrap_or_default();
            text[at + 2..].trim_start().starts_with(char::is_uppercase) && !["vs", "Inv", "inv"].contains(&word)
        };
        let end = text.match_indices(". ").map(|(at, _)| at).find(is_end).unwrap_or(text.len());
        let mut statements = Self {
            about,
            is_export,
            qualifiers: about.qualifiers.iter().map(Qualifier::new).collect(),
            heading: tokens(&about.quantity),
            name: tokens(name),
            sentence: tokens(&text[..end]),
            description: tokens(&text),
            record: tokens(&about.record),
            reactions: Reactions::of(&about.keywords.reactions).unwrap_or_default(),
        };
        if !about.variables.iter().any(|label| Variable::of(label).is_rapidity()) {
            let Self { qualifiers, heading, name, sentence, .. } = &mut statements;
            let values = qualifiers.iter_mut().map(|qualifier| &mut qualifier.value);
            values.chain([heading, name, sentence]).for_each(|text| find_eta_mesons(text));
        }
        statements
    }

    /// From the heading, unless that only tells the columns apart. Then it comes with the text that it is taken from.
    pub fn quantity(&self) -> (Quantity, Option<&'static str>) {
        let own = Quantity::of(&self.heading);
        let qualifiers = self.qualifiers.iter().flat_map(|qualifier| [&qualifier.name, &qualifier.value]);
        let texts = qualifiers.map(|text| (text, "a qualifier")).chain([(&self.sentence, "the description")]);
        let mut found = texts.filter_map(|(text, origin)| Some((Quantity::in_prose(text)?, origin)));
        match (own.measure == Measure::Unstated).then(|| found.next()).flatten() {
            Some((other, origin)) => {
                let units_per_gev = own.units_per_gev.or(other.units_per_gev);
                (Quantity { units_per_gev, has_squared_unit: own.has_squared_unit, ..other }, Some(origin))
            }
            None => (own, None),
        }
    }

    /// Tells of what may matter and is not used.
    pub fn notices(&self, quantity: &Quantity) -> Vec<String> {
        let mut notices = Vec::new();
        let strange = self.qualifiers.iter().filter(|qualifier| !qualifier.is_understood());
        let strange: Vec<String> = strange.take(8).map(Qualifier::quoted).collect();
        if !strange.is_empty() {
            notices.push(format!("not understood, or not clear, and so not used: {}", strange.join(", ")));
        }
        let qualifiers = self.qualifiers.iter().flat_map(|qualifier| qualifier.name.iter().chain(&qualifier.value));
        if let Some(word) = qualifiers.chain(&self.heading).chain(&self.description).find(|t| t.is(Term::Scaled)) {
            let word = quoted(&word.text);
            notices.push(format!("the table says {word}: if the values hold such a factor, undo it with --scale"));
        }
        let values = self.qualifiers.iter().map(|qualifier| &qualifier.value);
        let divisor = values.chain([&self.description]).find_map(|text| divisor_in_prose(text));
        if let Some(divisor) = divisor.filter(|_| quantity.divisors.is_empty()) {
            let remedy = format!("if these values are, they need --scale X, where X is {}", divisor.scale);
            notices.push(format!("the table speaks of values that are {}: {remedy}", divisor.is));
        }
        notices
    }
}
