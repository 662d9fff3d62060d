//! A configuration at another energy, by the paper's rules: D_L ∝ y_b and N_gg ∝ y_b³, with the rest kept.

use super::fit::{Engine, derivative};
use super::spectra::all_bins;
use crate::Result;
use crate::progress::Monitor;

use crate::config::{Config, keys};

/// Without the old energy's data. A covariance is carried along.
pub fn predict(config: &Config, sqrt_s_nn: &str) -> Result<Config> {
    let mut predicted = config.clone();
    predicted.set(keys::SQRT_S_NN.name, sqrt_s_nn)?;
    predicted.set_data(Vec::new());
    let ratio = predicted.collision().beam_rapidity() / config.collision().beam_rapidity();
    let rules = [(keys::CENTRAL_D_L, ratio), (keys::FRAGMENTATION_D_L, ratio), (keys::CENTRAL_N, ratio.powi(3))];
    for (key, factor) in rules {
        predicted.set_number(key.name, factor * config.real(key))?;
    }
    let factor = |name: &String| match rules.iter().find(|(key, _)| key.name == name) {
        Some(&(_, factor)) => factor,
        None if name == keys::SQRT_S_NN.name => 0.0,
        None => 1.0,
    };
    let covariance = config.covariance().cloned().map(|mut covariance| {
        let factors: Vec<f64> = covariance.keys.iter().map(factor).collect();
        for (row, row_factor) in covariance.matrix.iter_mut().zip(&factors) {
            row.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry *= row_factor * factor);
        }
        covariance
    });
    predicted.set_covariance(covariance);
    Ok(predicted)
}

/// One standard deviation of the model in each of [`all_bins`], √(J C Jᵀ), if there is a covariance C.
pub fn band(config: &Config, monitor: &Monitor) -> Result<Option<Vec<f64>>> {
    let Some(covariance) = config.covariance() else { return Ok(None) };
    let mut engine = Engine::new(config, &all_bins(config)?)?;
    let (base, ties) = (engine.values(&config.model()?, monitor)?, config.ties()?);
    let mut slopes = Vec::new();
    for (index, key) in covariance.keys.iter().enumerate().filter(|(i, _)| covariance.matrix[*i][*i] > 0.0) {
        let mut parameter = config.bounded(key)?;
        parameter.followers = ties.iter().filter(|tie| tie.1 == *key).map(|tie| tie.0.clone()).collect();
        slopes.push((
            index,
            derivative(config, &parameter, covariance.matrix[index][index].sqrt(), &base, |model| {
                engine.values(model, monitor)
            })?,
        ));
    }
    let variance = |bin: usize| -> f64 {
        let row = |(i, a): &(usize, Vec<f64>)| -> f64 {
            slopes.iter().map(|(j, b)| a[bin] * covariance.matrix[*i][*j] * b[bin]).sum()
        };
        slopes.iter().map(row).sum()
    };
    Ok(Some((0..base.len()).map(|bin| variance(bin).max(0.0).sqrt()).collect()))
}
