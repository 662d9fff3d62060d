//! A process whose densities have been made and checked, ready for either engine.

use std::sync::Arc;

use rayon::prelude::*;

use super::density::{Fireballs, Flowing, Recipe};
use super::equilibrium::Equilibrium;
use super::interpolation::Stretched;
use super::model::Model;
use super::parameters::{Setting, Thermal};
use super::process::Process;
use super::recent::Recent;
use super::start::Start;
use super::survey::{Region, Survey};
use crate::Result;
use crate::warning::{Kind, Warning};

/// The densities last made. Sources share some, and so do most steps of a fit.
#[derive(Debug, Default)]
pub struct Cache {
    fireballs: Fireballs,
    starts: Recent<(Recipe, Setting), Arc<Start>>,
}

impl Cache {
    fn start(&self, process: &Process) -> Result<Arc<Start>> {
        let mut setting = process.setting;
        if !process.start.is_thermal() {
            // The thermal keys must not tell two equal starts apart.
            setting.thermal =
                Thermal { temperature: 0.0, surface_velocity: 0.0, flow_exponent: 0.0, tail_exponent: 0.0 };
            setting.flow_rapidity = 0.0;
        }
        self.starts.get_or((process.start.clone(), setting), || Start::new(process, &self.fireballs).map(Arc::new))
    }

    /// Makes a process ready, and refuses a start, an equilibrium or shapes that are not allowed.
    pub fn relaxation(&self, process: &Process) -> Result<Arc<Relaxation>> {
        let start = self.start(process)?;
        let equilibrium = Equilibrium::new(process, &start, &self.fireballs)?;
        let mut relaxation = Relaxation { process: process.clone(), start, equilibrium, survey: Survey::default() };
        if process.shapes.are_given().contains(&true) {
            let Relaxation { start, equilibrium, .. } = &relaxation;
            let y_max = relaxation.rapidity_limit(Region::FALL);
            let region =
                Region::new(process, start, equilibrium, [relaxation.transverse_reach(Region::FALL, 24.0), y_max]);
            relaxation.survey = Survey::new(process, start, equilibrium, &region)?;
        }
        Ok(Arc::new(relaxation))
    }

    /// Makes the fireballs of some processes one after the other, so that no two threads make the same one.
    pub fn prepare(&self, processes: &[&Process]) {
        for process in processes.iter().filter(|process| process.start.is_thermal() || process.equilibrium.is_thermal())
        {
            Flowing::new(&process.setting, &self.fireballs);
        }
    }

    /// The relaxation of each of [`Model::processes`].
    pub fn relaxations(&self, model: &Model) -> Result<Vec<Arc<Relaxation>>> {
        let processes = model.processes();
        self.prepare(&processes);
        let made: Vec<_> = processes.into_par_iter().with_max_len(1).map(|process| self.relaxation(process)).collect();
        // The first error is reported, whichever thread finds one.
        made.into_iter().collect()
    }

    /// Whether a process's hadrons have a finite mean pT. In the instant limit they have the equilibrium's tail.
    pub fn has_mean_pt(&self, process: &Process) -> bool {
        let Setting { thermal, .. } = process.setting;
        if !process.transport.is_instant() {
            return true;
        }
        if process.equilibrium.formula.bare_density().is_some() && process.equilibrium.is_thermal() {
            // The thermal density falls as e^((n + 3) h), and pT grows as eʰ.
            return thermal.tail_exponent < -4.0;
        }
        let density = process.equilibrium.make(&process.setting, &self.fireballs);
        let columns = density.columns(&[-3.0, 0.0, 3.0]);
        let mut falls = columns.at(Stretched::END - 1.0).into_iter().zip(columns.at(Stretched::END));
        !falls.any(|(inner, outer)| inner - outer < 1.0 + 1e-6)
    }
}

#[derive(Debug, Clone)]
pub struct Relaxation {
    pub process: Process,
    pub start: Arc<Start>,
    pub equilibrium: Equilibrium,
    pub survey: Survey,
}

impl Relaxation {
    pub fn is_instant(&self) -> bool {
        self.process.transport.is_instant()
    }

    /// The length on which the shapes and the potential are smooth.
    pub fn smooth_length(&self) -> f64 {
        match &self.equilibrium {
            Equilibrium::Thermal(_) => self.survey.length,
            Equilibrium::Surveyed(landscape) => self.survey.length.min(landscape.texture.length),
        }
    }

    /// The range in y outside which fewer than about e^(−fall) of the particles ever are.
    pub fn rapidity_range(&self, fall: f64) -> [f64; 2] {
        match &self.equilibrium {
            // Past the start's limit, near which fewer than e⁻⁶ start, particles get only as far as both the
            // potential and free diffusion allow.
            Equilibrium::Thermal(flowing) => {
                let start = self.start.rapidity_limit();
                let fall_at_start = flowing.ln_marginal(0.0) - flowing.ln_marginal(start);
                let free = start + (4.0 * fall * self.process.largest_diffusivities(0.0, start)[1]).sqrt();
                let limit = flowing.rapidity_reach(fall.max(fall_at_start + fall - 6.0)).min(free).max(start);
                [-limit, limit]
            }
            Equilibrium::Surveyed(landscape) if fall >= super::reach::FALL => landscape.domain,
            Equilibrium::Surveyed(landscape) => landscape.reach.along_y.range(fall),
        }
    }

    /// The largest |y| in that range.
    pub fn rapidity_limit(&self, fall: f64) -> f64 {
        let [low, high] = self.rapidity_range(fall);
        high.max(-low)
    }

    /// The h below which the equilibrium keeps all but about e^(−fall) of the particles. The search in a thermal tail
    /// ends at `limit`.
    pub fn transverse_reach(&self, fall: f64, limit: f64) -> f64 {
        match &self.equilibrium {
            Equilibrium::Thermal(flowing) => flowing.transverse_reach(fall, limit),
            Equilibrium::Surveyed(landscape) => landscape.transverse_reach(fall),
        }
    }

    /// A warning that the start has an edge or a spike which an engine does not resolve.
    pub fn rough_start(&self, engine: &str) -> Warning {
        let place = self.start.sharp_edge.map(|point| format!(" {}", self.process.setting.place_in_density(point)));
        let text = format!(
            "{} is too rough for {engine}{}, so bins may be off by more than their errors; smooth it over 0.1 or more \
             in h and y",
            self.process.key("initial"),
            place.unwrap_or_default()
        );
        Warning::new(Kind::RoughStart, text)
    }

    /// What limits an engine that follows the shapes and the potential down to a length of `resolved`.
    pub fn warnings(&self, engine: &str, resolved: f64) -> Vec<Warning> {
        let mut warnings = self.survey.warnings(&self.process, engine, resolved);
        let Equilibrium::Surveyed(landscape) = &self.equilibrium else { return warnings };
        let (key, setting, texture) = (self.process.key("equilibrium"), &self.process.setting, landscape.texture);
        let mut warn = |fault: String, remedy: &str| {
            let text = format!("{key} {fault}, so bins may be off by more than their errors; {remedy}");
            warnings.push(Warning::new(Kind::RoughEquilibrium, text));
        };
        if texture.length < resolved.max(Survey::FINEST) {
            let place = if self.is_instant() {
                format!("at y = {:.3}", texture.roughest[1] + setting.centre)
            } else {
                setting.place_in_density(texture.roughest)
            };
            warn(format!("is too rough for {engine} {place}"), "smooth it over 0.1 or more in h and y");
        }
        if !self.is_instant() && (landscape.power - 1.0).abs() > 0.01 {
            warn(
                format!("goes as pT^{:.2} toward pT = 0, where its force is then infinite", landscape.power),
                "a density per dh dy usually has the factor pt * mt",
            );
        }
        warnings
    }
}
