//! The engine that a fit calls.

use std::sync::atomic::Ordering;

use super::method::{Method, uses_grid};
use super::processes::Processes;
use super::surrogate::{Correction, Guidance};
use crate::config::{Config, keys};
use crate::physics::{Cache, Model, Savings};
use crate::progress::Monitor;
use crate::spectrum::{Bin, Binning};
use crate::{Error, Result};

/// So many versions of each process are kept for each member. A Jacobian returns to its base after each difference.
const VERSIONS: usize = 10;

pub struct Engine {
    bins: Vec<Bin>,
    savings: Savings,
    processes: Processes,
    guidance: Guidance,
    /// By member.
    corrections: Vec<Option<Correction>>,
}

/// A model that saves only what the engine may.
fn fitted(model: Model, savings: &Savings) -> Result<Model> {
    if !savings.hold_for(&model) {
        return Err(Error::new(
            "a formula has filled a channel or broken a symmetry that the start and its surroundings had",
            "start the fit from values at which it is filled, or broken, already",
        ));
    }
    Ok(model.with_savings(savings))
}

/// For each process, the finest steps or mesh that any member needs.
fn common_method(members: &[Config], savings: &Savings, cache: &Cache, guidance: Guidance) -> Result<Method> {
    let (mut seen, mut methods) = (Vec::<Model>::new(), Vec::new());
    for config in members {
        let model = fitted(config.model()?, savings)?;
        if seen.iter().all(|other| other.processes() != model.processes()) {
            let surrogate =
                guidance.applies(config, &model).then_some(|own: &_, resolution| guidance.mesh(own, resolution));
            methods.push(Method::new(config, &model, cache, surrogate)?);
            seen.push(model);
        }
    }
    Ok(methods.into_iter().reduce(|a, b| a.finer(&b)).unwrap_or(Method::Grid(Vec::new())))
}

impl Engine {
    /// Whether one engine can serve both, and would save work by it.
    pub fn can_share(a: &Config, b: &Config) -> Result<bool> {
        let kind = |config: &Config, model: &Model| {
            let names: Vec<String> = model.channels().into_iter().map(|channel| model.channel_name(channel)).collect();
            let limits: Vec<bool> = model.processes().iter().map(|process| process.transport.is_instant()).collect();
            let numerics = (uses_grid(config), config.real(keys::RESOLUTION), config.settings());
            (names, limits, numerics, model.savings().clone(), Guidance::WhereNeeded.applies(config, model))
        };
        let first = a.model()?.with_savings(&a.lasting_savings()?);
        let second = b.model()?.with_savings(&b.lasting_savings()?);
        Ok(kind(a, &first) == kind(b, &second)
            && first.processes().iter().zip(second.processes()).any(|(a, b)| *a == b))
    }

    /// An engine that suits the parameters which its members, one or more, have now.
    pub fn new(members: &[Config], bins: &[Bin], guidance: Guidance) -> Result<Self> {
        let (cache, savings) = (Cache::default(), members[0].lasting_savings()?);
        let method = common_method(members, &savings, &cache, guidance)?;
        // Blurred edges give a point its width, so it can be as narrow as for a density.
        let binning = Binning::new(bins, &fitted(members[0].model()?, &savings)?, Binning::DENSITY_POINT);
        Ok(Self {
            bins: bins.to_vec(),
            savings,
            processes: Processes::new(method, cache, binning, VERSIONS * members.len()),
            guidance,
            corrections: members.iter().map(|_| None).collect(),
        })
    }

    /// The steps or meshes that the members would get, and for each process their cost over that of the present ones.
    fn wanted(&self, members: &[Config]) -> Result<(Method, Vec<f64>)> {
        let wanted = common_method(members, &self.savings, &self.processes.cache, self.guidance)?;
        let ratios = wanted.work().into_iter().zip(self.processes.method.work());
        Ok((wanted, ratios.map(|(new, old)| new as f64 / old as f64).collect()))
    }

    /// By what factor the members need more steps or cells than the engine has.
    pub fn shortfall(&self, members: &[Config]) -> Result<f64> {
        Ok(self.wanted(members)?.1.into_iter().fold(0.0, f64::max))
    }

    /// Takes other steps or meshes if the parameters have moved to where these are too coarse or far too fine,
    /// corrects a surrogate anew if they have moved far, and says whether it did either.
    pub fn refine(&mut self, members: &[Config], monitor: &Monitor) -> Result<bool> {
        let (wanted, ratios) = self.wanted(members)?;
        let mut changed = ratios.iter().any(|ratio| !(1.0 / 3.0..=1.5).contains(ratio));
        if changed {
            self.processes.change_method(wanted);
            self.corrections.fill_with(|| None);
        }
        for (member, config) in members.iter().enumerate() {
            changed |= self.correct(member, config, monitor)?;
        }
        Ok(changed)
    }

    fn correct(&mut self, member: usize, config: &Config, monitor: &Monitor) -> Result<bool> {
        let model = fitted(config.model()?, &self.savings)?;
        if !self.guidance.applies(config, &model) {
            return Ok(false);
        }
        let surrogate = self.processes.spectra(&model, monitor)?.remove(0);
        if self.corrections[member].as_ref().is_some_and(|correction| correction.holds_for(&surrogate)) {
            return Ok(false);
        }
        let known = self.corrections.iter().flatten().find_map(|correction| correction.parts_for(&model));
        let exact = || self.guidance.exact_parts(config, &model, &self.bins, &self.processes.cache, monitor);
        let parts = known.map_or_else(exact, Ok)?;
        self.corrections[member] = Some(Correction { model, surrogate, parts });
        Ok(true)
    }

    /// How many times a process had to be computed.
    pub fn computed(&self) -> usize {
        self.processes.computed.load(Ordering::Relaxed)
    }

    /// A member's model in every bin, from each replica. The grid has one.
    pub fn replicas(&self, member: usize, model: &Model, monitor: &Monitor) -> Result<Vec<Vec<f64>>> {
        let replicas = self.processes.spectra(&fitted(model.clone(), &self.savings)?, monitor)?;
        Ok(self.corrections[member].as_ref().map(|correction| correction.replicas(&replicas[0])).unwrap_or(replicas))
    }

    pub fn values(&self, member: usize, model: &Model, monitor: &Monitor) -> Result<Vec<f64>> {
        let replicas = self.replicas(member, model, monitor)?;
        let mean = |bin: usize| replicas.iter().map(|values| values[bin]).sum::<f64>() / replicas.len() as f64;
        Ok((0..self.bins.len()).map(mean).collect())
    }
}
