//! Which means an estimator uses.

/// The ways to a smaller error. They can be switched one by one, so that a benchmark can show what each gains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(clippy::struct_excessive_bools)]
pub struct Techniques {
    /// In the instant limit, give every bin its probability given Y.
    pub conditional: bool,
    /// Take gq from the particles of qg, and count those of gg at ±y.
    pub mirror: bool,
    /// Share particles out by the channels' variances, where those do not follow their yields.
    pub allocation: bool,
    pub quasi_random: bool,
    /// At finite D_T, split particles that rise in h.
    pub splitting: bool,
    /// At finite D_T, give each particle only the steps that it needs.
    pub strides: bool,
    /// At finite D_T, blur the bins' edges so that counts are smooth in the parameters.
    pub smooth: bool,
}

impl Techniques {
    pub const PLAIN: Self = Self::all(false);
    pub const BEST: Self = Self::all(true);
    /// For events, whose hadrons are independent and have no weights.
    pub const EVENTS: Self = Self { strides: true, ..Self::PLAIN };
    /// For finite differences. Splitting and strides would make the spectrum jump.
    pub const SMOOTH: Self = Self { splitting: false, strides: false, smooth: true, ..Self::BEST };

    const fn all(on: bool) -> Self {
        Self {
            conditional: on,
            mirror: on,
            allocation: on,
            quasi_random: on,
            splitting: on,
            strides: on,
            smooth: false,
        }
    }
}
