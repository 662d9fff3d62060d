//! The operators and functions that formulas know.

use super::wide::Wide;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Operator {
    #[inline(always)]
    pub fn apply(self, a: Wide, b: Wide) -> Wide {
        match self {
            Self::Add => a + b,
            Self::Subtract => a + -b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // Powers and extremes could swallow a NaN, which must come to light.
            _ if a.is_nan() || b.is_nan() => f64::NAN.into(),
            Self::Power => a.pow(b.plain()),
            Self::Min if a.is_below(b) => a,
            Self::Max if b.is_below(a) => a,
            Self::Min | Self::Max => b,
        }
    }
}

/// What y → −y does to a function, as far as its form shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    Even,
    Odd,
    Neither,
}

/// A function of one argument.
pub struct Function {
    pub name: &'static str,
    pub parity: Parity,
    pub apply: fn(Wide) -> Wide,
}

const fn function(name: &'static str, parity: Parity, apply: fn(Wide) -> Wide) -> Function {
    Function { name, parity, apply }
}

pub const FUNCTIONS: [Function; 14] = [
    function("exp", Parity::Neither, |x| Wide::from_ln(x.plain())),
    function("ln", Parity::Neither, |x| x.ln().into()),
    function("log10", Parity::Neither, |x| (x.ln() / std::f64::consts::LN_10).into()),
    function("sqrt", Parity::Neither, Wide::sqrt),
    function("abs", Parity::Even, Wide::abs),
    function("sinh", Parity::Odd, Wide::sinh),
    function("cosh", Parity::Even, Wide::cosh),
    function("tanh", Parity::Odd, |x| x.plain().tanh().into()),
    function("asinh", Parity::Odd, |x| x.plain().asinh().into()),
    function("sin", Parity::Odd, |x| x.plain().sin().into()),
    function("cos", Parity::Even, |x| x.plain().cos().into()),
    function("atan", Parity::Odd, |x| x.plain().atan().into()),
    function("erf", Parity::Odd, |x| libm::erf(x.plain()).into()),
    function("valence", Parity::Neither, |x| valence_quarks(x.plain()).into()),
];

/// x u_v + x d_v of MRST2001 LO at its input scale, Phys. Lett. B 531 (2002) 216. It is 0 from x = 1 on.
pub fn valence_quarks(x: f64) -> f64 {
    if x >= 1.0 {
        return 0.0;
    }
    let (ln_x, ln_rest, root) = (x.ln(), (1.0 - x).ln(), x.sqrt());
    0.474 * (0.30 * ln_x + 3.12 * ln_rest).exp() * (1.0 - 1.32 * root + 19.56 * x)
        + 0.668 * (0.43 * ln_x + 4.03 * ln_rest).exp() * (1.0 - 0.83 * root + 7.68 * x)
}
