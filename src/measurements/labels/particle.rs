//! The particles that a label names, and their charges.

use super::vocabulary::Charge;
use super::{Term, Token, VOCABULARY, Word};
use crate::physics::hadron_table;
use crate::spectrum::{NET, Sign};

/// The name that stands for all charged hadrons.
pub const ALL: &str = "all";

pub(super) const ETA_MESON: Word = Word::Particle("eta", Charge::Unstated);

/// Reads η as the meson where the words beside it do not show a variable, and any other particle is listed with it.
pub fn find_eta_mesons(tokens: &mut [Token]) {
    let is_particle = |token: &Token| matches!(token.word, Word::Particle(..));
    let is_alone = !tokens.iter().any(is_particle);
    for at in 0..tokens.len() {
        let (before, after) = (&tokens[at.saturating_sub(2)..at], &tokens[at + 1..tokens.len().min(at + 3)]);
        let is_link = |token: &Token| token.is(Term::And) || token.word == Word::Symbol(',');
        let is_listed = [before, after].iter().any(|side| side.iter().any(is_link) && side.iter().any(is_particle));
        let is_operator = |token: &Token| matches!(token.word, Word::Symbol(symbol) if "|<>=/*'-".contains(symbol));
        let is_variable = before.iter().any(|token| VOCABULARY.before_a_variable.contains(&token.text))
            || after.first().is_some_and(|token| VOCABULARY.after_a_variable.contains(&token.text))
            || before.last().into_iter().chain(after.first()).any(is_operator);
        if tokens[at].text == "eta" && !is_variable && (is_alone || is_listed) {
            tokens[at].word = ETA_MESON;
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mention {
    pub name: &'static str,
    charge: Charge,
    /// Whether the label adds it to another.
    pub is_summed: bool,
    pub is_halved: bool,
}

/// Which charges the values are for, from the vaguest statement to the most telling.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Charges {
    Unclear,
    Both,
    /// The particle alone. Of all charged hadrons, those are the positive ones.
    Particle,
    Antiparticle,
    Mean,
}

impl Charges {
    /// The sign of a table of one charge.
    pub fn sign(self) -> Option<Sign> {
        match self {
            Self::Particle => Some(Sign::Particle),
            Self::Antiparticle => Some(Sign::Antiparticle),
            _ => None,
        }
    }
}

/// The mass in GeV of a species that is among the usual hadrons.
pub fn mass(name: &str) -> Option<f64> {
    hadron_table::named(name.trim_start_matches(NET)).map(|known| known.mass)
}

pub fn mentions(tokens: &[Token]) -> Vec<Mention> {
    use Word::{Number, Particle, Symbol};

    let tokens: Vec<&Token> = tokens.iter().filter(|token| !token.is(Term::Filler)).collect();
    let words: Vec<Word> = tokens.iter().map(|token| token.word).collect();
    let has = |term| words.contains(&Word::Term(term));
    let (says_sum, says_mean) = (has(Term::Summed), has(Term::Averaged));
    // In a sentence, a rapidity may be negative too.
    let signs_are_charges = !(has(Term::Eta) || has(Term::Y) || words.contains(&Word::Unknown));
    let mut mentions = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let (before, after) = (&words[..at], &words[at + 1..]);
        let (name, charge) = match (*word, before) {
            (Particle(name, _), [.., Word::Term(Term::Mass)]) => (name, Charge::Unstated),
            // An angle or a momentum, as in `Δφ < π/2`.
            (Particle(..), _) if matches!(after, [Symbol('<' | '>' | '='), Number(_), ..]) => continue,
            // The number, as in `2 pT π`.
            (Particle(..), [.., Number(_), Word::Term(Term::Pt)]) => continue,
            (Particle(name, charge), _) => (name, charge),
            (Word::Term(Term::OfCharged), [.., Word::Term(Term::Count)]) => (ALL, Charge::Both),
            (Word::Term(Term::Positive), _) if signs_are_charges => (ALL, Charge::Plus),
            (Word::Term(Term::Negative), _) if signs_are_charges => (ALL, Charge::Minus),
            _ => continue,
        };
        let is_summed = matches!(after, [Symbol('+'), Particle(..), ..]);
        // As in `Figure 2k`.
        if matches!(before, [.., Number(_)]) && !tokens[at].follows_space && !is_summed {
            continue;
        }
        let is_halved = matches!(after, [Symbol('/'), Number(2.0), ..])
            || (is_summed && matches!(before, [.., Number(0.5)] | [.., Number(0.5), Symbol('*')]))
            || (is_summed && matches!(before, [.., Number(1.0), Symbol('/'), Number(2.0)]))
            || (says_mean && matches!(charge, Charge::PlusAndMinus))
            || (says_mean && matches!(after, [Symbol('+') | Word::Term(Term::And), Particle(..), ..]))
            || matches!(before, [.., Word::Term(Term::Averaged)]);
        mentions.push(Mention { name, charge, is_summed: is_summed || says_sum, is_halved });
        // The products of its decay are not what is counted.
        if after.first() == Some(&Symbol('→')) {
            break;
        }
    }
    mentions
}

/// What to do about a species that the model lacks.
pub fn if_lacking(name: &str) -> String {
    let other = match VOCABULARY.particles.get(name).and_then(|particle| particle.stand_in.as_ref()) {
        Some(other) => format!("let it stand for half of the charged {other}s with --species {other} --scale 2"),
        None => "name another".to_owned(),
    };
    format!("add it under [[species]], or {other}")
}

/// The different particles, in the order of their first mention.
pub fn names(mentions: &[Mention]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for mention in mentions {
        if !names.contains(&mention.name) {
            names.push(mention.name);
        }
    }
    names
}

/// What the mentions of one particle say of its charges. In the label of a single column, a list of both is their sum.
pub fn charges(mentions: &[Mention], name: &str, is_one_column: bool) -> Option<Charges> {
    let own = || mentions.iter().filter(|mention| mention.name == name);
    let has = |charge| own().any(|mention| mention.charge == charge);
    own().next()?;
    let lists_both =
        has(Charge::PlusAndMinus) || (has(Charge::Minus) && (has(Charge::Plus) || has(Charge::PerhapsPlus)));
    Some(if own().any(|mention| mention.is_halved) {
        Charges::Mean
    } else if lists_both {
        if is_one_column || own().any(|mention| mention.is_summed) { Charges::Both } else { Charges::Unclear }
    } else if has(Charge::Plus) {
        Charges::Particle
    } else if has(Charge::Minus) {
        Charges::Antiparticle
    } else if has(Charge::Both) {
        Charges::Both
    } else {
        Charges::Unclear
    })
}
