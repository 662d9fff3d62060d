//! What the labels of a table mean, in HEPData's capitals, in LaTeX or in Unicode.
//!
//! A label is recognised only if all of it is understood: a ratio or a cross section is not a yield.

use crate::measurements::Observable;
use crate::spectrum::Axis;

#[rustfmt::skip]
const MARKUP: [&str; 18] = [
    "\\mathrm", "\\mathit", "\\textrm", "\\textit", "\\text", "\\rm", "\\it", "\\left", "\\right", "\\frac", "\\dfrac",
    "\\cdot", "\\times", "\\,", "\\;", "\\!", "\\displaystyle", "~",
];

#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 22] = [
    ("η", "eta"), ("π", "pi"), ("²", "^2"), ("³", "^3"), ("⊥", "t"), ("\\perp", "t"), ("–", "-"), ("\\pm", "±"),
    ("\\lvert", "|"), ("\\rvert", "|"), ("\\vert", "|"), ("\\langle", "<"), ("\\rangle", ">"),
    ("\\leq", "<"), ("\\le", "<"), ("\\lt", "<"), ("≤", "<"), ("<=", "<"),
    ("pseudorapidity", "eta"), ("rapidity", "y"), ("etarap", "eta"), ("yrap", "y"),
];

/// In lower case, with one spelling for each symbol, and without markup or spaces.
pub(super) fn plain(label: &str) -> String {
    let unmarked = MARKUP.iter().fold(label.to_lowercase(), |text, markup| text.replace(markup, ""));
    let mut text = SPELLINGS.iter().fold(unmarked, |text, (other, usual)| text.replace(other, usual));
    text.retain(|c| !c.is_whitespace() && !"${}_\\#".contains(c));
    text
}

/// How many of a label's unit of momentum make a GeV.
pub(super) fn units_per_gev(label: &str) -> Option<f64> {
    let label = label.to_lowercase();
    let unit = |word| [("gev", 1.0), ("mev", 1e3), ("tev", 1e-3)].into_iter().find(|(name, _)| *name == word);
    label.split(|c: char| !c.is_ascii_alphabetic()).find_map(|word| unit(word.trim_matches('c'))).map(|(_, size)| size)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    /// `folded` stands for |η| or |y|.
    Rapidity {
        axis: Axis,
        folded: bool,
    },
    Pt,
}

impl Variable {
    pub fn of(label: &str) -> Option<Self> {
        let label = plain(label);
        let inside = label.strip_prefix("abs(").or(label.strip_prefix('|'));
        let folded = inside.is_some();
        let name = inside.unwrap_or(&label);
        let (stem, rest) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(name.len()));
        let is_formula = rest.starts_with(['-', '+', '*', '/']) || rest.starts_with("^2");
        if is_formula && !(rest.starts_with('/') && units_per_gev(rest).is_some()) {
            return None;
        }
        let suffixes = ["lab", "cms", "cm", "range", "gev", "mev"];
        match suffixes.iter().find_map(|suffix| stem.strip_suffix(suffix)).unwrap_or(stem) {
            "eta" => Some(Self::Rapidity { axis: Axis::Eta, folded }),
            "y" => Some(Self::Rapidity { axis: Axis::Y, folded }),
            "pt" | "transversemomentum" => Some(Self::Pt),
            _ => None,
        }
    }
}

/// A number of particles per unit of η or y, and perhaps of pT.
#[derive(Clone, Copy)]
pub(super) struct Yield {
    pub observable: Observable,
    pub axis: Axis,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Factor {
    Count,
    PerEta,
    PerY,
    PerPt,
    TwoPi,
    Pt,
    Energy,
    PerMomentumCubed,
}

/// A word comes before the shorter ones that it starts with. `None` changes nothing.
#[rustfmt::skip]
const WORDS: [(&str, Option<Factor>); 27] = [
    ("d3n", Some(Factor::Count)), ("d2n", Some(Factor::Count)), ("dn", Some(Factor::Count)),
    ("dabseta", Some(Factor::PerEta)), ("deta", Some(Factor::PerEta)),
    ("dabsy", Some(Factor::PerY)), ("dy", Some(Factor::PerY)),
    ("dpt", Some(Factor::PerPt)), ("2pi", Some(Factor::TwoPi)), ("pt", Some(Factor::Pt)),
    ("dp3", Some(Factor::PerMomentumCubed)), ("d3p", Some(Factor::PerMomentumCubed)), ("e", Some(Factor::Energy)),
    ("nevents", None), ("nevent", None), ("nevts", None), ("nevt", None), ("nev", None), ("ninel", None), ("n", None),
    ("charged", None), ("chgd", None), ("chg", None), ("ch", None), ("c2", None), ("c", None), ("1", None),
];

impl Yield {
    pub fn of(label: &str) -> Option<Self> {
        use Factor::{Count, Energy, PerEta, PerMomentumCubed, PerPt, PerY, Pt, TwoPi};

        let mut text = plain(label);
        text.retain(char::is_alphanumeric);
        let (mut rest, unit) = text.split_at(text.find("gev").or(text.find("mev")).unwrap_or(text.len()));
        if !unit.chars().all(|c| "gmevc123".contains(c)) {
            return None;
        }
        let mut factors = Vec::new();
        while !rest.is_empty() {
            let (word, factor) = WORDS.iter().find(|(word, _)| rest.starts_with(word))?;
            factors.extend(factor);
            rest = &rest[word.len()..];
        }
        factors.sort_unstable();
        let observable = match factors[..] {
            [Count, PerEta | PerY] => Observable::Dndeta,
            [Count, PerEta | PerY, PerPt] => Observable::Pt,
            [Count, PerEta | PerY, PerPt, TwoPi, Pt] | [Count, Energy, PerMomentumCubed] => Observable::InvariantPt,
            _ => return None,
        };
        Some(Self { observable, axis: if factors.contains(&PerEta) { Axis::Eta } else { Axis::Y } })
    }
}

/// Whether a label is differential in |η| or |y|, which taken literally sums both signs.
pub(super) fn is_per_folded_unit(label: &str) -> bool {
    let label = plain(label).replace('(', "");
    ["d|eta", "d|y", "dabseta", "dabsy"].iter().any(|differential| label.contains(differential))
}
