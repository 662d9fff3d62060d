//! The nuclei and the energy that a label names, and the two sides of a reaction.

use super::lexicon::NUCLEI;
use super::spelling::unmarked;
use super::vocabulary::Charge;
use super::{Token, VOCABULARY, Word, tokens, unanimous};
use crate::spectrum::{Nucleus, StatedCollision};

/// Without the rounding error that would make 5.02 TeV into 5019.999… GeV.
pub(super) fn in_gev(number: f64, units_per_gev: f64) -> f64 {
    if units_per_gev == 1.0 { number } else { (number / units_per_gev * 1e6).round() / 1e6 }
}

fn if_sound(gev: f64) -> Option<f64> {
    (gev.is_finite() && gev >= 2.0).then_some(gev)
}

/// The one energy in running text. Those that are called √s outweigh the others.
pub(in super::super) fn energy(tokens: &[Token], only_explicit: bool) -> Option<f64> {
    let all = |explicit| {
        tokens.iter().filter_map(move |token| match token.word {
            Word::Energy { gev, is_explicit } if is_explicit == explicit => Some(gev),
            _ => None,
        })
    };
    if_sound(unanimous(all(only_explicit || all(true).next().is_some()))??)
}

/// The one energy in a field that is meant for it. The unit may be in the field's name.
pub(in super::super) fn energy_in_field(name: &[Token], value: &[Token]) -> Option<f64> {
    let unit = value.iter().chain(name).find_map(|token| match token.word {
        Word::Unit(size, _) => Some(size),
        _ => None,
    });
    let energies = value.iter().filter_map(|token| match token.word {
        Word::Energy { gev, .. } => Some(gev),
        Word::Number(number) => {
            let usual = if VOCABULARY.tev.contains(&number) { 1e-3 } else { 1.0 };
            Some(Some(in_gev(number, unit.unwrap_or(usual))))
        }
        _ => None,
    });
    if_sound(unanimous(energies)??)
}

/// The one pair of nuclei in running text.
pub(in super::super) fn system(tokens: &[Token]) -> Option<[Nucleus; 2]> {
    unanimous(tokens.iter().filter_map(|token| if let Word::System(pair) = token.word { Some(pair) } else { None }))
}

/// The two nuclei that a text starts with, such as `PB208 PB208` or `p + 197Au`.
pub(in super::super) fn beams(text: &str) -> Option<[Nucleus; 2]> {
    let tokens = NUCLEI.cut(text);
    let known = &tokens[..tokens.iter().position(|token| token.word == Word::Unknown).unwrap_or(tokens.len())];
    let number = |at: usize| match known.get(at)?.word {
        Word::Number(number) if number.fract() == 0.0 => Some(number),
        _ => None,
    };
    let mut nuclei = known.iter().enumerate().filter_map(|(at, token)| {
        let Word::Nucleus(nucleus) = token.word else { return None };
        let before = number(at.wrapping_sub(1)).filter(|_| !token.follows_space);
        let after = number(at + 1).filter(|_| !known[at + 1].follows_space);
        let charge = f64::from(nucleus.charge_number);
        let mass = after.into_iter().chain(before).find(|mass| charge > 1.0 && (1.5..=3.0).contains(&(mass / charge)));
        Some(Nucleus { mass_number: mass.map_or(nucleus.mass_number, |mass| mass as u32), ..nucleus })
    });
    Some([nuclei.next()?, nuclei.next()?])
}

/// A collision as people write it: `Au-Au 200 GeV`, or `136Xe + 136Xe at 5.44 TeV`.
pub(in super::super) fn in_words(text: &str) -> StatedCollision {
    let tokens = tokens(text);
    StatedCollision { sqrt_s_nn: energy(&tokens, false), nuclei: beams(text).or_else(|| system(&tokens)) }
}

/// One or more reactions such as `PB PB --> PI+ X`, taken together.
#[derive(Default)]
pub(in super::super) struct Reactions {
    /// The nuclei of each, if they are understood.
    pub beams: Vec<Option<[Nucleus; 2]>>,
    pub products: Vec<Token>,
}

impl Reactions {
    /// Nothing if the text has no arrow.
    pub fn of(text: &str) -> Option<Self> {
        let text = unmarked(text).replace(" x ", " x,").replace(",and ", ",").replace(",or ", ",");
        let mut reactions = Self::default();
        for reaction in text.split([',', ';', ':', '|']) {
            let mut sides = reaction.split('→');
            let first = sides.next().unwrap_or_default();
            // A further arrow, or a pair of angle brackets, shows a decay.
            let products = sides.next().inspect(|_| reactions.beams.push(beams(first))).unwrap_or(first);
            let mut depth = 0;
            reactions.products.extend(tokens(products).into_iter().filter(|token| {
                depth += i32::from(token.word == Word::Symbol('<')) - i32::from(token.word == Word::Symbol('>'));
                depth <= 0
            }));
        }
        for token in reactions.products.iter_mut().filter(|token| token.text == "eta") {
            token.word = Word::Particle("eta", Charge::Unstated);
        }
        (!reactions.beams.is_empty()).then_some(reactions)
    }

    pub fn system(&self) -> Option<[Nucleus; 2]> {
        unanimous(self.beams.iter().copied())?
    }
}
