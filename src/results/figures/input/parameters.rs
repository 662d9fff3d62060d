//! `parameters.csv` and `samples.csv`.

use super::table::Table;
use crate::Result;
use crate::results::schema::column;

/// A free parameter or a derived number of one part.
pub struct Number {
    pub part: String,
    pub key: String,
    pub value: f64,
    pub error: f64,
}

pub fn numbers(table: Table) -> Result<Vec<Number>> {
    let [part, key, value, error] = table.require(column::PARAMETERS)?;
    table.collect(|line| {
        let error = if line.text(error).is_empty() { 0.0 } else { line.number(error)? };
        Ok(Number {
            part: line.text(part).to_owned(),
            key: line.text(key).to_owned(),
            value: line.number(value)?,
            error,
        })
    })
}

/// The samples of a posterior.
pub struct Samples {
    pub keys: Vec<String>,
    /// The values of each sample, and its weight.
    pub rows: Vec<(Vec<f64>, f64)>,
}

impl Samples {
    pub fn read(table: Table) -> Result<Self> {
        let [chi2, weight] = table.require([column::CHI2, column::WEIGHT])?;
        let keys = table.names().take(chi2).map(str::to_owned).collect();
        let rows = table.collect(|line| {
            Ok(((0..chi2).map(|column| line.number(column)).collect::<Result<_>>()?, line.number(weight)?))
        })?;
        Ok(Self { keys, rows })
    }
}
