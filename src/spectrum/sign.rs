//! Which of a model's hadrons a species' name and a sign stand for.

use crate::physics::Species;
use crate::physics::hadron_table::{self, K0, K0_LONG, K0_SHORT};

/// Which of a species' particles and antiparticles a bin counts. In a bin without a species the charge decides, and
/// the positive hadrons are the particles.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Sign {
    /// Particles and antiparticles together.
    #[default]
    Sum,
    /// Particles alone.
    Particle,
    /// Antiparticles alone.
    Antiparticle,
    /// Particles minus antiparticles.
    Net,
}

#[doc(hidden)]
impl Sign {
    pub const ALL: [Self; 4] = [Self::Sum, Self::Particle, Self::Antiparticle, Self::Net];

    /// The word for it in a table's column `sign`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sum => "sum",
            Self::Particle => "particle",
            Self::Antiparticle => "antiparticle",
            Self::Net => "net",
        }
    }
}

/// Before a species' name, this stands for its particles minus its antiparticles.
pub const NET: &str = "net-";

/// What a bin with a species counts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Counted {
    /// An index into the model's species.
    pub species: usize,
    pub sign: Sign,
    pub factor: f64,
}

impl Counted {
    /// The model's own names come first, `net-NAME` among them. Then the name of a usual hadron finds the species with
    /// its code, and K⁰_S and K⁰_L are each half of K⁰ and its antiparticle.
    pub fn of(name: &str, sign: Sign, all: &[Species]) -> Option<Self> {
        let named = |name: &str| all.iter().position(|species| species.name == name);
        let coded = |pdg: i32| all.iter().position(|species| species.pdg == pdg);
        let whole = |species: usize, sign: Sign| Self { species, sign, factor: 1.0 };
        if let Some(species) = (sign == Sign::Net).then(|| named(&format!("{NET}{name}"))).flatten() {
            return Some(whole(species, Sign::Sum));
        }
        if let Some(species) = named(name) {
            return Some(whole(species, sign));
        }
        if let Some(name) = name.strip_prefix(NET).filter(|_| matches!(sign, Sign::Sum | Sign::Net)) {
            return Self::of(name, Sign::Net, all);
        }
        let pdg = hadron_table::named(name)?.pdg;
        let half = || coded(K0).filter(|_| [K0_SHORT, K0_LONG].contains(&pdg));
        coded(pdg).map(|species| whole(species, sign)).or_else(|| Some(Self { species: half()?, sign, factor: 0.5 }))
    }
}
