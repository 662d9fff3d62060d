//! The numbers that a configuration gives as formulas, with the errors that a fit's covariance gives them.

use crate::Result;
use crate::config::{Config, Covariance};

/// A number that follows from others.
#[derive(Debug, Clone, PartialEq)]
pub struct Derived {
    /// Its key, with the species behind it if it differs between them.
    pub key: String,
    pub value: f64,
    /// There is none without a covariance, or for an infinite value.
    pub error: Option<f64>,
}

/// The change of each derived number as one fitted parameter moves by 1.
fn slopes(config: &Config, key: &str, error: f64, base: &[(String, f64)]) -> Result<Vec<f64>> {
    let (value, ties) = (config.number(key)?, config.holding_ties()?);
    // A move that a bound or a formula forbids is left out, and the difference is then one-sided.
    let moved = |step: f64| {
        let mut moved = config.clone();
        moved.set_number(key, value + step).and_then(|()| moved.follow(&ties)).ok()?;
        Some((step, moved.derived())).filter(|(_, values)| values.len() == base.len())
    };
    let [(back, below), (forth, above)] =
        [-1e-3, 1e-3].map(|share| moved(share * error).unwrap_or((0.0, base.to_vec())));
    Ok(below.iter().zip(&above).map(|(below, above)| (above.1 - below.1) / (forth - back)).collect())
}

/// Errors are propagated linearly.
pub fn derived(config: &Config) -> Result<Vec<Derived>> {
    let base = config.derived();
    let mut variances: Option<Vec<f64>> = None;
    if let Some(Covariance { keys, matrix }) = config.covariance().filter(|_| !base.is_empty()) {
        let moving: Vec<usize> = (0..keys.len()).filter(|&i| matrix[i][i] > 0.0).collect();
        let columns = moving.iter().map(|&i| Ok((i, slopes(config, &keys[i], matrix[i][i].sqrt(), &base)?)));
        let columns: Vec<(usize, Vec<f64>)> = columns.collect::<Result<_>>()?;
        let variance = |row: usize| {
            let pairs = columns.iter().flat_map(|a| columns.iter().map(move |b| (a, b)));
            pairs.fold(0.0, |sum, ((i, a), (j, b))| sum + a[row] * matrix[*i][*j] * b[row])
        };
        variances = Some((0..base.len()).map(variance).collect());
    }
    let error =
        |row: usize| Some(variances.as_ref()?[row]).filter(|own| own.is_finite()).map(|own| own.max(0.0).sqrt());
    Ok(base.into_iter().enumerate().map(|(row, (key, value))| Derived { key, value, error: error(row) }).collect())
}
