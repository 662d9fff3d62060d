//! The nuclei and the energy that a label names, and the two sides of a reaction.

use super::lexicon::NUCLEI;
use super::particle::ETA_MESON;
use super::phrases::{LEAST_ENERGY, in_gev};
use super::spelling::unmarked;
use super::vocabulary::Isotope;
use super::{Token, VOCABULARY, Word, tokens, unanimous};
use crate::spectrum::{Nucleus, StatedCollision};

fn is_sound(gev: f64) -> bool {
    gev.is_finite() && gev >= LEAST_ENERGY
}

/// The energies in running text. Those that are called √s, with the rest of their list, outweigh the others.
pub fn energies(tokens: &[Token], only_explicit: bool) -> Vec<f64> {
    /// The next energy of a list is this many words on at most, as after `, and`.
    const REACH: usize = 3;
    let (mut explicit, mut all, mut end_of_list) = (Vec::new(), Vec::new(), 0);
    for (at, token) in tokens.iter().enumerate() {
        let Word::Energy { gev, is_explicit } = token.word else { continue };
        if is_sound(gev) && (is_explicit || at < end_of_list) {
            explicit.push(gev);
            end_of_list = at + 1 + REACH;
        }
        all.extend(is_sound(gev).then_some(gev));
    }
    if only_explicit || !explicit.is_empty() { explicit } else { all }
}

/// The energies in a field that is meant for them. The unit may be in the field's name.
pub fn energies_in_field(name: &[Token], value: &[Token]) -> Vec<f64> {
    let unit = value.iter().chain(name).find_map(Token::units_per_gev);
    let energies = value.iter().filter_map(|token| match token.word {
        Word::Energy { gev, .. } => Some(gev),
        Word::Number(number) => {
            let usual = if VOCABULARY.tev.contains(&number) { 1e-3 } else { 1.0 };
            Some(in_gev(number, unit.unwrap_or(usual)))
        }
        _ => None,
    });
    energies.filter(|&gev| is_sound(gev)).collect()
}

/// The pairs of nuclei in running text.
pub fn systems(tokens: &[Token]) -> Vec<[Nucleus; 2]> {
    tokens.iter().filter_map(|token| if let Word::System(pair) = token.word { Some(pair) } else { None }).collect()
}

/// A text cut so that each energy stays with its nuclei: `pp and Pb-Pb at 5.02 TeV and | Xe-Xe at 5.44 TeV`.
pub fn clauses(tokens: &[Token]) -> Vec<&[Token]> {
    let mut kinds: Vec<(usize, bool)> = Vec::new();
    for (at, token) in
        tokens.iter().enumerate().filter(|(_, t)| matches!(t.word, Word::System(_) | Word::Energy { .. }))
    {
        kinds.push((at, matches!(token.word, Word::System(_))));
    }
    kinds.dedup_by_key(|(_, is_system)| *is_system);
    let ends: Vec<usize> = kinds.iter().step_by(2).map(|(at, _)| *at).chain([tokens.len()]).collect();
    ends.windows(2).map(|ends| &tokens[ends[0]..ends[1]]).collect()
}

/// The nucleus of these numbers. If the charge cannot be that of this mass, the usual nucleus of this mass.
pub fn nucleus(mass_number: u32, charge_number: i32) -> Option<Nucleus> {
    let index = usize::try_from(charge_number - 1).ok().filter(|_| may_be(mass_number.into(), charge_number));
    let symbol = index.and_then(|index| VOCABULARY.elements.split_whitespace().nth(index));
    let usual = VOCABULARY.nuclei.iter().filter(|isotope| isotope.a == mass_number);
    let usual = || usual.min_by_key(|isotope| isotope.z != charge_number).map(Isotope::nucleus);
    symbol.map(|symbol| Nucleus { symbol, mass_number, charge_number }).or_else(usual)
}

/// Whether an element beyond hydrogen can have this mass number.
fn may_be(mass_number: f64, charge_number: i32) -> bool {
    charge_number > 1 && (1.5..=3.0).contains(&(mass_number / f64::from(charge_number)))
}

/// A nucleus as it is displayed: `121Sb`, or `p`.
fn displayed(word: &str) -> Option<Nucleus> {
    let (mass, symbol) = word.split_at(word.find(char::is_alphabetic)?);
    let Some(index) = VOCABULARY.elements.split_whitespace().position(|element| element == symbol) else {
        return VOCABULARY.nuclei.iter().find(|isotope| isotope.symbol == word).map(Isotope::nucleus);
    };
    nucleus(mass.parse().ok()?, index as i32 + 1)
}

/// The two nuclei that a text starts with, such as `PB208 PB208` or `p + 197Au`.
pub fn beams(text: &str) -> Option<[Nucleus; 2]> {
    if let [first, "+", second] = text.split_whitespace().take(3).collect::<Vec<_>>()[..]
        && let (Some(first), Some(second)) = (displayed(first), displayed(second))
    {
        return Some([first, second]);
    }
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
        let mass = after.into_iter().chain(before).find(|&mass| may_be(mass, nucleus.charge_number));
        Some(Nucleus { mass_number: mass.map_or(nucleus.mass_number, |mass| mass as u32), ..nucleus })
    });
    Some([nuclei.next()?, nuclei.next()?])
}

/// A collision as people write it: `Au-Au 200 GeV`, or `136Xe + 136Xe at 5.44 TeV`.
pub fn in_words(text: &str) -> StatedCollision {
    let tokens = tokens(text);
    let nuclei = beams(text).or_else(|| unanimous(systems(&tokens)));
    StatedCollision { sqrt_s_nn: unanimous(energies(&tokens, false)), nuclei }
}

/// One or more reactions such as `PB PB --> PI+ X`, taken together.
#[derive(Default)]
pub struct Reactions {
    /// The nuclei of those in which they are understood.
    pub beams: Vec<[Nucleus; 2]>,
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
            let products = sides.next().inspect(|_| reactions.beams.extend(beams(first))).unwrap_or(first);
            let mut depth = 0;
            reactions.products.extend(tokens(products).into_iter().filter(|token| {
                depth += i32::from(token.word == Word::Symbol('<')) - i32::from(token.word == Word::Symbol('>'));
                depth <= 0
            }));
        }
        reactions.products.iter_mut().filter(|token| token.text == "eta").for_each(|token| token.word = ETA_MESON);
        text.contains('→').then_some(reactions)
    }
}
