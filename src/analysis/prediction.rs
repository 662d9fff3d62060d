//! A configuration at another energy, by the paper's rules: D_L ∝ y_b and N_gg ∝ y_b³, with the rest kept.

use nalgebra::DMatrix;

use super::fit::{Engine, Guidance, derivative};
use super::spectra::{Spectra, all_bins};
use crate::config::keys;
use crate::config::{Config, Covariance};
use crate::progress::Monitor;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// The keys that the rules change. One that is `same` or a formula follows by itself.
pub fn scaled_keys(config: &Config) -> Vec<String> {
    let mut all = vec![keys::CENTRAL_N.name.to_owned()];
    all.extend(config.sections_of_sources().iter().map(|section| format!("{section}.longitudinal_diffusivity")));
    all.into_iter().filter(|key| config.holds_number(key)).collect()
}

/// What a prediction is for. Each is the text of a key's value, and what is not given stays as it is.
#[derive(Debug, Clone, Default)]
pub struct Target {
    pub sqrt_s_nn: Option<String>,
    pub participants: Option<String>,
    pub centrality: Option<String>,
}

impl Target {
    pub fn applied_to(&self, config: &Config) -> Result<Config> {
        if self.sqrt_s_nn.is_none() && self.participants.is_none() {
            return Err(Error::new("there is nothing to predict", "give --sqrt-s-nn or --participants"));
        }
        let mut predicted =
            predict(config, &self.sqrt_s_nn.clone().map_or_else(|| config.get(keys::SQRT_S_NN.name), Ok)?)?;
        self.participants.iter().try_for_each(|count| predicted.set(keys::PARTICIPANTS.name, count))?;
        // The old class would mislabel the new participants.
        let class = self.centrality.as_deref().or(self.participants.as_ref().map(|_| keys::CENTRALITY.default));
        class.map_or(Ok(()), |class| predicted.set(keys::CENTRALITY.name, class)).map(|()| predicted)
    }

    /// A warning if other participants are asked for, and the multiplicities do not depend on them.
    pub fn without_a_law(&self, config: &Config) -> Result<Option<Warning>> {
        let Some(participants) = &self.participants else { return Ok(None) };
        let mut moved = config.clone();
        moved.set(keys::PARTICIPANTS.name, participants)?;
        let (old, new) = (config.model()?, moved.model()?);
        let text = "no multiplicity depends on the participants; give one as a formula, such as \"n * participants^a\", and fit that";
        let is_idle = old.participants != new.participants && old.total_hadrons() == new.total_hadrons();
        Ok(is_idle.then(|| Warning::new(Kind::Configuration, text)))
    }
}

/// The configuration has none of the old energy's data. A covariance is carried along, and so are the ties that hold.
pub fn predict(config: &Config, sqrt_s_nn: &str) -> Result<Config> {
    let mut predicted = config.clone();
    predicted.set(keys::SQRT_S_NN.name, sqrt_s_nn)?;
    predicted.set_data(Vec::new());
    predicted.number(keys::SQRT_S_NN.name).and(config.number(keys::SQRT_S_NN.name))?;
    let ratio = predicted.collision().beam_rapidity() / config.collision().beam_rapidity();
    let scaled = scaled_keys(config);
    let factor = |key: &String| match key.as_str() {
        name if name == keys::SQRT_S_NN.name => 0.0,
        _ if !scaled.contains(key) => 1.0,
        name if name == keys::CENTRAL_N.name => ratio.powi(3),
        _ => ratio,
    };
    for key in &scaled {
        predicted.set_number(key, factor(key) * config.number(key)?)?;
    }
    predicted.follow(&config.holding_ties()?)?;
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

/// A warning if a fit's covariance leaves out a parameter that no bound holds, as those of format 1 may.
pub fn incomplete_covariance(config: &Config) -> Option<Warning> {
    let Covariance { keys, matrix } = config.covariance()?;
    let is_inside = |key: &str| {
        let (free, value) =
            (config.free_parameters().ok()?.into_iter().find(|free| free.key == key)?, config.number(key).ok()?);
        Some(free.bounds.low < value && value < free.bounds.high)
    };
    let (_, key) = keys.iter().enumerate().find(|(i, key)| matrix[*i][*i] == 0.0 && is_inside(key) == Some(true))?;
    Some(Warning::new(
        Kind::Stored,
        format!(
            "the stored covariance leaves out {key}, so the band may be too narrow; `fit` renews it from this result"
        ),
    ))
}

/// ∂model/∂parameter, with a row for each of [`all_bins`] but the totals. Those have no band, and would need the neutral
/// hadrons.
fn slopes(config: &Config, covariance: &Covariance, monitor: &Monitor) -> Result<DMatrix<f64>> {
    let bins: Vec<_> = all_bins(config)?.into_iter().filter(|bin| bin.total.is_none()).collect();
    let engine = Engine::new(std::slice::from_ref(config), &bins, Guidance::Freely)?;
    let (base, ties) = (engine.values(0, &config.model()?, monitor)?, config.holding_ties()?);
    let mut slopes = DMatrix::zeros(base.len(), covariance.keys.len());
    for (index, key) in covariance.keys.iter().enumerate().filter(|(i, _)| covariance.matrix[*i][*i] > 0.0) {
        let at = [config.number(key)?, covariance.matrix[index][index].sqrt()];
        let column = derivative(&config.bounded(key)?, at, &base, |value| {
            let mut moved = config.clone();
            moved.set_number(key, value).and_then(|()| moved.follow(&ties))?;
            engine.values(0, &moved.model()?, monitor)
        })?;
        slopes.column_mut(index).copy_from_slice(&column);
    }
    Ok(slopes)
}

/// Gives every estimate its band, √(J C Jᵀ), if the configuration has a covariance C.
pub fn add_band(config: &Config, spectra: &mut Spectra, monitor: &Monitor) -> Result<()> {
    /// A band that is wider than this part of its value is cut off by 0, and so is not symmetric.
    const WIDEST: f64 = 0.3;
    let Some(covariance) = config.covariance() else { return Ok(()) };
    let (size, slopes) = (covariance.keys.len(), slopes(config, covariance, monitor)?);
    let spread = &slopes * DMatrix::from_vec(size, size, covariance.matrix.concat());
    // A parameter whose error exceeds its size moves the model far beyond its slope.
    let is_loose = |&i: &usize| {
        let (key, error) = (&covariance.keys[i], covariance.matrix[i][i].sqrt());
        config
            .bounded(key)
            .is_ok_and(|free| config.number(key).is_ok_and(|value| error > 1.5 * value.abs().max(free.size)))
    };
    let (loose, mut culprit): (Vec<usize>, _) = ((0..size).filter(is_loose).collect(), None);
    let peak = spectra.dndeta.iter().map(|(_, estimate)| estimate.value).fold(0.0, f64::max);
    for (row, (bin, estimate)) in spectra.rows_mut().enumerate() {
        let variance = spread.row(row).dot(&slopes.row(row)).max(0.0);
        estimate.band = Some(variance.sqrt());
        let leads = |&&i: &&usize| spread[(row, i)].powi(2) / covariance.matrix[i][i] > 0.25 * variance;
        if bin.pt.is_none() && estimate.value > 0.1 * peak {
            culprit = culprit.or(loose.iter().find(leads).map(|&i| &covariance.keys[i]));
        }
    }
    let relative = spectra.used().into_iter().filter_map(|estimate| Some(estimate.band? / estimate.value.abs()));
    let cause = match (relative.fold(0.0, f64::max), culprit) {
        (widest, _) if widest > WIDEST => format!("reaches {:.0} % of the model", 100.0 * widest),
        (_, Some(key)) => format!("rests on {key}, whose error exceeds its size"),
        _ => return Ok(()),
    };
    spectra.warn([Warning::new(Kind::Fit, format!(
        "the band {cause}; the model is not linear over so wide a range, so take it as a rough size only, or fix or \
         bound what the data leave free and fit again"
    ))]);
    Ok(())
}
