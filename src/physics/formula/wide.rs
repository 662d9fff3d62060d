//! Numbers with a range far beyond that of `f64`.
//!
//! A Boltzmann factor is e^(−10⁴) where a colour-glass tail starts, and its slope there is a force. So formulas are
//! evaluated on numbers that keep their exponent apart.

use std::ops::{Add, Div, Mul, Neg};

/// The number factor · e^exponent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wide {
    factor: f64,
    exponent: f64,
}

/// Up to this exponent, e^exponent is an ordinary `f64`.
const ORDINARY: f64 = 700.0;

impl From<f64> for Wide {
    fn from(factor: f64) -> Self {
        Self { factor, exponent: 0.0 }
    }
}

impl Wide {
    /// The number whose logarithm is `exponent`.
    pub fn from_ln(exponent: f64) -> Self {
        if exponent.is_finite() { Self { factor: 1.0, exponent } } else { exponent.exp().into() }
    }

    /// The nearest `f64`, which may be 0 or infinite.
    #[inline]
    pub fn plain(self) -> f64 {
        if self.exponent == 0.0 {
            self.factor
        } else if self.exponent.abs() < ORDINARY {
            self.factor * self.exponent.exp()
        } else {
            self.abs().ln().exp().copysign(self.factor)
        }
    }

    /// The logarithm is −∞ for 0, and not a number for a negative value.
    pub fn ln(self) -> f64 {
        self.factor.ln() + self.exponent
    }

    pub fn is_nan(self) -> bool {
        self.factor.is_nan()
    }

    pub fn abs(self) -> Self {
        Self { factor: self.factor.abs(), ..self }
    }

    pub fn sqrt(self) -> Self {
        Self { factor: self.factor.sqrt(), exponent: self.exponent / 2.0 }
    }

    pub fn cosh(self) -> Self {
        let x = self.plain();
        if x.abs() < ORDINARY { x.cosh().into() } else { Self::from_ln(x.abs()) * 0.5.into() }
    }

    pub fn sinh(self) -> Self {
        let x = self.plain();
        if x.abs() < ORDINARY { x.sinh().into() } else { Self::from_ln(x.abs()) * (0.5 * x.signum()).into() }
    }

    pub fn pow(self, power: f64) -> Self {
        if power == 2.0 {
            return self * self;
        }
        let factor = self.factor.powf(power);
        if self.factor > 0.0 && !factor.is_normal() {
            Self::from_ln(power * self.ln())
        } else if self.exponent == 0.0 {
            factor.into()
        } else {
            Self { factor, exponent: self.exponent * power }
        }
    }

    pub fn is_below(self, other: Self) -> bool {
        (self + -other).factor < 0.0
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { factor: -self.factor, ..self }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            return Self { factor: self.factor + other.factor, ..self };
        }
        let leads = other.factor == 0.0 || (self.factor != 0.0 && self.exponent > other.exponent);
        let (large, small) = if leads { (self, other) } else { (other, self) };
        let rest = Self { factor: small.factor, exponent: small.exponent - large.exponent }.plain();
        Self { factor: large.factor + rest, ..large }
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { factor: self.factor * other.factor, exponent: self.exponent + other.exponent }
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self { factor: self.factor / other.factor, exponent: self.exponent - other.exponent }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_powers_keep_their_logarithm_where_f64_underflows() {
        let tiny = Wide::from_ln(-1e4);
        assert!(((tiny + tiny * 2.0.into()).ln() + 1e4 - 3.0_f64.ln()).abs() < 1e-9);
        assert_eq!((tiny + 0.0.into()).ln(), -1e4);
        assert_eq!((tiny + 1.0.into()).plain(), 1.0);
        assert!((Wide::from(10.0).pow(-1000.0).ln() + 1000.0 * 10.0_f64.ln()).abs() < 1e-9);
        assert!(Wide::from(0.0).is_below(tiny) && tiny.pow(1.5).is_below(tiny));
        assert!((-tiny).ln().is_nan());
    }
}
