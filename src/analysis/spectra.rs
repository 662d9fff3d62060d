//! The spectra that a configuration asks for, from either engine.

use super::comparison::Comparison;
use super::curves;
use super::lean::against_the_model;
use super::totals::Totals;
use crate::Result;
use crate::config::{Config, keys};
use crate::spectrum::{Bin, Estimate, Table};

/// The result of [`simulate`](crate::simulate) or [`solve`](crate::solve).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spectra {
    /// dN/dη
    pub dndeta: Table,
    /// d²N/dpT dη in 1/GeV, pT running fastest.
    pub pt_eta: Table,
    /// dN/dy. It is empty for shards and checkpoints of format 1.
    pub dndy: Table,
    /// On fine bins in the windows of the measured pT spectra.
    #[doc(hidden)]
    pub curves: Table,
    #[doc(hidden)]
    pub totals: Option<Totals>,
    /// One for each data set.
    pub comparisons: Vec<Comparison>,
    /// What limits the accuracy, if anything does.
    pub warnings: Vec<String>,
}

/// The bins of dN/dη, of d²N/dpT dη and of each data set, one after the other. A tally of format 1 has no others.
pub fn bins_of_format_1(config: &Config) -> Result<Vec<Bin>> {
    let measured = config.data().iter().flat_map(|data| &data.set.points).map(|point| point.bin.clone());
    Ok(config.bins()?.into_iter().take(2).flatten().chain(measured).collect())
}

/// The same, and then those of dN/dy, of the figures' curves and of the totals.
pub fn all_bins(config: &Config) -> Result<Vec<Bin>> {
    let [.., dndy] = config.bins()?;
    Ok([bins_of_format_1(config)?, dndy, curves::bins(config), Totals::bins(&config.model()?)].concat())
}

impl Spectra {
    /// From the estimates for [`all_bins`].
    #[doc(hidden)]
    pub fn new(config: &Config, estimates: Vec<Estimate>) -> Result<Self> {
        let mut estimates = estimates.into_iter();
        let mut table = |bins: Vec<Bin>| -> Table { bins.into_iter().zip(&mut estimates).collect() };
        let ([dndeta, pt_eta, dndy], model) = (config.bins()?, config.model()?);
        let (dndeta, pt_eta) = (table(dndeta), table(pt_eta));
        let comparisons = config.data().iter().map(|data| {
            let bins = data.set.points.iter().map(|point| point.bin.clone()).collect();
            Comparison::new(data, config.real(keys::THRESHOLD), table(bins))
        });
        let (comparisons, dndy): (Vec<Comparison>, _) = (comparisons.collect(), table(dndy));
        let curves = table(curves::bins(config));
        let totals = Totals::new(&model, &estimates.collect::<Vec<_>>());
        let lacking = "shards and checkpoints of format 1 hold no dN/dy and no totals; a new run gives them";
        let mut warnings = totals.as_ref().map_or_else(|| vec![lacking.to_owned()], |totals| totals.warnings(&model));
        for (data, comparison) in config.data().iter().zip(&comparisons) {
            let values: Vec<(usize, f64)> = comparison.model.iter().map(|row| row.1.value).enumerate().collect();
            warnings.extend(against_the_model(data, &values));
        }
        Ok(Self { dndeta, pt_eta, dndy, curves, totals, comparisons, warnings })
    }

    /// Summed over the data sets.
    pub fn chi2(&self) -> f64 {
        self.comparisons.iter().fold(0.0, |sum, comparison| sum + comparison.chi2)
    }

    /// The number of points in χ².
    pub fn points(&self) -> usize {
        self.comparisons.iter().map(|comparison| comparison.points).sum()
    }

    /// The estimates whose precision matters: those that enter χ², and every row that only asks for the model.
    /// Without any, dN/dη down to 1 % of its peak.
    #[doc(hidden)]
    pub fn used(&self) -> Vec<&Estimate> {
        let rows = self.comparisons.iter().flat_map(|comparison| {
            let rows = comparison.model.iter().zip(&comparison.pulls);
            rows.filter(|(_, pull)| pull.is_some() || comparison.points == 0).map(|((_, estimate), _)| estimate)
        });
        let used: Vec<&Estimate> = rows.collect();
        if used.is_empty() { self.bulk() } else { used }
    }

    /// In the order of [`all_bins`].
    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut (Bin, Estimate)> {
        let compared = self.comparisons.iter_mut().map(|comparison| &mut comparison.model);
        [&mut self.dndeta, &mut self.pt_eta]
            .into_iter()
            .chain(compared)
            .chain([&mut self.dndy, &mut self.curves])
            .flatten()
    }

    pub(super) fn bulk(&self) -> Vec<&Estimate> {
        let estimates = self.dndeta.iter().map(|(_, estimate)| estimate);
        let peak = estimates.clone().map(|estimate| estimate.value).fold(0.0, f64::max);
        estimates.filter(|estimate| estimate.value >= 0.01 * peak).collect()
    }

    /// The largest relative error of a used bin. One that no particle reached counts as 1.
    #[doc(hidden)]
    pub fn precision(&self) -> f64 {
        largest_error(&self.used())
    }
}

pub(super) fn largest_error(estimates: &[&Estimate]) -> f64 {
    estimates.iter().filter(|e| e.error > 0.0).map(|e| (e.error / e.value).min(1.0)).fold(0.0, f64::max)
}
