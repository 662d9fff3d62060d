//! The form of `vocabulary.toml`, which explains its own entries.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

pub static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| toml::from_str(include_str!("vocabulary.toml")).expect("the compiled-in vocabulary is valid"));

type Spellings<Meaning> = BTreeMap<Meaning, Vec<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vocabulary {
    pub tev: Vec<f64>,
    pub ordinary_words: Vec<String>,
    pub before_a_variable: Vec<String>,
    pub after_a_variable: Vec<String>,
    pub html_blocks: Vec<String>,
    pub html_styles: Vec<String>,
    pub elements: String,
    pub systems: Vec<String>,
    pub between_nuclei: Vec<String>,
    pub nuclei: Vec<Isotope>,
    pub markup: Spellings<String>,
    pub formula: Spellings<Term>,
    pub words: Spellings<Term>,
    pub other: Spellings<String>,
    pub divisors: BTreeMap<String, Divisor>,
    pub units: Units,
    pub charges: Spellings<Charge>,
    pub particles: BTreeMap<String, Particle>,
    pub errors: Spellings<ErrorTerm>,
    pub sheets: Sheets,
}

#[derive(Deserialize)]
pub struct Isotope {
    pub symbol: String,
    pub a: u32,
    pub z: i32,
    pub names: Vec<String>,
}

#[derive(Deserialize, PartialEq)]
pub struct Divisor {
    pub is: String,
    pub scale: String,
    pub names: Vec<String>,
}

#[derive(Deserialize)]
pub struct Units {
    pub per_gev: BTreeMap<String, f64>,
    pub energy: Vec<String>,
    pub momentum: Vec<String>,
    pub squared: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Particle {
    pub called: String,
    pub stand_in: Option<String>,
    #[serde(default)]
    pub stems: Vec<String>,
    pub names: Spellings<Charge>,
}

impl Particle {
    /// Whether its spellings tell the particle from its antiparticle.
    pub fn has_signs(&self) -> bool {
        !self.stems.is_empty() || self.names.contains_key(&Charge::Minus)
    }
}

#[derive(Deserialize)]
pub struct Sheets {
    pub particle_columns: Vec<String>,
    pub summary_rows: Vec<String>,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub enum Charge {
    Plus,
    Minus,
    Both,
    /// Both are named, but perhaps for different columns.
    PlusAndMinus,
    /// "Protons" often include antiprotons.
    PerhapsPlus,
    Unstated,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
#[rustfmt::skip]
pub enum Term {
    // What a yield counts, what it is differential in, and its other factors.
    Count, CrossSection, OfCharged,
    PerEta, PerY, PerAbsEta, PerAbsY, PerPt, PerMt, PerPtSquared, PerPtArea, PerPhi, PerMomentumCubed,
    Energy, TwoPi, Pi, Number, Events, Light, Barn,
    // Quantities in words.
    Invariant, EtaDensity, YDensity, Ratio, MeanPt, Scaled, Per,
    // Variables and their frames.
    Pt, Mt, KineticMt, Mass, Eta, Y, Abs, Bins, Beam, Frame, Lab, Cm,
    // The names of qualifiers.
    SqrtS, LabEnergy, Reaction, System, Particle, Charge, Centrality,
    // Charges, and small words.
    Positive, Negative, Averaged, Summed, Percent, To, And, Filler,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
#[rustfmt::skip]
pub enum ErrorTerm {
    // The kinds of error.
    Total, Stat, Sys, Uncorrelated, Correlated, Global, Error,
    // How an error is written.
    Up, Down, Plus, Percent, Relative, Filler,
}
