//! The spectra that a configuration asks for, from either engine.

use super::comparison::Comparison;
use super::lean::against_the_model;
pub(super) use super::sections::all_bins;
use super::sections::{Contents, Section};
use super::totals::Totals;
use crate::Result;
use crate::config::{Config, Data, keys};
use crate::spectrum::{Bin, Estimate, Table};
use crate::warning::{Kind, Warning};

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
    /// The model on fine bins in the windows of the measured pT spectra.
    #[doc(hidden)]
    pub pt_curves: Table,
    /// dN/dη and dN/dy over the whole range, for each species and sign that is measured.
    #[doc(hidden)]
    pub rapidity_curves: Table,
    #[doc(hidden)]
    pub totals: Option<Totals>,
    /// One for each data set.
    pub comparisons: Vec<Comparison>,
    /// What limits the accuracy, if anything does.
    pub warnings: Vec<String>,
    /// The warnings with their kinds.
    #[doc(hidden)]
    pub causes: Vec<Warning>,
}

impl Spectra {
    /// From the estimates for [`all_bins`].
    #[doc(hidden)]
    #[allow(clippy::needless_pass_by_value, reason = "an engine hands its estimates over")]
    pub fn new(config: &Config, estimates: Vec<Estimate>) -> Result<Self> {
        Self::of_sections(config, &Contents::new(config, Section::ALL)?, &estimates)
    }

    /// From the estimates for the bins of `contents`. A section that it lacks leaves its table empty.
    pub(super) fn of_sections(config: &Config, contents: &Contents, estimates: &[Estimate]) -> Result<Self> {
        let model = config.model()?;
        let estimates_of = |section| &estimates[contents.range(section).unwrap_or_default()];
        let table = |section: Section| -> Result<Table> {
            Ok(section.bins(config)?.into_iter().zip(estimates_of(section).iter().cloned()).collect())
        };
        let mut measured = table(Section::Data)?.into_iter();
        let comparison = |data: &Data| {
            let rows = measured.by_ref().take(data.set.points.len()).collect();
            Comparison::new(data, config.real(keys::THRESHOLD), rows)
        };
        let mut spectra = Self {
            dndeta: table(Section::Dndeta)?,
            pt_eta: table(Section::PtEta)?,
            dndy: table(Section::Dndy)?,
            pt_curves: table(Section::PtCurves)?,
            rapidity_curves: table(Section::RapidityCurves)?,
            totals: Totals::new(&model, estimates_of(Section::Totals)),
            comparisons: config.data().iter().map(comparison).collect(),
            warnings: Vec::new(),
            causes: Vec::new(),
        };
        if let Some(warnings) = spectra.totals.as_ref().map(|totals| totals.warnings(&model)) {
            spectra.warn(warnings);
        }
        if contents.range(Section::Totals).is_none() {
            let lacking = "shards and checkpoints of format 1 hold no dN/dy and no totals; a new run gives them";
            spectra.warn([Warning::new(Kind::Stored, lacking)]);
        }
        let lean = |(data, comparison): (&Data, &Comparison)| {
            let values: Vec<(usize, f64)> = comparison.model.iter().map(|row| row.1.value).enumerate().collect();
            against_the_model(data, &values)
        };
        let leans: Vec<Warning> = config.data().iter().zip(&spectra.comparisons).filter_map(lean).collect();
        spectra.warn(leans);
        Ok(spectra)
    }

    pub(super) fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        self.causes.extend(warnings);
        self.warnings = self.causes.iter().map(|warning| warning.text.clone()).collect();
    }

    /// An engine's warnings come before those of the spectra, since they may be the reason for them.
    pub(super) fn warn_first(&mut self, warnings: Vec<Warning>) {
        let later = std::mem::replace(&mut self.causes, warnings);
        self.warn(later);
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

    /// Every row but the totals, in the order of [`all_bins`].
    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut (Bin, Estimate)> {
        let compared = self.comparisons.iter_mut().map(|comparison| &mut comparison.model);
        [&mut self.dndeta, &mut self.pt_eta]
            .into_iter()
            .chain(compared)
            .chain([&mut self.dndy, &mut self.pt_curves, &mut self.rapidity_curves])
            .flatten()
    }

    /// Takes one band for each of [`all_bins`].
    pub(crate) fn set_band(&mut self, band: &[f64]) {
        self.rows_mut().zip(band).for_each(|((_, estimate), &band)| estimate.band = Some(band));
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
    estimates.iter().filter(|e| e.error > 0.0).map(|e| (e.error / e.value.abs()).min(1.0)).fold(0.0, f64::max)
}
