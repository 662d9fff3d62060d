//! The covariance that a fit leaves in a configuration.

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Covariance {
    pub keys: Vec<String>,
    pub matrix: Vec<Vec<f64>>,
}

impl Covariance {
    pub(super) fn from_toml(value: Value) -> Result<Self> {
        let remedy = "restore the section as the fit wrote it, or delete it";
        let covariance: Self =
            value.try_into().map_err(|error: toml::de::Error| Error::new(error.message(), remedy))?;
        let size = covariance.keys.len();
        let is_row =
            |(i, row): (usize, &Vec<f64>)| row.len() == size && row.iter().all(|x| x.is_finite()) && row[i] >= 0.0;
        if covariance.matrix.len() != size || !covariance.matrix.iter().enumerate().all(is_row) {
            return Err(Error::new(format!("the matrix is not a covariance of {size} parameters"), remedy));
        }
        Ok(covariance)
    }

    pub(super) fn to_toml(&self) -> Value {
        let entries =
            [("keys".to_owned(), self.keys.clone().into()), ("matrix".to_owned(), self.matrix.clone().into())];
        Value::Table(entries.into_iter().collect())
    }
}
