//! What a configuration holds, and its values as they were given.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use toml::Value;

use super::aside::Aside;
use super::covariance::Covariance;
use super::data::Data;
use super::keys::{self, Key};
use super::sources::OwnSource;
use super::species::Entry;
use super::value;
use crate::monte_carlo::{Scheme, Settings, Techniques};
use crate::spectrum::Interval;

/// The keys of the user's own numbers begin with this.
pub const PARAMETERS: &str = "parameters.";

/// Everything that defines a run: the model's parameters, the bins, the data and the run's settings.
///
/// The manual's page on the configuration lists the keys.
#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// Every key's value, checked and in its one canonical form.
    pub(super) values: HashMap<&'static str, Value>,
    /// The user's own numbers and formulas, by their names in lower case.
    pub(super) parameters: BTreeMap<String, Value>,
    /// Every spelling in which one of those was assigned.
    pub(super) spellings: Aside<BTreeSet<String>>,
    pub(super) species: Vec<Entry>,
    pub(super) sources: Vec<OwnSource>,
    pub(super) data: Vec<Data>,
    /// A fit leaves it, for as long as its parameters stand.
    pub(super) covariance: Option<Covariance>,
    /// The nuclei that the multiplicities were given for, and those multiplicities.
    pub(super) basis: Aside<([u64; 2], [f64; 3])>,
    /// The file that it was loaded from.
    pub(super) origin: Aside<Option<PathBuf>>,
}

#[doc(hidden)]
impl Config {
    pub(super) fn value(&self, key: Key) -> &Value {
        &self.values[key.name]
    }

    /// The number that a key holds. There is none if it holds a formula, or a word such as `auto`.
    pub fn optional(&self, key: Key) -> Option<f64> {
        self.value(key).as_float()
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

    fn of_beams(&self, [projectile, target]: [Key; 2]) -> [u64; 2] {
        let first = self.count(projectile).unwrap_or_default();
        [first, self.count(target).unwrap_or(first)]
    }

    /// The mass numbers of the projectile and the target.
    pub fn mass_numbers(&self) -> [u64; 2] {
        self.of_beams([keys::MASS_NUMBER, keys::TARGET_MASS])
    }

    pub fn charge_numbers(&self) -> [u64; 2] {
        self.of_beams([keys::CHARGE_NUMBER, keys::TARGET_CHARGE])
    }

    pub fn covariance(&self) -> Option<&Covariance> {
        self.covariance.as_ref()
    }

    pub fn set_covariance(&mut self, covariance: Option<Covariance>) {
        self.covariance = covariance;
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
