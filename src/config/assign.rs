//! Getting and setting a key by its dotted name.

use std::path::Path;

use toml::{Table, Value};

use super::data::{self, Data};
use super::keys::{self, unknown};
use super::plain;
use super::sources::{self, OwnSource};
use super::species::{self, Entry};
use super::store::{Config, PARAMETERS};
use super::value::{self, Kind};
use crate::physics::formula::is_reserved;
use crate::{Error, Result};

impl Config {
    /// The value of a key, as TOML that [`Self::set`] takes.
    pub fn get(&self, key: &str) -> Result<String> {
        let name = key.trim().to_lowercase();
        let field = |table: Table, field: &str| {
            table.get(field).cloned().ok_or_else(|| unknown("key", field, table.keys().map(String::as_str)))
        };
        let value = match name.split_once('.').unwrap_or((&name, "")) {
            ("species", "") => self.species.iter().map(Entry::to_toml).collect::<Vec<_>>().into(),
            ("source", "") => self.sources.iter().map(OwnSource::to_toml).collect::<Vec<_>>().into(),
            ("data", "") => self.data.iter().map(Data::to_toml).collect::<Vec<_>>().into(),
            ("species", _) => {
                let (index, last) = species::locate(&self.species, &name)?;
                field(self.species[index].to_toml(), last)?
            }
            ("source", _) => match sources::locate(&self.sources, &name)? {
                (index, last) if !last.contains('.') => field(self.sources[index].to_toml(), last)?,
                _ => self.numeric(&name)?.value,
            },
            ("parameters", _) => self.numeric(&name)?.value,
            ("data", rest) => {
                let (set, last) = rest.rsplit_once('.').unwrap_or((rest, ""));
                let found = self.data.iter().find(|data| data.name.to_lowercase() == set);
                let names = || self.data.iter().map(|data| data.name.as_str());
                field(found.ok_or_else(|| unknown("data set", set, names()))?.to_toml(), last)?
            }
            _ => self.value(keys::find(&name)?).clone(),
        };
        Ok(value.to_string())
    }

    /// Sets a key by its dotted name, as `--set KEY=VALUE` does.
    pub fn set(&mut self, key: &str, value: impl std::fmt::Display) -> Result<()> {
        let name = key.trim().to_lowercase();
        self.assign(&name, &value::from_text(&value.to_string()), Path::new(""))?;
        if let Some((_, spelling)) = key.trim().split_once('.').filter(|_| name.starts_with(PARAMETERS)) {
            self.spellings.0.insert(spelling.to_owned());
        }
        Ok(())
    }
}

#[doc(hidden)]
impl Config {
    /// The keys that hold the whole configuration.
    pub fn keys(&self) -> Vec<String> {
        let lists = ["species", "source", "data"];
        let parameters = self.parameters.keys().map(|name| [PARAMETERS, name].concat());
        keys::ALL.iter().map(|key| key.name).chain(lists).map(str::to_owned).chain(parameters).collect()
    }

    pub fn set_number(&mut self, name: &str, number: f64) -> Result<()> {
        self.assign(name, &Value::Float(number), Path::new(""))
    }

    /// Files are found from `folder`.
    pub(super) fn assign(&mut self, name: &str, value: &Value, folder: &Path) -> Result<()> {
        let value = &plain::value(name, value);
        let fitted = |config: &Self| -> Vec<Option<f64>> {
            let keys = config.covariance.iter().flat_map(|covariance| &covariance.keys);
            let is_touched =
                |key: &&String| key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
            keys.filter(is_touched).map(|key| config.free_number(key).ok().map(|(value, _)| value)).collect()
        };
        let before = fitted(self);
        match name.split_once('.').unwrap_or((name, "")) {
            ("species", "") => self.species = species::list(value)?,
            ("source", "") => self.sources = sources::list(value)?,
            ("data", "") => self.set_data(data::list(value, folder)?),
            ("species", _) => species::assign(&mut self.species, name, value)?,
            ("source", _) => sources::assign(&mut self.sources, name, value)?,
            ("data", _) => data::assign(&mut self.data, name, value, folder)?,
            ("parameters", own) if name.contains('.') => {
                self.assign_parameter(own, value).map_err(|error| error.within(name))?;
            }
            _ => {
                let key = keys::find(name)?;
                self.values.insert(key.name, key.kind.canonical(value).map_err(|error| error.within(name))?);
            }
        }
        self.orient_data();
        // A covariance belongs to the values that were fitted.
        if fitted(self) != before {
            self.covariance = None;
        }
        Ok(())
    }

    /// Sets a parameter, and creates it if need be.
    fn assign_parameter(&mut self, name: &str, value: &Value) -> Result<()> {
        if !value::is_identifier(name) {
            let remedy = "start with a letter from a to z, and go on with those, digits and _";
            return Err(Error::new("this cannot be a name", remedy));
        }
        if is_reserved(name) {
            return Err(Error::new(format!("`{name}` has a meaning in formulas already"), "choose another name"));
        }
        self.parameters.insert(name.to_owned(), Kind::Real(keys::PARAMETER).canonical(value)?);
        Ok(())
    }
}
