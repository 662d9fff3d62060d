//! Sums over all hadrons: their number, their mean pT, and their share of the beams' energy.

use serde::Serialize;

use crate::physics::{Cache, Model};
use crate::spectrum::{Bin, Estimate, Total};

/// The relative error of the integrals over h, which the scatter between replicas does not show.
const QUADRATURE_ERROR: f64 = 1e-5;

/// A mean that is infinite is left out.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Sums {
    pub hadrons: f64,
    pub hadrons_error: f64,
    pub mean_pt: Option<f64>,
    pub mean_pt_error: Option<f64>,
    pub energy_fraction: Option<f64>,
    pub energy_fraction_error: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Totals {
    pub all: Sums,
    pub species: Vec<(String, Sums)>,
}

/// A warning if hadrons take more than this share of the beams' energy.
pub fn excess_energy(fraction: f64) -> Option<String> {
    (fraction > 1.0).then(|| {
        format!(
            "the hadrons carry {:.1} % of the beams' energy, which no collision can give; most of it lies near the beams' \
             rapidity, so do not trust the model there",
            100.0 * fraction
        )
    })
}

impl Totals {
    /// Each total of all hadrons, and then of each species.
    pub fn bins(model: &Model) -> Vec<Bin> {
        let species = std::iter::once(None).chain(model.species.iter().map(|species| Some(species.name.clone())));
        species.flat_map(|name| Total::ALL.map(|total| Bin::of_total(total, name.clone()))).collect()
    }

    /// From the estimates for [`Self::bins`].
    pub fn new(model: &Model, estimates: &[Estimate]) -> Option<Self> {
        let cache = Cache::default();
        let is_finite = model.processes().into_iter().all(|process| cache.has_mean_pt(process));
        let sums = |estimates: &[Estimate], expected: f64| {
            let error = |index: usize| estimates[index].error.hypot(QUADRATURE_ERROR * estimates[index].value);
            let over = |sum: f64, unit: f64| Some(if unit > 0.0 { sum / unit } else { 0.0 }).filter(|_| is_finite);
            Sums {
                hadrons: estimates[0].value,
                hadrons_error: error(0),
                mean_pt: over(estimates[1].value, expected),
                mean_pt_error: over(error(1), expected),
                energy_fraction: over(estimates[2].value, model.collision.energy()),
                energy_fraction_error: over(error(2), model.collision.energy()),
            }
        };
        let (all, each) = estimates.split_at_checked(Total::ALL.len())?;
        let species = model.species.iter().enumerate().zip(each.chunks(Total::ALL.len()));
        let species = species.map(|((index, species), own)| (species.name.clone(), sums(own, model.hadrons_of(index))));
        Some(Self { all: sums(all, model.total_hadrons()), species: species.collect() })
    }

    pub fn warnings(&self, model: &Model) -> Vec<String> {
        let (Sums { hadrons, hadrons_error, .. }, expected) = (self.all.clone(), model.total_hadrons());
        let is_kept = (hadrons - expected).abs() <= (4.5 * hadrons_error).min(0.1 * expected);
        let lost = (!is_kept).then(|| {
            format!(
                "the spectra hold {hadrons:.1} ± {hadrons_error:.1} hadrons, and the multiplicities give {expected:.1}; \
                 bins may be off by as much or more, so check them with `validate`"
            )
        });
        let infinite = self.all.mean_pt.is_none().then(|| {
            "with a tail_exponent of -4 or more, the mean pT and the energy are infinite, and are left out".to_owned()
        });
        lost.into_iter().chain(infinite).chain(self.all.energy_fraction.and_then(excess_energy)).collect()
    }
}
