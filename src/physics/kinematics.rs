//! Transverse rapidity h = asinh(pT/m), rapidity y, and what follows from them.

/// m_N in GeV.
pub const NUCLEON_MASS: f64 = 0.939;

/// y_b = acosh(√s_NN / 2m_N)
pub fn beam_rapidity(sqrt_s_nn: f64) -> f64 {
    (sqrt_s_nn / (2.0 * NUCLEON_MASS)).acosh()
}

/// h = asinh(pT/m)
pub fn transverse_rapidity(pt: f64, mass: f64) -> f64 {
    (pt / mass).asinh()
}

/// sinh η = sinh y / tanh h
pub fn pseudorapidity(h: f64, y: f64) -> f64 {
    (y.sinh() / h.tanh().max(f64::MIN_POSITIVE)).asinh()
}

/// A momentum without its azimuth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Momentum {
    pub pt: f64,
    pub pl: f64,
    pub energy: f64,
}

impl Momentum {
    /// pT = m sinh h, pL = mT sinh y, E = mT cosh y, with mT = m cosh h.
    pub fn new(mass: f64, h: f64, y: f64) -> Self {
        let mt = mass * h.cosh();
        Self { pt: mass * h.sinh(), pl: mt * y.sinh(), energy: mt * y.cosh() }
    }

    /// sinh η = pL / pT
    pub fn pseudorapidity(self) -> f64 {
        (self.pl / self.pt.max(f64::MIN_POSITIVE)).asinh()
    }
}
