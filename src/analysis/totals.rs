//! Sums over all hadrons: their number, their mean pT, and their share of the beams' energy.

use serde::Serialize;

use crate::physics::{Cache, Model};
use crate::spectrum::{Bin, Estimate, Total};
use crate::warning::{Kind, Warning};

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
    /// The hadrons' energy, as a share of the participants'.
    pub participant_energy_fraction: Option<f64>,
    pub participant_energy_fraction_error: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Totals {
    pub all: Sums,
    pub charged: Sums,
    pub species: Vec<(String, Sums)>,
}

/// A warning if hadrons with this much energy, in GeV, have more than the participants bring.
pub fn excess_energy(model: &Model, energy: f64) -> Option<Warning> {
    let fraction = energy / model.participant_energy();
    let whose = if model.participant_energy() < model.collision.energy() { "participants'" } else { "beams'" };
    (fraction > 1.0).then(|| {
        let text = format!(
            "the hadrons carry {:.1} % of the {whose} energy, which no collision can give; most of it lies near the beams' \
             rapidity, so do not trust the model there",
            100.0 * fraction
        );
        Warning::new(Kind::Energy, text)
    })
}

/// Each of [`Total::ALL`], as a value and its error.
type Moments = [[f64; 2]; 3];

impl Sums {
    /// `expected` is the number of hadrons that the multiplicities give.
    fn new(model: &Model, [hadrons, pt, energy]: Moments, expected: f64, is_finite: bool) -> Self {
        let over = |sum: f64, unit: f64| Some(if unit > 0.0 { sum / unit } else { 0.0 }).filter(|_| is_finite);
        Self {
            hadrons: hadrons[0],
            hadrons_error: hadrons[1],
            mean_pt: over(pt[0], expected),
            mean_pt_error: over(pt[1], expected),
            energy_fraction: over(energy[0], model.collision.energy()),
            energy_fraction_error: over(energy[1], model.collision.energy()),
            participant_energy_fraction: over(energy[0], model.participant_energy()),
            participant_energy_fraction_error: over(energy[1], model.participant_energy()),
        }
    }
}

impl Totals {
    /// Each total of all hadrons, and then of each species.
    pub fn bins(model: &Model) -> Vec<Bin> {
        let species = std::iter::once(None).chain(model.species.iter().map(|species| Some(species.name.clone())));
        species.flat_map(|name| Total::ALL.map(|total| Bin::of_total(total, name.clone()))).collect()
    }

    /// From the estimates for [`Self::bins`].
    pub fn new(model: &Model, estimates: &[Estimate]) -> Option<Self> {
        let moments = |estimates: &[Estimate]| -> Moments {
            [0, 1, 2].map(|k| [estimates[k].value, estimates[k].error.hypot(QUADRATURE_ERROR * estimates[k].value)])
        };
        let (all, each) = estimates.split_at_checked(Total::ALL.len())?;
        let each: Vec<Moments> = each.chunks(Total::ALL.len()).map(moments).collect();
        let cache = Cache::default();
        let is_finite = model.processes().into_iter().all(|process| cache.has_mean_pt(process));
        let all = Sums::new(model, moments(all), model.total_hadrons(), is_finite);
        let charged: Vec<usize> = (0..each.len()).filter(|&species| model.species[species].charge() != 0).collect();
        // Each species has particles of its own, so their errors are independent.
        let add = |sum: Moments, &species: &usize| {
            [0, 1, 2].map(|k| [sum[k][0] + each[species][k][0], sum[k][1].hypot(each[species][k][1])])
        };
        let expected = charged.iter().map(|&species| model.hadrons_of(species)).sum();
        let charged = if charged.len() == each.len() {
            all.clone()
        } else {
            Sums::new(model, charged.iter().fold(Moments::default(), add), expected, is_finite)
        };
        let of_species = |(index, own): (usize, &Moments)| {
            (model.species[index].name.clone(), Sums::new(model, *own, model.hadrons_of(index), is_finite))
        };
        Some(Self { all, charged, species: each.iter().enumerate().map(of_species).collect() })
    }

    pub fn warnings(&self, model: &Model) -> Vec<Warning> {
        let (Sums { hadrons, hadrons_error, .. }, expected) = (self.all.clone(), model.total_hadrons());
        let is_kept = (hadrons - expected).abs() <= (4.5 * hadrons_error).min(0.1 * expected);
        let lost = (!is_kept).then(|| {
            format!(
                "the spectra hold {hadrons:.1} ± {hadrons_error:.1} hadrons, and the multiplicities give {expected:.1}; \
                 bins may be off by as much or more, so check them with `validate`"
            )
        });
        let infinite = self.all.mean_pt.is_none().then(|| {
            "with a tail_exponent of -4 or more, or an equilibrium that falls as slowly, the mean pT and the energy are \
             infinite, and are left out".to_owned()
        });
        Kind::LostHadrons
            .of(lost)
            .into_iter()
            .chain(Kind::Energy.of(infinite))
            .chain(self.all.energy_fraction.and_then(|share| excess_energy(model, share * model.collision.energy())))
            .collect()
    }
}
