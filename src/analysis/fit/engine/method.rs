//! The steps or meshes that a fit holds fixed.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::config::{Config, keys};
use crate::grid::{Mesh, Solution};
use crate::monte_carlo::{Plan, Purpose, Settings, Tables, Techniques};
use crate::physics::{Cache, Model, Relaxation};
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities};

/// The replicas are few and large, for the sake of the quasi-random points. They only have to show the size of the noise.
const REPLICAS: u64 = 16;

pub fn uses_grid(config: &Config) -> bool {
    config.word(keys::ENGINE) == "grid"
}

/// Gives a plan the fit's own random numbers, and so many particles.
pub fn for_a_fit(mut plan: Plan, model: &Model, particles: u64) -> Result<Plan> {
    plan.share_out(model, particles, (particles >> 24).max(REPLICAS))?;
    Ok(Plan { purpose: Purpose::Fit, ..plan })
}

/// A plan whose spectra change smoothly with the parameters.
pub fn smooth_plan(config: &Config, model: &Model, cache: &Cache) -> Result<Plan> {
    let plan = Plan::new(model, Settings { techniques: Techniques::SMOOTH, ..config.settings() }, cache)?;
    // A start that needs many steps gets fewer particles, until the fit has left it.
    let (enough, effort) = if model.is_instant() { (5e5, 0.01) } else { (1e7, 0.25) };
    let particles = plan.settings.particles.unwrap_or_else(|| plan.affordable(model, enough, effort));
    for_a_fit(plan, model, particles)
}

pub enum Method {
    MonteCarlo(Plan),
    /// For each process, a mesh and the relaxation that it was made for.
    Grid(Vec<(Mesh, Arc<Relaxation>)>),
}

impl Method {
    /// The method of the configuration's engine, unless `surrogate` gives the meshes of one.
    pub fn new(
        config: &Config,
        model: &Model,
        cache: &Cache,
        surrogate: Option<impl Fn(&Relaxation, f64) -> Mesh + Copy>,
    ) -> Result<Self> {
        if !uses_grid(config) && surrogate.is_none() {
            return smooth_plan(config, model, cache).map(Self::MonteCarlo);
        }
        let resolution = config.real(keys::RESOLUTION);
        let mesh =
            |own: &Relaxation| surrogate.map_or_else(|| Mesh::new(own, resolution), |mesh| mesh(own, resolution));
        Ok(Self::Grid(cache.relaxations(model)?.into_iter().map(|own| (mesh(&own), own)).collect()))
    }

    /// The steps or the cells of each process.
    pub fn work(&self) -> Vec<usize> {
        match self {
            Self::MonteCarlo(plan) => plan.numerics.iter().map(|numerics| numerics.schedule.steps()).collect(),
            Self::Grid(meshes) => meshes.iter().map(|(mesh, _)| mesh.y_cells * mesh.h_cells).collect(),
        }
    }

    /// Takes, for each process, the finer of the two.
    pub fn finer(mut self, other: &Self) -> Self {
        for (index, _) in self.work().into_iter().zip(other.work()).enumerate().filter(|(_, (a, b))| b > a) {
            match (&mut self, other) {
                (Self::MonteCarlo(own), Self::MonteCarlo(other)) => own.numerics[index] = other.numerics[index].clone(),
                (Self::Grid(own), Self::Grid(other)) => own[index] = other[index].clone(),
                _ => {}
            }
        }
        self
    }

    /// The probabilities of the process with this index, from each replica. The grid has one.
    pub fn compute(
        &self,
        model: &Model,
        index: usize,
        relaxation: Arc<Relaxation>,
        binning: &Binning,
        monitor: &Monitor,
    ) -> Result<Vec<Probabilities>> {
        match self {
            Self::Grid(meshes) => {
                let (held, made_for) = &meshes[index];
                let mesh = held.over(&relaxation);
                Ok(vec![Solution::new(relaxation, mesh, 1.0, monitor)?.probabilities_like(made_for, binning).value])
            }
            Self::MonteCarlo(plan) => {
                let leader = model.leaders()[index];
                let estimator = plan.estimator(index, leader, Tables::new(relaxation), binning);
                let replica = |replica: u64| {
                    let particles = plan.layout.part(model.channel_index(leader), &(replica..replica + 1));
                    estimator.probabilities(plan.key(leader, replica), particles, monitor)
                };
                (0..plan.layout.replicas).into_par_iter().map(replica).collect()
            }
        }
    }
}
