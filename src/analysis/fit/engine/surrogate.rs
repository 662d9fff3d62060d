//! A coarse grid that stands in for the chosen engine, and its correction.
//!
//! Particles are too slow for a Jacobian, and at finite D_T too noisy. With a diffusivity that depends on the state
//! the full grid is slow too. There the fit follows a coarse grid, which is scaled in each bin to the chosen engine's
//! value near the minimum. So the minimum is that of the chosen engine.

use rayon::prelude::*;

use super::method::{for_a_fit, smooth_plan, uses_grid};
use crate::config::{Config, keys};
use crate::grid::Mesh;
use crate::monte_carlo::{Plan, Settings, Simulation, Techniques};
use crate::physics::{Cache, Model, Relaxation};
use crate::progress::Monitor;
use crate::spectrum::Bin;
use crate::{Result, grid};

/// Where a surrogate stands in for the configuration's engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Guidance {
    /// Wherever that is quicker. This is for a search, which corrects the surrogate at its end.
    Freely,
    /// Only at finite D_T with a diffusivity that depends on the state.
    WhereNeeded,
    /// Where it is needed, and with a coarser grid. This is for a posterior, which measures that grid's error and corrects
    /// it.
    Roughly,
}

impl Guidance {
    pub(super) fn applies(self, config: &Config, model: &Model) -> bool {
        (self == Self::Freely && !uses_grid(config))
            || model.processes().iter().any(|process| process.has_varying_noise() && !process.transport.is_instant())
    }

    /// The surrogate's mesh. Below half the resolution, only close meshes give slopes that are good enough for a fit's
    /// errors. `Chi2` is never corrected anew, so it keeps the finer one.
    pub(super) fn mesh(self, relaxation: &Relaxation, resolution: f64) -> Mesh {
        let usual = Mesh::new(relaxation, (resolution / 2.0).max(resolution.min(0.5)));
        let is_rough = self == Self::Roughly || (self == Self::Freely && usual.is_swept);
        if is_rough { Mesh::new(relaxation, (0.35 * resolution).max(resolution.min(0.35))) } else { usual }
    }

    /// The parts in each replica that `solve` or `simulate` would give, with the fit's own random numbers.
    pub(super) fn exact_parts(
        self,
        config: &Config,
        model: &Model,
        bins: &[Bin],
        cache: &Cache,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<f64>>> {
        if uses_grid(config) {
            let (estimates, _) = grid::spectrum(model, bins, config.real(keys::RESOLUTION), monitor)?;
            return Ok(vec![estimates.into_iter().flat_map(|estimate| estimate.parts).collect()]);
        }
        let plan = if model.is_instant() {
            smooth_plan(config, model, cache)?
        } else {
            let plan = Plan::new(model, Settings { techniques: Techniques::BEST, ..config.settings() }, cache)?;
            // A default run's noise would move the friction model's parameters by two thirds of their errors.
            let needs_more = self == Self::Freely && Self::WhereNeeded.applies(config, model);
            let particles = plan.settings.particles.unwrap_or(plan.layout.particles() * if needs_more { 8 } else { 1 });
            for_a_fit(plan, model, particles)?
        };
        let mut simulation = Simulation::new(model, plan, bins);
        let all: Vec<usize> = (0..bins.len()).collect();
        simulation.focus_on(&all);
        simulation.allocate(&all, monitor)?;
        let replica = |replica: u64| Ok(simulation.replica(replica, monitor)?.parts);
        (0..simulation.plan.layout.replicas).into_par_iter().map(replica).collect()
    }
}

/// The surrogate and the chosen engine at one point.
pub struct Correction {
    pub model: Model,
    pub surrogate: Vec<f64>,
    /// For each of the engine's replicas, every channel's part of every bin.
    pub parts: Vec<Vec<f64>>,
}

impl Correction {
    /// Whether the surrogate has moved so little that its relative error is taken to be the same.
    pub fn holds_for(&self, surrogate: &[f64]) -> bool {
        const NEAR: f64 = 0.1;
        self.surrogate.iter().zip(surrogate).all(|(old, new)| (new - old).abs() <= NEAR * old.abs())
    }

    /// The engine's parts for a model that differs only in its yields.
    pub fn parts_for(&self, model: &Model) -> Option<Vec<Vec<f64>>> {
        let ratio = |channel| match [model, &self.model].map(|model| model.hadrons(channel)) {
            [0.0, _] => Some(0.0),
            [new, old] => (old > 0.0).then_some(new / old),
        };
        let ratios: Vec<f64> = model.channels().into_iter().map(ratio).collect::<Option<_>>()?;
        let scaled = |parts: &Vec<f64>| parts.iter().zip(ratios.iter().cycle()).map(|(p, ratio)| p * ratio).collect();
        (model.processes() == self.model.processes() && model.laboratory_centre() == self.model.laboratory_centre())
            .then(|| self.parts.iter().map(scaled).collect())
    }

    /// Each of the engine's replicas, moved as the surrogate has moved.
    pub fn replicas(&self, surrogate: &[f64]) -> Vec<Vec<f64>> {
        let value = |(parts, (&old, &new)): (&[f64], (&f64, &f64))| {
            if old == 0.0 { new } else { parts.iter().sum::<f64>() / old * new }
        };
        let channels = self.model.channels().len();
        let moved =
            |parts: &Vec<f64>| parts.chunks(channels).zip(self.surrogate.iter().zip(surrogate)).map(value).collect();
        self.parts.iter().map(moved).collect()
    }
}
