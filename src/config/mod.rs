//! The configuration: a preset, then a file, then single keys.

mod aside;
mod binning;
mod data;
mod data_sets;
mod file;
mod formulas;
mod free;
pub mod keys;
mod model;
mod presets;
mod species;
mod value;

use std::collections::HashMap;
use std::path::Path;

use toml::Value;

use aside::Aside;
pub use data::{Data, check_species, file_stem};
pub use data_sets::repeated_rows;
pub use file::FORMAT_VERSION;
pub use free::{Covariance, Free};
use keys::Key;
pub use value::{interval, real};

use crate::monte_carlo::{Scheme, Settings, Techniques};
use crate::physics::Species;
use crate::physics::formula::Parameters;
use crate::spectrum::Interval;
use crate::{Error, Result};

/// Everything that defines a run: the model's parameters, the bins, the data and the run's settings.
///
/// The manual's page on the configuration lists the keys.
#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// Every key's value, checked and in its one canonical form.
    values: HashMap<&'static str, Value>,
    parameters: Parameters,
    species: Vec<Species>,
    data: Vec<Data>,
    /// Left by a fit, for as long as its parameters stand.
    covariance: Option<Covariance>,
    /// The nuclei that the multiplicities were given for, and those multiplicities.
    basis: Aside<([u64; 2], [f64; 3])>,
}

impl Config {
    /// A configuration that is compiled in, such as `pbpb2760` or `pbpb5020`.
    pub fn preset(name: &str) -> Result<Self> {
        Self::from_toml(presets::text(name)?, Path::new(""))
    }

    /// Reads a TOML file, which may give only what differs from a preset.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = crate::measurements::text::read(path)?;
        Self::from_toml(&text, path.parent().unwrap_or(Path::new(""))).map_err(|error| error.within(path.display()))
    }

    /// What the command line takes as CONFIG: a TOML file, a result folder or a preset.
    pub fn find(name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        let is_a_word = name.extension().is_none() && name.components().count() == 1;
        match name.to_str() {
            Some(word) if is_a_word && !name.is_file() && (presets::text(word).is_ok() || !name.exists()) => {
                Self::preset(word)
            }
            _ if name.is_dir() && name.join("config.toml").is_file() => Self::load(name.join("config.toml")),
            _ if name.join("fit.json").is_file() => Err(Error::new(
                format!("{} holds a joint fit, which has several configurations", name.display()),
                "name the folder of one of its parts",
            )),
            _ => Self::load(name),
        }
    }

    /// The value of a key, as TOML that [`Self::set`] takes.
    pub fn get(&self, key: &str) -> Result<String> {
        let name = key.trim().to_lowercase();
        let field = |table: toml::Table, field: &str| {
            table.get(field).cloned().ok_or_else(|| keys::unknown("key", field, table.keys().map(String::as_str)))
        };
        let value = match name.split_once('.').unwrap_or((&name, "")) {
            ("species", "") => self.species.iter().map(species::to_toml).collect::<Vec<_>>().into(),
            ("data", "") => self.data.iter().map(Data::to_toml).collect::<Vec<_>>().into(),
            ("species", _) => {
                let (index, last) = species::locate(&self.species, &name)?;
                field(species::to_toml(&self.species[index]), last)?
            }
            ("parameters", own) => self.own_parameter(own)?.0.into(),
            ("data", rest) => {
                let (set, last) = rest.rsplit_once('.').unwrap_or((rest, ""));
                let found = self.data.iter().find(|data| data.name.to_lowercase() == set);
                let names = || self.data.iter().map(|data| data.name.as_str());
                field(found.ok_or_else(|| keys::unknown("data set", set, names()))?.to_toml(), last)?
            }
            _ => self.value(keys::find(&name)?).clone(),
        };
        Ok(value.to_string())
    }

    /// Sets a key by its dotted name, as `--set KEY=VALUE` does.
    pub fn set(&mut self, key: &str, value: impl std::fmt::Display) -> Result<()> {
        self.assign(&key.trim().to_lowercase(), &value::from_text(&value.to_string()), Path::new(""))
    }
}

#[doc(hidden)]
impl Config {
    /// The keys that hold the whole configuration.
    pub fn keys(&self) -> Vec<String> {
        keys::ALL
            .iter()
            .map(|key| key.name)
            .chain(["species", "data"])
            .map(str::to_owned)
            .chain(self.parameters.keys().map(|name| [formulas::PREFIX, name].concat()))
            .collect()
    }

    /// Files are found from `folder`.
    fn assign(&mut self, name: &str, value: &Value, folder: &Path) -> Result<()> {
        let old = self.covariance.as_ref().and_then(|_| self.number(name).ok());
        match name {
            "species" => self.species = species::list(value)?,
            "data" => self.set_data(data::list(value, folder)?),
            _ if name.starts_with("data.") => data::assign(&mut self.data, name, value, folder)?,
            _ if name.starts_with(formulas::PREFIX) => {
                self.assign_parameter(&name[formulas::PREFIX.len()..], value).map_err(|error| error.within(name))?;
            }
            _ if name.starts_with("species.") => species::assign(&mut self.species, name, value)?,
            _ => {
                let key = keys::find(name)?;
                self.values.insert(key.name, key.kind.canonical(value).map_err(|error| error.within(name))?);
            }
        }
        self.orient_data();
        let changed = self.covariance.is_some() && (name == "species" || self.number(name).ok() != old);
        let is_touched =
            |key: &String| key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        self.covariance.take_if(|covariance| changed && covariance.keys.iter().any(is_touched));
        Ok(())
    }

    fn value(&self, key: Key) -> &Value {
        &self.values[key.name]
    }

    /// Nothing if the key holds its word, such as `auto`.
    pub fn optional(&self, key: Key) -> Option<f64> {
        self.value(key).as_float()
    }

    /// Of a key that has no word.
    pub fn real(&self, key: Key) -> f64 {
        self.optional(key).unwrap_or(f64::NAN)
    }

    pub fn count(&self, key: Key) -> Option<u64> {
        value::count(self.value(key))
    }

    pub fn word(&self, key: Key) -> &str {
        self.value(key).as_str().unwrap_or_default()
    }

    pub fn flag(&self, key: Key) -> bool {
        self.value(key).as_bool() == Some(true)
    }

    pub fn reals(&self, key: Key) -> Vec<f64> {
        self.value(key).as_array().into_iter().flatten().filter_map(Value::as_float).collect()
    }

    pub fn words(&self, key: Key) -> Vec<&str> {
        self.value(key).as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    }

    pub fn set_words(&mut self, key: Key, words: impl IntoIterator<Item = String>) {
        self.values.insert(key.name, Value::Array(words.into_iter().map(Value::String).collect()));
    }

    pub fn window(&self, key: Key) -> Option<Interval> {
        <[f64; 2]>::try_from(self.reals(key)).ok().map(|[low, high]| Interval::new(low, high))
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self) -> Vec<String> {
        let total: f64 = self.species.iter().map(|species| species.fraction).sum();
        let fractions = ((total - 1.0).abs() > 1e-6).then(|| {
            format!("the species' fractions add up to {total:.4}, so a source gives that many times its multiplicity")
        });
        self.data_warnings().into_iter().chain(fractions).chain(self.formula_warnings()).collect()
    }

    pub fn settings(&self) -> Settings {
        Settings {
            particles: self.count(keys::PARTICLES),
            steps: self.count(keys::STEPS).map(|steps| steps as usize),
            precision: self.optional(keys::PRECISION),
            scheme: if self.word(keys::SCHEME) == "euler" { Scheme::Euler } else { Scheme::Heun },
            seed: self.count(keys::SEED).unwrap_or_default(),
            techniques: if self.word(keys::ESTIMATOR) == "histogram" { Techniques::PLAIN } else { Techniques::BEST },
        }
    }
}
