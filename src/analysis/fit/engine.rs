//! The model on a list of bins, as a smooth function of its parameters.
//!
//! Random numbers, steps and meshes are fixed when the engine is made. A process is computed again only if one of
//! its own parameters changed, so multiplicities and fractions cost nothing.
//!
//! At finite D_T with a diffusivity that depends on the state, counted particles are too noisy for slopes and the full
//! grid is slow. There a coarse grid guides the fit, and is scaled in each bin to the chosen engine's value near the
//! minimum. So the residuals that place the minimum are that engine's.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::progress::Monitor;

use crate::config::{Config, keys};
use crate::grid::{self, Mesh, Solution};
use crate::monte_carlo::{Plan, Purpose, Settings, Simulation, Techniques};
use crate::physics::{Equilibrium, Fireballs, Model, Process, Survey};
use crate::spectrum::{Bin, Binning, Probabilities};

/// Few and large, for the sake of the quasi-random points. They only have to show the size of the noise.
const REPLICAS: u64 = 16;

enum Method {
    MonteCarlo(Plan),
    /// A mesh for each process.
    Grid(Vec<Mesh>),
}

/// Where the guide was last scaled to the engine.
struct Anchor {
    guide: Vec<f64>,
    /// Each of the engine's replicas over the guide, bin by bin.
    factors: Vec<Vec<f64>>,
}

pub fn is_guided(model: &Model) -> bool {
    model.processes().iter().any(|process| process.varies() && !process.transport.is_instant())
}

pub struct Engine {
    bins: Vec<Bin>,
    anchor: Option<Anchor>,
    method: Method,
    binning: Binning,
    fireballs: Fireballs,
    /// The processes last used, each with its index and its replicas.
    known: Vec<(usize, Process, Arc<Vec<Probabilities>>)>,
}

fn method(config: &Config, model: &Model, fireballs: &Fireballs) -> Result<Method> {
    if config.word(keys::ENGINE) == "grid" || is_guided(model) {
        let (processes, resolution) = (model.processes(), config.real(keys::RESOLUTION));
        let resolution = if is_guided(model) { (resolution / 2.0).max(0.25) } else { resolution };
        return Ok(Method::Grid(grid::meshes(&processes, &fireballs.equilibria(&processes), resolution)?.0));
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
        Ok(Self { bins: bins.to_vec(), anchor: None, method, binning, fireballs, known: Vec::new() })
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

    /// Takes other steps or meshes if the parameters have moved to where these are too coarse or far too fine, anchors
    /// a guide anew if they have moved far from where it was, and says whether it did either.
    pub fn refine(&mut self, config: &Config, monitor: &Monitor) -> Result<bool> {
        /// The relative change of a bin over which the guide's error is taken to stay the same.
        const NEAR: f64 = 0.1;
        let (wanted, ratios) = self.wanted(config)?;
        let unfit = ratios.iter().any(|ratio| !(1.0 / 3.0..=1.5).contains(ratio));
        if unfit {
            (self.method, self.known, self.anchor) = (wanted, Vec::new(), None);
        }
        let model = config.model()?;
        if !is_guided(&model) {
            return Ok(unfit);
        }
        let guide = self.unscaled(&model, monitor)?.remove(0);
        let is_near =
            |anchor: &Anchor| anchor.guide.iter().zip(&guide).all(|(old, new)| (new - old).abs() <= NEAR * old);
        if self.anchor.as_ref().is_some_and(is_near) {
            return Ok(false);
        }
        let over_guide = |values: Vec<f64>| {
            values.iter().zip(&guide).map(|(value, &guide)| if guide > 0.0 { value / guide } else { 1.0 }).collect()
        };
        let factors = self.unguided(config, &model, monitor)?.into_iter().map(over_guide).collect();
        self.anchor = Some(Anchor { guide, factors });
        Ok(true)
    }

    /// The replicas that `solve` or `simulate` would give, with the fit's own random numbers.
    fn unguided(&self, config: &Config, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        if config.word(keys::ENGINE) == "grid" {
            let (estimates, _) = grid::spectrum(model, &self.bins, config.real(keys::RESOLUTION), monitor)?;
            return Ok(vec![estimates.iter().map(|estimate| estimate.value).collect()]);
        }
        let settings = Settings { techniques: Techniques::BEST, ..config.settings() };
        let mut plan = Plan::new(model, settings, &self.fireballs)?;
        plan.share_out(model, plan.layout.particles(), REPLICAS.max(plan.layout.particles() >> 24))?;
        let simulation = Simulation::new(model, Plan { purpose: Purpose::Fit, ..plan }, &self.bins, &self.fireballs);
        let replica = |replica: u64| {
            let tally = simulation.replica(replica, monitor)?;
            Ok((0..self.bins.len()).map(|bin| tally.parts_of(bin).iter().sum()).collect())
        };
        (0..simulation.plan.layout.replicas).into_par_iter().map(replica).collect()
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
        let survey = Survey::new(&process, &equilibrium)?;
        match &self.method {
            Method::Grid(meshes) => {
                let mesh = Mesh::new(&process, &equilibrium, &survey, 1.0).divided_like(meshes[index]);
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
        let replicas = self.unscaled(model, monitor)?;
        let Some(Anchor { factors, .. }) = &self.anchor else { return Ok(replicas) };
        Ok(factors
            .iter()
            .map(|factors| factors.iter().zip(&replicas[0]).map(|(factor, guide)| factor * guide).collect())
            .collect())
    }

    fn unscaled(&mut self, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let processes = model.processes();
        let find = |index: usize| self.known.iter().find(|known| (known.0, &known.1) == (index, &processes[index]));
        let fetch = |(index, equilibrium)| {
            let replicas = match find(index) {
                Some(known) => known.2.clone(),
                None => Arc::new(self.compute(model, index, equilibrium, monitor)?),
            };
            Ok((index, processes[index].clone(), replicas))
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
