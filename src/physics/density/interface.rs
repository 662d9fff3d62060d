//! What a density has to offer.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use super::thermal::fireball::Fireballs;
use crate::physics::parameters::Setting;

/// A density f(h, y) per dh dy. It is read only while tables are made, and never in a step.
pub trait Density: Any + Debug + Send + Sync {
    /// ln f at fixed rapidities, for one h > 0 after another. It is −∞ where f is 0, and not a number where f is
    /// negative.
    fn columns(&self, rapidities: &[f64]) -> Columns<'_>;

    /// ln ∫ f dh dy. Formulas divide a built-in density by that integral.
    fn ln_norm(&self) -> f64 {
        0.0
    }
}

type Row<'a> = dyn Fn(f64, Range<usize>) -> Vec<f64> + Send + Sync + 'a;

/// A function at fixed rapidities, for one h after another.
pub struct Columns<'a> {
    count: usize,
    row: Box<Row<'a>>,
}

impl<'a> Columns<'a> {
    /// `row` takes h and a range of the `count` rapidities.
    pub fn new(count: usize, row: impl Fn(f64, Range<usize>) -> Vec<f64> + Send + Sync + 'a) -> Self {
        Self { count, row: Box::new(row) }
    }

    pub fn at(&self, h: f64) -> Vec<f64> {
        self.part(h, 0..self.count)
    }

    pub fn part(&self, h: f64, range: Range<usize>) -> Vec<f64> {
        if range.is_empty() { Vec::new() } else { (self.row)(h, range) }
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

/// A density that formulas know by name.
pub struct BuiltIn {
    pub name: &'static str,
    /// Whether it depends on the thermal keys or the flow rapidity.
    pub is_thermal: bool,
    /// Whether it is even about the setting's centre.
    pub is_even: fn(&Setting) -> bool,
    pub make: fn(&Setting, &Fireballs) -> Arc<dyn Density>,
}
