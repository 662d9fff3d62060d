//! The formulas of a configuration, and `[parameters]`: the user's own numbers in them.

use toml::Value;

use super::Config;
use super::keys::{self, Key, unknown};
use super::value::{Kind, Limits};
use crate::physics::Shapes;
use crate::physics::formula::{CGC, Formula, Text, is_reserved};
use crate::{Error, Result};

pub const PREFIX: &str = "parameters.";
const LIMITS: Limits = Limits { low: -1e12, high: 1e12, also: None, words: &[], size: 0.1 };

/// By origin.
const SHAPES: [[Key; 3]; 2] = [
    [keys::CENTRAL_T, keys::CENTRAL_L, keys::CENTRAL_RHO],
    [keys::FRAGMENTATION_T, keys::FRAGMENTATION_L, keys::FRAGMENTATION_RHO],
];

const STARTS: [Key; 2] = [keys::CENTRAL_START, keys::FRAGMENTATION_START];

impl Config {
    /// It creates the parameter if need be.
    pub(super) fn assign_parameter(&mut self, name: &str, value: &Value) -> Result<()> {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            return Err(Error::new(
                "this cannot be a name",
                "start with a letter from a to z, and go on with those, digits and _",
            ));
        }
        if is_reserved(name) {
            return Err(Error::new(format!("`{name}` has a meaning in formulas already"), "choose another name"));
        }
        self.parameters.insert(name.to_owned(), Kind::Real(LIMITS).canonical(value)?.as_float().unwrap_or_default());
        Ok(())
    }

    /// The value of `parameters.NAME`. Nothing but that tells its order of magnitude.
    pub(super) fn own_parameter(&self, name: &str) -> Result<(f64, Limits)> {
        let Some(&value) = self.parameters.get(name) else {
            return Err(if self.parameters.is_empty() {
                Error::new(
                    format!("there is no parameter `{name}`"),
                    format!("give it a value with --set {PREFIX}{name}=VALUE"),
                )
            } else {
                unknown("parameter", name, self.parameters.keys().map(String::as_str))
            });
        };
        Ok((value, if value == 0.0 { LIMITS } else { Limits { size: value.abs().max(1e-3), ..LIMITS } }))
    }

    fn formula(&self, key: Key, mass: f64) -> Result<Formula> {
        Text::parse(self.word(key))?.formula(&self.parameters, mass).map_err(|error| error.within(key.name))
    }

    /// By origin, and then by species. A colour-glass start has no formula.
    pub(super) fn starts(&self) -> Result<Vec<Option<Formula>>> {
        let start =
            |key: Key, mass| (!self.word(key).eq_ignore_ascii_case(CGC)).then(|| self.formula(key, mass)).transpose();
        STARTS.iter().flat_map(|&key| self.species.iter().map(move |species| start(key, species.mass))).collect()
    }

    /// In the same order.
    pub(super) fn shapes(&self) -> Result<Vec<Shapes>> {
        let shapes = |keys: [Key; 3], mass: f64| {
            let formula = |key: Key| match self.formula(key, mass)? {
                formula if formula.uses_cgc() => {
                    Err(Error::new(format!("{}: only a start may use `{CGC}`", key.name), "write the shape without it"))
                }
                formula => Ok(formula),
            };
            Ok(Shapes { mass, formulas: [formula(keys[0])?, formula(keys[1])?, formula(keys[2])?] })
        };
        SHAPES.iter().flat_map(|&keys| self.species.iter().map(move |species| shapes(keys, species.mass))).collect()
    }

    /// Of what has no effect.
    pub(super) fn formula_warnings(&self) -> Vec<String> {
        let texts: Vec<Text> =
            SHAPES.as_flattened().iter().chain(&STARTS).flat_map(|&key| Text::parse(self.word(key))).collect();
        let unused = self.parameters.keys().filter(|name| !texts.iter().any(|text| text.mentions(name)));
        let idle = [(keys::CENTRAL_T, keys::CENTRAL_D_T), (keys::FRAGMENTATION_T, keys::FRAGMENTATION_D_T)]
            .into_iter()
            .filter(|&(shape, diffusivity)| self.real(diffusivity).is_infinite() && self.word(shape).parse() != Ok(1.0))
            .filter(|(shape, _)| shape.name == keys::CENTRAL_T.name || self.resolved(keys::BACKWARD_D_T).is_infinite())
            .map(|(shape, diffusivity)| {
                format!("{} has no effect while {} is inf; give that a finite value", shape.name, diffusivity.name)
            });
        unused.map(|name| format!("no formula uses {PREFIX}{name}")).chain(idle).collect()
    }
}
