//! What `solve` says at a few of the samples. It corrects their χ², which rests on fixed meshes, and gives the bands.

use rayon::prelude::*;

use crate::analysis::fit::Objective;
use crate::analysis::sections::{Contents, Section};
use crate::config::keys;
use crate::inference::posterior::{Memo, Pause, Regression, Samples, Space, regress};
use crate::progress::Monitor;
use crate::{Error, Result, grid};

/// `solve` is run at so many samples at least, and at so many for each parameter.
const FEWEST_POINTS: usize = 40;
const POINTS_A_PARAMETER: usize = 4;
/// The name of its evaluations in the memo.
const SOLVE: u64 = u64::MAX;

/// Linear functions of the coordinates, through the exact values.
pub struct Exact {
    /// The exact χ² less the sampled one.
    surplus: Regression,
    /// The least and the largest surplus that was met.
    range: [f64; 2],
    /// For each part, the model in all its bins.
    spectra: Vec<Regression>,
    pub points: usize,
}

/// For each part, the model in all its bins and then its χ². There is none where `solve` has no model.
fn solved(objective: &Objective, point: &[f64], memo: &Memo, monitor: &Monitor) -> Result<Option<Vec<Vec<f64>>>> {
    let part = |part: usize| {
        memo.get_or([SOLVE, part as u64], point, || {
            let config = objective.problem.config_at(part, point)?;
            let contents = Contents::new(&config, Section::ALL)?;
            let (estimates, _) =
                grid::spectrum(&config.model()?, &contents.bins(&config)?, config.real(keys::RESOLUTION), monitor)?;
            let mut values: Vec<f64> = estimates.into_iter().map(|estimate| estimate.value).collect();
            values.push(objective.chi2_of(part, &values[contents.range(Section::Data).unwrap_or_default()]));
            Ok(values)
        })
    };
    Ok((0..objective.problem.parts.len()).map(part).collect::<Result<Vec<_>>>()?.into_iter().collect())
}

impl Exact {
    pub fn new(objective: &Objective, space: &Space, samples: &Samples, memo: &Memo, pause: Pause) -> Result<Self> {
        let chosen = samples.resampled((POINTS_A_PARAMETER * (space.dimension() + 1)).max(FEWEST_POINTS));
        let (monitor, batch) = (objective.monitor.without_progress(), 4 * rayon::current_num_threads());
        let (mut places, mut surpluses, mut spectra) =
            (Vec::new(), Vec::new(), vec![Vec::new(); objective.problem.parts.len()]);
        for (done, indices) in chosen.chunks(batch).enumerate() {
            pause((done * batch) as f64 / chosen.len() as f64)?;
            let solve = |&index: &usize| solved(objective, &samples.list[index].point, memo, &monitor);
            let results: Vec<_> = indices.par_iter().with_max_len(1).map(solve).collect::<Result<_>>()?;
            for (sample, parts) in
                indices.iter().zip(results).filter_map(|(&index, parts)| Some((&samples.list[index], parts?)))
            {
                let mut chi2 = objective.chi2_of_priors(&sample.point);
                for (all, mut values) in spectra.iter_mut().zip(parts) {
                    chi2 += values.pop().unwrap_or_default();
                    all.push(values);
                }
                places.push(space.coordinates(&sample.point));
                surpluses.push(vec![chi2 - sample.chi2]);
            }
        }
        let fitted = |values: &Vec<Vec<f64>>| {
            let remedy = "narrow the bounds to where `solve` works, or raise grid.resolution";
            regress(&places, values)
                .ok_or_else(|| Error::new("`solve` has no model at most of the posterior's samples", remedy))
        };
        let range = surpluses
            .iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [own[0].min(low), own[0].max(high)]);
        Ok(Self {
            surplus: fitted(&surpluses)?,
            range,
            spectra: spectra.iter().map(fitted).collect::<Result<_>>()?,
            points: places.len(),
        })
    }

    /// The samples with the exact χ², as far as it is known.
    pub fn corrected(&self, space: &Space, samples: &Samples) -> Samples {
        let ([low, high], mut corrected) = (self.range, samples.clone());
        for sample in &mut corrected.list {
            // A sample far from those that were solved gets no more than twice their range.
            sample.chi2 += self
                .surplus
                .value(0, &space.coordinates(&sample.point))
                .clamp(low - (high - low) / 2.0, high + (high - low) / 2.0);
        }
        corrected
    }

    /// The root mean square by which a corrected χ² misses the exact one.
    pub fn mismatch(&self) -> f64 {
        self.surplus.unexplained[0].sqrt()
    }

    /// For each part, the standard deviation of the model in each bin. Its linear part comes from all samples.
    pub fn bands(&self, space: &Space, samples: &Samples) -> Vec<Vec<f64>> {
        let places: Vec<Vec<f64>> = samples.list.iter().map(|sample| space.coordinates(&sample.point)).collect();
        let (_, covariance) = samples.moments(&places);
        self.spectra.iter().map(|part| part.deviations(&covariance)).collect()
    }
}
