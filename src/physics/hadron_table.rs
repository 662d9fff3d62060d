//! The usual hadrons. Their masses are those of the Particle Data Group, Phys. Rev. D 110 (2024) 030001, and for
//! nuclei those of CODATA 2022.

/// A particle together with its antiparticle.
#[derive(Debug, PartialEq)]
pub struct Known {
    /// The name of its species, in configurations and tables.
    pub name: &'static str,
    pub pdg: i32,
    /// In GeV.
    pub mass: f64,
    /// What a figure calls both together, the particle, and the antiparticle.
    pub labels: [&'static str; 3],
}

pub const K0: i32 = 311;
pub const K0_SHORT: i32 = 310;
pub const K0_LONG: i32 = 130;

const fn known(name: &'static str, pdg: i32, mass: f64, labels: [&'static str; 3]) -> Known {
    Known { name, pdg, mass, labels }
}

#[rustfmt::skip]
static TABLE: [Known; 26] = [
    known("pion",        211,      0.139_570_39, ["pions", "π^{+}", "π^{−}"]),
    known("pi0",         111,      0.134_976_8,  ["π^{0}"; 3]),
    known("kaon",        321,      0.493_677,    ["kaons", "K^{+}", "K^{−}"]),
    known("k0",          K0,       0.497_611,    ["K^{0} + ‾{K}^{0}", "K^{0}", "‾{K}^{0}"]),
    known("k0s",         K0_SHORT, 0.497_611,    ["K^{0}_{S}"; 3]),
    known("k0l",         K0_LONG,  0.497_611,    ["K^{0}_{L}"; 3]),
    known("eta",         221,      0.547_862,    ["η mesons"; 3]),
    known("rho0",        113,      0.775_26,     ["ρ^{0}"; 3]),
    known("omega_meson", 223,      0.782_66,     ["ω mesons"; 3]),
    known("phi",         333,      1.019_461,    ["φ mesons"; 3]),
    known("d0",          421,      1.864_84,     ["D^{0} + ‾{D}^{0}", "D^{0}", "‾{D}^{0}"]),
    known("d_plus",      411,      1.869_66,     ["D^{+} + D^{−}", "D^{+}", "D^{−}"]),
    known("jpsi",        443,      3.096_900,    ["J/ψ"; 3]),
    known("proton",      2212,     0.938_272_09, ["protons", "p", "‾{p}"]),
    known("neutron",     2112,     0.939_565_42, ["neutrons", "n", "‾{n}"]),
    known("lambda",      3122,     1.115_683,    ["Λ + ‾{Λ}", "Λ", "‾{Λ}"]),
    known("sigma_plus",  3222,     1.189_37,     ["Σ^{+} + ‾{Σ}^{−}", "Σ^{+}", "‾{Σ}^{−}"]),
    known("sigma0",      3212,     1.192_642,    ["Σ^{0} + ‾{Σ}^{0}", "Σ^{0}", "‾{Σ}^{0}"]),
    known("sigma_minus", 3112,     1.197_449,    ["Σ^{−} + ‾{Σ}^{+}", "Σ^{−}", "‾{Σ}^{+}"]),
    known("xi0",         3322,     1.314_86,     ["Ξ^{0} + ‾{Ξ}^{0}", "Ξ^{0}", "‾{Ξ}^{0}"]),
    known("xi",          3312,     1.321_71,     ["Ξ^{−} + ‾{Ξ}^{+}", "Ξ^{−}", "‾{Ξ}^{+}"]),
    known("omega",       3334,     1.672_45,     ["Ω^{−} + ‾{Ω}^{+}", "Ω^{−}", "‾{Ω}^{+}"]),
    known("deuteron",    1_000_010_020, 1.875_612_95, ["deuterons", "d", "‾{d}"]),
    known("triton",      1_000_010_030, 2.808_921_14, ["tritons", "t", "‾{t}"]),
    known("helium3",     1_000_020_030, 2.808_391_61, ["^{3}He + ^{3}‾{He}", "^{3}He", "^{3}‾{He}"]),
    // It is no hadron, but tables of it are read.
    known("muon",        13,       0.105_658_38, ["muons", "μ^{−}", "μ^{+}"]),
];

/// The entry of a particle or of its antiparticle.
pub fn with_code(pdg: i32) -> Option<&'static Known> {
    TABLE.iter().find(|known| known.pdg == pdg.saturating_abs())
}

pub fn named(name: &str) -> Option<&'static Known> {
    TABLE.iter().find(|known| known.name == name)
}
