//! The kinds of hadron, and what their PDG codes say of them.

/// A particle together with its antiparticle.
#[derive(Debug, Clone, PartialEq)]
pub struct Species {
    pub name: String,
    pub mass: f64,
    pub fraction: f64,
    /// The PDG code of the particle. A species with the code 0 is a charged meson.
    pub pdg: i32,
}

/// The codes of nuclei have the form 10LZZZAAAI, where L counts their strange quarks.
const NUCLEI: i32 = 1_000_000_000;
const STRANGE_QUARK: i32 = 3;

/// The quarks of a hadron, heaviest first. The first is 0 for a meson, and the first two are 0 for a lepton.
fn quarks(pdg: i32) -> [i32; 3] {
    [1000, 100, 10].map(|place| pdg.abs() / place % 10)
}

/// The baryon number without its sign.
pub fn baryon_number(pdg: i32) -> i32 {
    if pdg.abs() >= NUCLEI { pdg.abs() / 10 % 1000 } else { i32::from(quarks(pdg)[0] > 0) }
}

/// The strangeness without its sign. K⁰_S and K⁰_L count as 1, and φ as 0.
pub fn strangeness(pdg: i32) -> i32 {
    let strange = quarks(pdg).map(|quark| i32::from(quark == STRANGE_QUARK));
    match quarks(pdg) {
        _ if pdg.abs() >= NUCLEI => pdg.abs() / 10_000_000 % 10,
        [0, 0, _] => 0,
        [0, ..] => (strange[1] - strange[2]).abs(),
        _ => strange.iter().sum(),
    }
}

/// The charge in units of e. The code 0 stands for a positive meson.
pub fn charge(pdg: i32) -> i32 {
    let code = pdg.abs();
    let thirds = |quark: i32| if quark % 2 == 0 { 2_i32 } else { -1 };
    let charge = match quarks(code) {
        _ if code == 0 => return 1,
        _ if code >= NUCLEI => code / 10_000 % 1000,
        [0, 0, _] => -i32::from(matches!(code, 11 | 13 | 15)),
        // The heavier quark of a meson with a positive code is up-like, or a down-like antiquark.
        [0, heavy, light] => (thirds(heavy) - thirds(light)).abs() / 3,
        [a, b, c] => (thirds(a) + thirds(b) + thirds(c)) / 3,
    };
    charge * pdg.signum()
}

/// 10LZZZAAAI, or the code of a single nucleon.
pub fn nucleus_code(mass_number: i32, charge_number: i32) -> i32 {
    if mass_number == 1 { 2112 + 100 * charge_number } else { NUCLEI + 10_000 * charge_number + 10 * mass_number }
}

impl Species {
    /// The particle's charge, baryon number and strangeness. K⁰_S and K⁰_L have none.
    pub fn conserved(&self) -> [i32; 3] {
        // Of the particles with positive codes, only the kaons and D_s hold a strange antiquark.
        let has_antiquark = self.pdg.abs() < NUCLEI && matches!(quarks(self.pdg), [0, 3 | 4, _]);
        let strangeness = if has_antiquark { strangeness(self.pdg) } else { -strangeness(self.pdg) };
        let sign = if self.is_own_antiparticle() { 0 } else { self.pdg.signum() };
        [self.charge(), sign * baryon_number(self.pdg), sign * strangeness]
    }

    /// The particle's charge in units of e.
    pub fn charge(&self) -> i32 {
        charge(self.pdg)
    }

    /// Whether it is a meson such as π⁰ or K⁰_S, or the photon.
    pub fn is_own_antiparticle(&self) -> bool {
        let code = self.pdg.abs();
        let has_hidden_flavour = matches!(quarks(code), [0, heavy, light] if heavy == light && heavy > 0);
        (code < NUCLEI && has_hidden_flavour) || matches!(code, 22 | 130 | 310)
    }

    /// The PDG code of the antiparticle.
    pub fn antiparticle(&self) -> i32 {
        if self.is_own_antiparticle() { self.pdg } else { -self.pdg }
    }
}
