//! The keys that hold a number of the model, or a formula for one. A fit can free those that hold a number.

use toml::Value;

use super::keys::{self, unknown};
use super::store::{Config, PARAMETERS};
use super::value::{Kind, Limits};
use super::{sources, species};
use crate::{Error, Result};

/// The fields whose formulas may differ between species.
const BY_SPECIES: [&str; 7] = [
    "longitudinal_diffusivity",
    "transverse_diffusivity",
    "flow_rapidity",
    "temperature",
    "surface_velocity",
    "flow_exponent",
    "tail_exponent",
];

/// A number of the model, as it was given.
pub struct Numeric {
    /// A number, one of the words of its limits, or a formula.
    pub value: Value,
    pub limits: Limits,
}

impl Numeric {
    pub fn formula(&self) -> Option<&str> {
        self.value.as_str().filter(|text| !self.limits.words.contains(text))
    }
}

/// Whether a key's formula may use `mass`, `baryon` and the like.
pub fn may_differ_by_species(name: &str) -> bool {
    name.starts_with(PARAMETERS) || name.rsplit('.').next().is_some_and(|field| BY_SPECIES.contains(&field))
}

/// The key whose value a key takes while it is `same`.
pub fn followed_by(name: &str) -> String {
    let (section, field) = name.rsplit_once('.').unwrap_or_default();
    format!("{}.{field}", if section == "backward" { "fragmentation" } else { "equilibrium" })
}

#[doc(hidden)]
impl Config {
    /// Whether a key holds a plain number, and not a word or a formula.
    pub fn holds_number(&self, name: &str) -> bool {
        self.numeric(name).is_ok_and(|numeric| numeric.value.is_float())
    }

    /// The sections that have a source's multiplicity and diffusivities.
    pub fn sections_of_sources(&self) -> Vec<String> {
        let fixed = ["central", "fragmentation", "backward"].map(str::to_owned);
        fixed.into_iter().chain(self.sources.iter().map(sources::OwnSource::section)).collect()
    }

    pub(super) fn numeric(&self, name: &str) -> Result<Numeric> {
        let of_kind = |kind: Kind, value: &Value| match kind {
            Kind::Real(limits) if limits.is_parameter() => Some(Numeric { value: value.clone(), limits }),
            _ => None,
        };
        let found = match name.split_once('.').unwrap_or((name, "")) {
            ("parameters", own) => Some(self.own_parameter(own)?),
            ("species", _) => match species::locate(&self.species, name)? {
                (index, "mass") => of_kind(Kind::Real(keys::MASS), &self.species[index].mass),
                (index, "fraction") => of_kind(Kind::Real(keys::FRACTION), &self.species[index].fraction),
                _ => None,
            },
            ("source", _) => match sources::locate(&self.sources, name)? {
                (_, "species") => None,
                (index, field) => match field.strip_prefix("species.") {
                    Some(species) => {
                        let fraction = self.sources[index].fractions().and_then(|own| own.get(species));
                        let remedy = format!("list it in {}.species first", self.sources[index].section());
                        let fraction = fraction.ok_or_else(|| Error::new(format!("`{name}` is not set"), remedy))?;
                        of_kind(Kind::Real(keys::FRACTION), fraction)
                    }
                    None => of_kind(sources::kind_of(field)?, &self.sources[index].values[field]),
                },
            },
            _ => keys::find_parameter(name).map(|key| of_kind(key.kind, self.value(key)))?,
        };
        found.ok_or_else(|| {
            let cause = format!("`{name}` is not a continuous parameter of the model");
            Error::new(cause, "name one such as equilibrium.temperature")
        })
    }

    /// Nothing but the value of `parameters.NAME` tells its order of magnitude.
    fn own_parameter(&self, name: &str) -> Result<Numeric> {
        let Some(value) = self.parameters.get(name) else {
            return Err(if self.parameters.is_empty() {
                Error::new(format!("there is no parameter `{name}`"), format!("give {PARAMETERS}{name} a value first"))
            } else {
                unknown("parameter", name, self.parameters.keys().map(String::as_str))
            });
        };
        let size = value.as_float().filter(|&number| number != 0.0).map_or(keys::PARAMETER.size, |x| x.abs().max(1e-3));
        Ok(Numeric { value: value.clone(), limits: Limits { size, ..keys::PARAMETER } })
    }

    /// The name and the text of every number that is given as a formula.
    pub(super) fn derived_numbers(&self) -> Vec<(String, String)> {
        let mut names: Vec<String> = self.keys();
        for entry in &self.species {
            names.extend(["mass", "fraction"].map(|field| format!("species.{}.{field}", entry.name)));
        }
        for source in &self.sources {
            let fractions = source.fractions().into_iter().flatten().map(|(species, _)| format!("species.{species}"));
            names.extend(
                source.values.keys().cloned().chain(fractions).map(|field| format!("{}.{field}", source.section())),
            );
        }
        let is_text = |name: &String| self.values.get(name.as_str()).is_none_or(Value::is_str);
        let formula = |name: String| Some((self.numeric(&name).ok()?.formula()?.to_owned(), name));
        names
            .into_iter()
            .filter(|name| name.contains('.') && is_text(name))
            .filter_map(formula)
            .map(|(text, name)| (name, text))
            .collect()
    }

    /// The name and the text of every formula of the state: shapes, starts and equilibria.
    pub(super) fn laws(&self) -> Vec<(String, &str)> {
        let fixed = keys::ALL.iter().filter(|key| matches!(key.kind, Kind::Formula));
        let mut laws: Vec<_> = fixed.map(|&key| (key.name.to_owned(), self.word(key))).collect();
        for source in &self.sources {
            let fields = sources::fields().filter(|(_, kind, _)| matches!(kind, Kind::Formula));
            laws.extend(fields.map(|(field, ..)| {
                (format!("{}.{field}", source.section()), source.values[field].as_str().unwrap_or_default())
            }));
        }
        laws
    }
}
