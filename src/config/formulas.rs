//! The formulas of a configuration, and `[parameters]`: the user's own numbers in them.

use toml::Value;

use super::Config;
use super::keys::{self, Key, unknown};
use super::value::{Kind, Limits};
use crate::physics::Shapes;
use crate::physics::formula::{Text, is_reserved};
use crate::{Error, Result};

pub const PREFIX: &str = "parameters.";
const LIMITS: Limits = Limits { low: -1e12, high: 1e12, also: None, word: None, size: 0.1 };

/// By origin.
const SHAPES: [[Key; 3]; 2] = [
    [keys::CENTRAL_T, keys::CENTRAL_L, keys::CENTRAL_RHO],
    [keys::FRAGMENTATION_T, keys::FRAGMENTATION_L, keys::FRAGMENTATION_RHO],
];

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

    /// For each process.
    pub(super) fn shapes(&self) -> Result<Vec<Shapes>> {
        let shapes = |keys: [Key; 3], mass: f64| {
            let formula = |key: Key| {
                Text::parse(self.word(key))?.formula(&self.parameters, mass).map_err(|error| error.within(key.name))
            };
            Ok(Shapes { mass, formulas: [formula(keys[0])?, formula(keys[1])?, formula(keys[2])?] })
        };
        SHAPES.iter().flat_map(|&keys| self.species.iter().map(move |species| shapes(keys, species.mass))).collect()
    }

    /// Of what has no effect.
    pub(super) fn formula_warnings(&self) -> Vec<String> {
        let texts: Vec<Text> = SHAPES.as_flattened().iter().flat_map(|&key| Text::parse(self.word(key))).collect();
        let unused = self.parameters.keys().filter(|name| !texts.iter().any(|text| text.mentions(name)));
        let idle = [(keys::CENTRAL_T, keys::CENTRAL_D_T), (keys::FRAGMENTATION_T, keys::FRAGMENTATION_D_T)]
            .into_iter()
            .filter(|&(shape, diffusivity)| self.real(diffusivity).is_infinite() && self.word(shape).parse() != Ok(1.0))
            .map(|(shape, diffusivity)| {
                format!("{} has no effect while {} is inf; give that a finite value", shape.name, diffusivity.name)
            });
        unused.map(|name| format!("no formula uses {PREFIX}{name}")).chain(idle).collect()
    }
}
