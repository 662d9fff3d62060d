//! The model on a list of bins, as a smooth function of its parameters.
//!
//! Random numbers, steps and meshes are fixed when the engine is made. A process is computed again only if one of
//! its own parameters changed, so multiplicities and fractions cost nothing.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::progress::Monitor;

use crate::config::{Config, keys};
use crate::grid::{Mesh, Solution};
use crate::monte_carlo::{Plan, Purpose, Settings, Techniques};
use crate::physics::{Equilibrium, Fireballs, Model, Process};
use crate::spectrum::{Bin, Binning, Probabilities};

/// Few and large, for the sake of the quasi-random points. They only have to show the size of the noise.
const REPLICAS: u64 = 16;

enum Method {
    MonteCarlo(Plan),
    /// A mesh for each process.
    Grid(Vec<Mesh>),
}

pub struct Engine {
    method: Method,
    binning: Binning,
    fireballs: Fireballs,
    /// The processes last used, each with its index and its replicas.
    known: Vec<(usize, Process, Arc<Vec<Probabilities>>)>,
}

fn method(config: &Config, model: &Model, fireballs: &Fireballs) -> Result<Method> {
    if config.word(keys::ENGINE) == "grid" {
        let (processes, resolution) = (model.processes(), config.real(keys::RESOLUTION));
        let mesh = |(process, equilibrium)| Mesh::new(process, &equilibrium, resolution);
        return Ok(Method::Grid(processes.iter().zip(fireballs.equilibria(&processes)).map(mesh).collect()));
    }
    let mut plan = Plan::new(model, Settings { techniques: Techniques::SMOOTH, ..config.settings() }, fireballs)?;
    // A start that needs many steps gets fewer particles, until the fit has left it.
    let (enough, effort) = if model.is_instant() { (1.5e6, 0.025) } else { (1e7, 0.25) };
    let particles = plan.settings.particles.unwrap_or_else(|| plan.affordable(model, enough, effort));
    plan.share_out(model, particles, (particles >> 24).max(REPLICAS))?;
    plan.purpose = Purpose::Fit;
    Ok(Method::MonteCarlo(plan))
}

impl Engine {
    /// Fit for the parameters that the configuration has now.
    pub fn new(config: &Config, bins: &[Bin]) -> Result<Self> {
        let (model, fireballs) = (config.model()?, Fireballs::default());
        let method = method(config, &model, &fireballs)?;
        // Blurred edges give a point its width, so it can be as narrow as for a density.
        let binning = Binning::new(bins, &model, Binning::DENSITY_POINT);
        Ok(Self { method, binning, fireballs, known: Vec::new() })
    }

    /// The steps or meshes that the configuration would get, and for each process their cost over that of the present ones.
    fn wanted(&self, config: &Config) -> Result<(Method, Vec<f64>)> {
        let wanted = method(config, &config.model()?, &self.fireballs)?;
        let work = |method: &Method| -> Vec<usize> {
            match method {
                Method::MonteCarlo(plan) => plan.numerics.iter().map(|numerics| numerics.schedule.steps()).collect(),
                Method::Grid(meshes) => meshes.iter().map(|mesh| mesh.y_cells * mesh.h_cells).collect(),
            }
        };
        let ratios =
            work(&wanted).iter().zip(work(&self.method)).map(|(&wanted, has)| wanted as f64 / has as f64).collect();
        Ok((wanted, ratios))
    }

    /// By what factor the configuration needs more steps or cells than the engine has.
    pub fn shortfall(&self, config: &Config) -> Result<f64> {
        Ok(self.wanted(config)?.1.into_iter().fold(0.0, f64::max))
    }

    /// Takes other steps or meshes if the parameters have moved to where these are too coarse or far too fine, and
    /// says whether it did.
    pub fn refine(&mut self, config: &Config) -> Result<bool> {
        let (wanted, ratios) = self.wanted(config)?;
        let unfit = ratios.iter().any(|ratio| !(1.0 / 3.0..=1.5).contains(ratio));
        if unfit {
            (self.method, self.known) = (wanted, Vec::new());
        }
        Ok(unfit)
    }

    fn compute(
        &self,
        model: &Model,
        index: usize,
        equilibrium: Equilibrium,
        monitor: &Monitor,
    ) -> Result<Vec<Probabilities>> {
        let channel = model.channels()[index];
        let process = model.process(channel);
        match &self.method {
            Method::Grid(meshes) => {
                let mesh = Mesh::new(&process, &equilibrium, 1.0).divided_like(meshes[index]);
                let solution = Solution::new(&process, equilibrium, mesh, 1.0, monitor)?;
                Ok(vec![solution.probabilities(&self.binning, process.mass).value])
            }
            Method::MonteCarlo(plan) => {
                let estimator = plan.estimator(model, index, equilibrium, &self.binning);
                let replica = |r: u64| {
                    estimator.probabilities(plan.key(channel, r), plan.layout.part(index, &(r..r + 1)), monitor)
                };
                (0..plan.layout.replicas).into_par_iter().map(replica).collect()
            }
        }
    }

    /// The model in every bin, from each replica. The grid has one.
    pub fn replicas(&mut self, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let processes = model.processes();
        let find = |index: usize| self.known.iter().find(|known| (known.0, known.1) == (index, processes[index]));
        let fetch = |(index, equilibrium)| {
            let replicas = match find(index) {
                Some(known) => known.2.clone(),
                None => Arc::new(self.compute(model, index, equilibrium, monitor)?),
            };
            Ok((index, processes[index], replicas))
        };
        let equilibria = self.fireballs.equilibria(&processes);
        let current: Vec<_> =
            equilibria.into_par_iter().enumerate().with_max_len(1).map(fetch).collect::<Result<_>>()?;
        let spectrum = |replica: usize| {
            let parts = self.binning.parts(model, |_, channel| &current[model.process_index(channel)].2[replica]);
            parts.chunks(model.channels().len()).map(|parts| parts.iter().sum()).collect()
        };
        let spectra = (0..current[0].2.len()).map(spectrum).collect();
        self.known.retain(|known| known.1 != processes[known.0]);
        self.known.splice(..0, current);
        self.known.truncate(10 * processes.len());
        Ok(spectra)
    }

    pub fn values(&mut self, model: &Model, monitor: &Monitor) -> Result<Vec<f64>> {
        let replicas = self.replicas(model, monitor)?;
        let mean = |bin: usize| replicas.iter().map(|values| values[bin]).sum::<f64>() / replicas.len() as f64;
        Ok((0..self.binning.bins()).map(mean).collect())
    }
}
