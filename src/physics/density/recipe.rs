//! A density as a user asks for it: a formula, in which built-in densities may stand.

use std::sync::Arc;

use super::built_in::BUILT_IN;
use super::interface::{Columns, Density};
use super::thermal::Fireballs;
use crate::physics::formula::Formula;
use crate::physics::parameters::Setting;

#[derive(Debug, Clone, PartialEq)]
pub struct Recipe {
    pub formula: Formula,
    /// Whether the density is 0 where x+ or x− reaches 1, as the starts of gg, qg and gq are.
    pub is_cut: bool,
}

impl Recipe {
    pub fn is_even(&self, setting: &Setting) -> bool {
        self.formula.is_even() && (!self.is_cut || setting.centre == 0.0)
    }

    /// Whether it depends on the thermal keys or the flow rapidity.
    pub fn is_thermal(&self) -> bool {
        self.formula.densities().any(|index| BUILT_IN[index].is_thermal)
    }

    /// The built-in density that is the whole formula, if one is. It is not cut.
    pub fn bare(&self, setting: &Setting, fireballs: &Fireballs) -> Option<Arc<dyn Density>> {
        self.formula.bare_density().map(|index| (BUILT_IN[index].make)(setting, fireballs))
    }

    pub fn make(&self, setting: &Setting, fireballs: &Fireballs) -> Arc<dyn Density> {
        let part = |index: usize| {
            let density = (BUILT_IN[index].make)(setting, fireballs);
            Part { index, ln_norm: density.ln_norm(), density }
        };
        let parts = self.formula.densities().map(part).collect();
        Arc::new(Written { formula: self.formula.clone(), parts, cut: self.is_cut.then_some(*setting) })
    }
}

/// A built-in density within a formula.
#[derive(Debug)]
struct Part {
    index: usize,
    density: Arc<dyn Density>,
    ln_norm: f64,
}

#[derive(Debug)]
struct Written {
    formula: Formula,
    parts: Vec<Part>,
    cut: Option<Setting>,
}

impl Density for Written {
    fn columns(&self, rapidities: &[f64]) -> Columns<'_> {
        let rows = self.formula.rows(rapidities);
        let parts: Vec<_> = self.parts.iter().map(|part| (part, part.density.columns(rapidities))).collect();
        let rapidities = rapidities.to_vec();
        Columns::new(rapidities.len(), move |h, range| {
            let ln_part = |index: usize| {
                let (part, columns) = parts.iter().find(|(part, _)| part.index == index).expect("each part was made");
                columns.part(h, range.clone()).into_iter().map(|ln_f| ln_f - part.ln_norm).collect()
            };
            let mut values = rows.ln_values(h, range.clone(), ln_part);
            if let Some([low, high]) = self.cut.map(|setting| setting.allowed_rapidities(h)) {
                let outside = values.iter_mut().zip(&rapidities[range]).filter(|(_, y)| **y <= low || **y >= high);
                outside.for_each(|(value, _)| *value = f64::NEG_INFINITY);
            }
            values
        })
    }
}
