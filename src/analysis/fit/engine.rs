//! The model on a list of bins, as a smooth function of its parameters.
//!
//! Random numbers, steps and meshes are fixed when the engine is made. A process is computed again only if one of
//! its own parameters changed, so multiplicities and fractions cost nothing. One engine may serve several
//! configurations, its members, and then computes once what they have in common.
//!
//! Particles are too slow for slopes, and at finite D_T too noisy; with a diffusivity that depends on the state the full
//! grid is slow too. There a coarse grid guides the fit, and is scaled in each bin to the chosen engine's value near the
//! minimum. So the residuals that place the minimum are that engine's.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::progress::Monitor;

use crate::config::{Config, keys};
use crate::grid::{self, Mesh, Solution};
use crate::monte_carlo::{Plan, Purpose, Settings, Simulation, Techniques};
use crate::physics::{Cache, Equilibrium, Model, Process, Survey, Transport};
use crate::spectrum::{Bin, Binning, Probabilities};

/// Few and large, for the sake of the quasi-random points. They only have to show the size of the noise.
const REPLICAS: u64 = 16;

enum Method {
    MonteCarlo(Plan),
    /// A mesh for each process.
    Grid(Vec<Mesh>),
}

impl Method {
    /// The steps or the cells of each process.
    fn work(&self) -> Vec<usize> {
        match self {
            Self::MonteCarlo(plan) => plan.numerics.iter().map(|numerics| numerics.schedule.steps()).collect(),
            Self::Grid(meshes) => meshes.iter().map(|mesh| mesh.y_cells * mesh.h_cells).collect(),
        }
    }

    /// For each process, the finer of the two.
    fn finer(mut self, other: &Self) -> Self {
        for (index, _) in self.work().into_iter().zip(other.work()).enumerate().filter(|(_, (a, b))| b > a) {
            match (&mut self, other) {
                (Self::MonteCarlo(own), Self::MonteCarlo(other)) => own.numerics[index] = other.numerics[index].clone(),
                (Self::Grid(own), Self::Grid(other)) => own[index] = other[index],
                _ => {}
            }
        }
        self
    }
}

/// Where a member's guide was last scaled to the engine.
struct Anchor {
    model: Model,
    guide: Vec<f64>,
    /// For each of the engine's replicas, every channel's part of every bin.
    parts: Vec<Vec<f64>>,
}

impl Anchor {
    /// The parts for a model that differs only in its yields.
    fn parts_for(&self, model: &Model) -> Option<Vec<Vec<f64>>> {
        let ratio = |channel| Some(model.hadrons(channel) / self.model.hadrons(channel)).filter(|r| r.is_finite());
        let ratios: Vec<f64> = model.channels().into_iter().map(ratio).collect::<Option<_>>()?;
        let scaled = |parts: &Vec<f64>| parts.iter().zip(ratios.iter().cycle()).map(|(p, ratio)| p * ratio).collect();
        (model.processes() == self.model.processes() && model.laboratory_centre() == self.model.laboratory_centre())
            .then(|| self.parts.iter().map(scaled).collect())
    }

    /// Each replica, moved as the guide has moved.
    fn replicas(&self, guide: &[f64]) -> Vec<Vec<f64>> {
        let value = |(parts, (&old, &new)): (&[f64], (&f64, &f64))| {
            if old > 0.0 { parts.iter().sum::<f64>() / old * new } else { new }
        };
        let channels = self.model.channels().len();
        self.parts
            .iter()
            .map(|parts| parts.chunks(channels).zip(self.guide.iter().zip(guide)).map(value).collect())
            .collect()
    }
}

/// Where a coarse grid stands in for the configuration's engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Guidance {
    /// Wherever that is quicker. It is for a search, which anchors the guide at its end.
    Freely,
    /// Only at finite D_T with a diffusivity that depends on the state.
    WhereNeeded,
}

impl Guidance {
    fn applies(self, config: &Config, model: &Model) -> bool {
        (self == Self::Freely && config.word(keys::ENGINE) != "grid")
            || model.processes().iter().any(|process| process.varies() && !process.transport.is_instant())
    }
}

/// A process with its index, its centre in the laboratory, and the probabilities from each replica.
#[derive(Clone)]
struct Known {
    index: usize,
    shift: f64,
    process: Process,
    replicas: Arc<Vec<Probabilities>>,
}

pub struct Engine {
    bins: Vec<Bin>,
    /// By member.
    anchors: Vec<Option<Anchor>>,
    guidance: Guidance,
    exploits_symmetry: bool,
    method: Method,
    binning: Binning,
    cache: Cache,
    /// The last that were used.
    known: Vec<Known>,
    /// How many times a process had to be computed.
    pub computed: usize,
}

fn method(config: &Config, model: &Model, cache: &Cache, guidance: Guidance) -> Result<Method> {
    let (resolution, is_guided) = (config.real(keys::RESOLUTION), guidance.applies(config, model));
    if config.word(keys::ENGINE) != "grid" && !is_guided {
        return smooth_plan(config, model, cache).map(Method::MonteCarlo);
    }
    let (processes, resolution) =
        (model.processes(), if is_guided { (resolution / 2.0).max(0.25) } else { resolution });
    Ok(Method::Grid(grid::meshes(&processes, &cache.equilibria(&processes), resolution)?.0))
}

fn smooth_plan(config: &Config, model: &Model, cache: &Cache) -> Result<Plan> {
    let mut plan = Plan::new(model, Settings { techniques: Techniques::SMOOTH, ..config.settings() }, cache)?;
    // A start that needs many steps gets fewer particles, until the fit has left it.
    let (enough, effort) = if model.is_instant() { (5e5, 0.01) } else { (1e7, 0.25) };
    let particles = plan.settings.particles.unwrap_or_else(|| plan.affordable(model, enough, effort));
    plan.share_out(model, particles, (particles >> 24).max(REPLICAS))?;
    Ok(Plan { purpose: Purpose::Fit, ..plan })
}

/// As the engine of a configuration sees it.
fn model_of(config: &Config) -> Result<Model> {
    Ok(Model { exploits_symmetry: !config.may_break_symmetry(), ..config.model()? })
}

fn common_method(members: &[Config], cache: &Cache, guidance: Guidance) -> Result<Method> {
    let (mut seen, mut methods) = (Vec::new(), Vec::new());
    for config in members {
        let model = model_of(config)?;
        if !seen.contains(&model.processes()) {
            seen.push(model.processes());
            methods.push(method(config, &model, cache, guidance)?);
        }
    }
    Ok(methods.into_iter().reduce(|a, b| a.finer(&b)).unwrap_or(Method::Grid(Vec::new())))
}

impl Engine {
    /// Whether one engine can serve both, and would save work by it.
    pub fn can_share(a: &Config, b: &Config) -> Result<bool> {
        let kind = |config: &Config, model: &Model| {
            let names: Vec<String> = model.species.iter().map(|species| species.name.clone()).collect();
            let numerics = (config.word(keys::ENGINE) == "grid", config.real(keys::RESOLUTION), config.settings());
            (
                names,
                numerics,
                [model.exploits_symmetry, model.is_mirrored(), model.is_centred()],
                Guidance::WhereNeeded.applies(config, model),
                model.transport.map(Transport::is_instant),
            )
        };
        let (first, second) = (model_of(a)?, model_of(b)?);
        Ok(kind(a, &first) == kind(b, &second)
            && first.processes().iter().zip(second.processes()).any(|(a, b)| *a == b))
    }

    /// Fit for the parameters that its members, one or more, have now.
    pub fn new(members: &[Config], bins: &[Bin], guidance: Guidance) -> Result<Self> {
        let cache = Cache::default();
        let (method, anchors) = (common_method(members, &cache, guidance)?, members.iter().map(|_| None).collect());
        // Blurred edges give a point its width, so it can be as narrow as for a density.
        let model = model_of(&members[0])?;
        let (binning, exploits_symmetry) =
            (Binning::new(bins, &model, Binning::DENSITY_POINT), model.exploits_symmetry);
        Ok(Self {
            guidance,
            exploits_symmetry,
            bins: bins.to_vec(),
            anchors,
            method,
            binning,
            cache,
            known: Vec::new(),
            computed: 0,
        })
    }

    /// The steps or meshes that the members would get, and for each process their cost over that of the present ones.
    fn wanted(&self, members: &[Config]) -> Result<(Method, Vec<f64>)> {
        let wanted = common_method(members, &self.cache, self.guidance)?;
        let ratios = wanted.work().iter().zip(self.method.work()).map(|(&new, old)| new as f64 / old as f64).collect();
        Ok((wanted, ratios))
    }

    /// By what factor the members need more steps or cells than the engine has.
    pub fn shortfall(&self, members: &[Config]) -> Result<f64> {
        Ok(self.wanted(members)?.1.into_iter().fold(0.0, f64::max))
    }

    /// Takes other steps or meshes if the parameters have moved to where these are too coarse or far too fine, anchors
    /// a guide anew if they have moved far from where it was, and says whether it did either.
    pub fn refine(&mut self, members: &[Config], monitor: &Monitor) -> Result<bool> {
        let (wanted, ratios) = self.wanted(members)?;
        let mut changed = ratios.iter().any(|ratio| !(1.0 / 3.0..=1.5).contains(ratio));
        if changed {
            (self.method, self.known) = (wanted, Vec::new());
            self.anchors.fill_with(|| None);
        }
        for (member, config) in members.iter().enumerate() {
            changed |= self.anchor(member, config, monitor)?;
        }
        Ok(changed)
    }

    fn anchor(&mut self, member: usize, config: &Config, monitor: &Monitor) -> Result<bool> {
        /// The relative change of a bin over which the guide's error is taken to stay the same.
        const NEAR: f64 = 0.1;
        let model = model_of(config)?;
        if !self.guidance.applies(config, &model) {
            return Ok(false);
        }
        let guide = self.unscaled(&model, monitor)?.remove(0);
        let is_near =
            |anchor: &Anchor| anchor.guide.iter().zip(&guide).all(|(old, new)| (new - old).abs() <= NEAR * old);
        if self.anchors[member].as_ref().is_some_and(is_near) {
            return Ok(false);
        }
        let known = self.anchors.iter().flatten().find_map(|anchor| anchor.parts_for(&model));
        let parts = known.map_or_else(|| self.unguided(config, &model, monitor), Ok)?;
        self.anchors[member] = Some(Anchor { model, guide, parts });
        Ok(true)
    }

    /// The parts in each replica that `solve` or `simulate` would give, with the fit's own random numbers.
    fn unguided(&self, config: &Config, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        if config.word(keys::ENGINE) == "grid" {
            let (estimates, _) = grid::spectrum(model, &self.bins, config.real(keys::RESOLUTION), monitor)?;
            return Ok(vec![estimates.into_iter().flat_map(|estimate| estimate.parts).collect()]);
        }
        let plan = if model.is_instant() {
            smooth_plan(config, model, &self.cache)?
        } else {
            let mut plan =
                Plan::new(model, Settings { techniques: Techniques::BEST, ..config.settings() }, &self.cache)?;
            // A default run's noise would move the friction model's parameters by two thirds of their errors.
            let needs_more = self.guidance == Guidance::Freely && Guidance::WhereNeeded.applies(config, model);
            let particles = plan.settings.particles.unwrap_or(plan.layout.particles() * if needs_more { 8 } else { 1 });
            plan.share_out(model, particles, REPLICAS.max(particles >> 24))?;
            Plan { purpose: Purpose::Fit, ..plan }
        };
        let simulation = Simulation::new(model, plan, &self.bins, &self.cache);
        let replica = |replica: u64| Ok(simulation.replica(replica, monitor)?.parts);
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

    /// A member's model in every bin, from each replica. The grid has one.
    pub fn replicas(&mut self, member: usize, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let replicas = self.unscaled(model, monitor)?;
        Ok(self.anchors[member].as_ref().map(|anchor| anchor.replicas(&replicas[0])).unwrap_or(replicas))
    }

    fn unscaled(&mut self, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let model = &Model { exploits_symmetry: self.exploits_symmetry, ..model.clone() };
        let (processes, shift) = (model.processes(), model.laboratory_centre());
        (self.binning.shift, self.binning.centre) = (shift, model.centre);
        let is_current = |known: &Known| known.shift == shift && known.process == processes[known.index];
        let find = |index: usize| self.known.iter().find(|known| known.index == index && is_current(known));
        let fetch = |(index, equilibrium)| {
            let new =
                |replicas| Known { index, shift, process: processes[index].clone(), replicas: Arc::new(replicas) };
            find(index).cloned().map_or_else(|| self.compute(model, index, equilibrium, monitor).map(new), Ok)
        };
        let equilibria = self.cache.equilibria(&processes);
        let current: Vec<_> =
            equilibria.into_par_iter().enumerate().with_max_len(1).map(fetch).collect::<Result<_>>()?;
        let spectrum = |replica: usize| {
            let parts =
                self.binning.parts(model, |_, channel| &current[model.process_index(channel)].replicas[replica]);
            parts.chunks(model.channels().len()).map(|parts| parts.iter().sum()).collect()
        };
        let spectra = (0..current[0].replicas.len()).map(spectrum).collect();
        self.computed += (0..processes.len()).filter(|&index| find(index).is_none()).count();
        self.known.retain(|known| !is_current(known));
        self.known.splice(..0, current);
        self.known.truncate(10 * processes.len() * self.anchors.len());
        Ok(spectra)
    }

    pub fn values(&mut self, member: usize, model: &Model, monitor: &Monitor) -> Result<Vec<f64>> {
        let replicas = self.replicas(member, model, monitor)?;
        let mean = |bin: usize| replicas.iter().map(|values| values[bin]).sum::<f64>() / replicas.len() as f64;
        Ok((0..self.binning.bins()).map(mean).collect())
    }
}
