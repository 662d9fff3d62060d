//! Everything that is said of a table, in words of the vocabulary, and the collision and the quantity that follow.

use super::{About, window};
use crate::measurements::labels::collision::{self, Reactions};
use crate::measurements::labels::{Measure, Quantity, Term, Token, Window, Word, tokens, unanimous};
use crate::measurements::limits::quoted;
use crate::spectrum::{Axis, Interval, Nucleus, Sign, StatedCollision};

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
        let is_reaction = |found: &Reactions| qualifier.is(Term::Reaction) || found.beams.iter().any(Option::is_some);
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

    fn energy(&self) -> Option<f64> {
        if self.is(Term::SqrtS) {
            collision::energy_in_field(&self.name, &self.value)
        } else {
            let is_other = self.is(Term::LabEnergy) || self.name.iter().any(|token| token.is(Term::SqrtS));
            // Some submissions name every qualifier after their axis, so that a lone momentum is a cut.
            let is_variable =
                |token: &Token| matches!(token.word, Word::Term(Term::Pt | Term::Mt | Term::Mass) | Word::Other(_));
            let is_cut =
                self.name.iter().any(is_variable) && self.value.len() < 3 && collision::system(&self.value).is_none();
            collision::energy(&self.value, is_other || is_cut).or_else(|| collision::energy(&self.name, true))
        }
    }

    fn nuclei(&self) -> Option<[Nucleus; 2]> {
        if let Some(reactions) = &self.reactions {
            return reactions.system();
        }
        let is_meant = self.is(Term::System) || self.is(Term::Reaction);
        let in_text = collision::system(&self.value).or_else(|| collision::system(&self.name));
        in_text.or_else(|| collision::beams(&self.written.1).filter(|_| is_meant))
    }

    /// Whether it was put to use, or is known to change nothing.
    fn is_understood(&self) -> bool {
        if self.is(Term::SqrtS) {
            return self.energy().is_some();
        }
        if self.reactions.is_some() || self.is(Term::System) {
            return self.nuclei().is_some();
        }
        let tells = |token: &Token| match token.word {
            Word::Term(term) => [Term::Centrality, Term::Particle, Term::Pt, Term::Scaled].contains(&term),
            Word::Number(_) | Word::Symbol(_) | Word::Unit(..) | Word::Unknown | Word::Other(_) => false,
            _ => true,
        };
        window::of(self).is_some()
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
    pub reactions: Reactions,
}

impl<'a> Statements<'a> {
    pub fn of(about: &'a About) -> Self {
        // The titles of this program's exports are a user's labels, and a YODA path is no prose either.
        let is_export = about.name.starts_with("/RDM_MC/") || about.record.contains("from rdm-mc");
        let name = if is_export || about.name.starts_with('/') { "" } else { &about.name };
        let text = if is_export { "" } else { &about.description };
        let is_end = |&at: &usize| {
            let word = text[..at].rsplit(' ').next().unwrap_or_default();
            text[at + 2..].starts_with(char::is_uppercase) && !["vs", "Inv", "inv"].contains(&word)
        };
        let end = text.match_indices(". ").map(|(at, _)| at).find(is_end).unwrap_or(text.len());
        Self {
            about,
            qualifiers: about.qualifiers.iter().map(Qualifier::new).collect(),
            heading: tokens(&about.quantity),
            name: tokens(name),
            sentence: tokens(&text[..end]),
            description: tokens(text),
            reactions: Reactions::of(&about.keywords.reactions).unwrap_or_default(),
        }
    }

    pub fn collision(&self) -> StatedCollision {
        let record = tokens(&self.about.record);
        let named = self.qualifiers.iter().filter(|qualifier| qualifier.is(Term::SqrtS));
        // Keywords are often copied from table to table, so a description that names √s is the better witness.
        let sqrt_s_nn = unanimous(named.filter_map(Qualifier::energy))
            .or_else(|| unanimous(self.qualifiers.iter().filter_map(Qualifier::energy)))
            .or_else(|| collision::energy(&self.heading, false))
            .or_else(|| collision::energy(&self.sentence, true))
            .or_else(|| collision::energy_in_field(&[], &tokens(&self.about.keywords.energies)))
            .or_else(|| [&self.name, &self.description].iter().find_map(|text| collision::energy(text, false)))
            .or_else(|| collision::energy(&record, true).filter(|_| self.about.keywords.energies.is_empty()));
        let nuclei = unanimous(self.qualifiers.iter().filter_map(Qualifier::nuclei))
            .or_else(|| collision::system(&self.heading))
            .or_else(|| self.reactions.system())
            .or_else(|| [&self.name, &self.sentence].iter().find_map(|text| collision::system(text)))
            .or_else(|| collision::system(&record).filter(|_| self.reactions.beams.is_empty()));
        StatedCollision { sqrt_s_nn, nuclei }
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

    /// The one window in η or y, or else the one on the axis `per`, and whether only the description has it.
    pub fn window(&self, per: Option<Axis>) -> Option<(Window, bool)> {
        let own: Vec<Window> =
            self.qualifiers.iter().filter_map(window::of).chain(window::in_text(&self.heading)).collect();
        if own.is_empty() {
            return window::in_text(&self.sentence).zip(Some(true));
        }
        let on_axis = own.iter().filter(|window| Some(window.axis) == per);
        unanimous(&own).or_else(|| unanimous(on_axis)).map(|&window| (window, false))
    }

    /// Tells of what may matter and is not used.
    pub fn notices(&self, collision: StatedCollision) -> Vec<String> {
        let mut notices = Vec::new();
        let strange = self.qualifiers.iter().filter(|qualifier| !qualifier.is_understood());
        let mut strange: Vec<String> = strange.take(8).map(Qualifier::quoted).collect();
        let keywords = &self.about.keywords;
        let unused =
            [(&keywords.energies, collision.sqrt_s_nn.is_none()), (&keywords.reactions, collision.nuclei.is_none())];
        strange.extend(unused.iter().filter(|(text, lacks)| *lacks && !text.is_empty()).map(|(text, _)| quoted(text)));
        if !strange.is_empty() {
            notices.push(format!("not understood, or not clear, and so not used: {}", strange.join(", ")));
        }
        let qualifiers = self.qualifiers.iter().flat_map(|qualifier| qualifier.name.iter().chain(&qualifier.value));
        if let Some(word) = qualifiers.chain(&self.heading).chain(&self.description).find(|t| t.is(Term::Scaled)) {
            let word = quoted(&word.text);
            notices.push(format!("the table says {word}: if the values hold such a factor, undo it with --scale"));
        }
        notices
    }
}
