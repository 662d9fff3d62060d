//! A statistical verdict on a solution of the Fokker–Planck equation, by independent particles.

mod cells;
mod channels;
mod claims;
mod statistics;
mod tables;
mod trial;
mod verdict;

use std::path::Path;

use claims::{Claim, counted_hadrons};
use tables::Outcome;
pub use tables::Row;
use trial::{FEWEST_PARTICLES, Trial, counted_by};
pub use verdict::{Moment, Verdict};

use super::effort::Effort;
use super::solution::solution;
use crate::config::{Config, keys};
use crate::physics::{Cache, Model};
use crate::progress::Monitor;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// The most runs of particles that a table may need, one for each of its times and channels.
const MOST_TRIALS: usize = 2000;
/// A mesh whose integrals have a larger relative error draws a warning.
const COARSE_MESH: f64 = 0.01;

/// A validation whose input has been checked.
pub struct Validation {
    config: Config,
    /// Someone's table, in place of the grid: the claims of each run of particles.
    against: Option<Vec<Vec<Claim>>>,
    tolerance: f64,
    warnings: Vec<Warning>,
}

impl Validation {
    pub fn new(config: &Config, against: Option<&Path>) -> Result<Self> {
        let model = config.model()?;
        config.bins()?;
        let read = against.map(|path| claims::of_file(path, &model, config.real(keys::TIME))).transpose()?;
        let (against, warning) = read.map(|(claims, warning)| (claims::by_run(claims), warning)).unzip();
        against.iter().flatten().try_for_each(|claims| counted_by(claims, model.clone()).map(drop))?;
        let trials = against.as_ref().map_or(1, Vec::len);
        if trials > MOST_TRIALS {
            let cause =
                format!("the table has {trials} pairs of a time and a channel, and each needs a run of its own");
            return Err(Error::new(cause, format!("keep at most {MOST_TRIALS}")));
        }
        let fewest = FEWEST_PARTICLES * trials as u64;
        if let Some(particles) = config.settings().particles.filter(|&particles| particles < fewest) {
            let cause = format!("{particles} particles are too few for a verdict");
            return Err(Error::new(cause, format!("give --particles {fewest} or more")));
        }
        // The regime fixes the tolerance, a little above the step bias that the default steps allow.
        let usual = if config.model_at(1.0)?.is_instant() { 5e-4 } else { 2e-3 };
        let tolerance = config.optional(keys::TOLERANCE).unwrap_or(usual);
        Ok(Self { config: config.clone(), against, tolerance, warnings: Vec::from_iter(warning.flatten()) })
    }

    pub fn run(&self, monitor: &Monitor) -> Result<Verdict> {
        monitor.warn(&self.warnings);
        let mut outcome = Outcome::default();
        let effort = match &self.against {
            Some(runs) => self.test_table(runs, &mut outcome, monitor)?,
            None => self.test_grid(&mut outcome, monitor)?,
        };
        let verdict = Verdict::new(outcome, self.config.real(keys::SIGNIFICANCE), self.tolerance, effort);
        if verdict.mesh_error() > COARSE_MESH {
            let text = format!(
                "the mesh is so coarse that its integrals are uncertain by {:.1} %, which hides smaller faults; \
                 give a finer one, or the means in bins",
                100.0 * verdict.mesh_error()
            );
            monitor.warn([Warning::new(Kind::CoarseGrid, text)]);
        }
        if self.against.is_some() && !verdict.passed {
            monitor.warn(other_normalisation(&verdict.rows, &self.config.model()?));
        }
        Ok(verdict)
    }

    fn test_table(&self, runs: &[Vec<Claim>], outcome: &mut Outcome, monitor: &Monitor) -> Result<Effort> {
        let (cache, mut effort) = (Cache::default(), Effort::default());
        for (index, claims) in runs.iter().enumerate() {
            let delta = claims[0].delta;
            let model = counted_by(claims, self.config.model_at(delta)?)?;
            let trial = Trial::new(&self.config, model, delta, runs.len(), &cache)?;
            monitor.warn(trial.plan.warnings(&trial.model));
            let [from, to] = [index, index + 1].map(|done| done as f64 / runs.len() as f64);
            tables::test(&trial, claims.clone(), self.tolerance, outcome, &monitor.part(from, to))?;
            effort = effort.join(Effort::new(&trial.plan, &trial.model, trial.plan.layout.particles()));
        }
        Ok(effort)
    }

    fn test_grid(&self, outcome: &mut Outcome, monitor: &Monitor) -> Result<Effort> {
        /// The part of the work that the tables take. The single channels take the rest.
        const TABLES: f64 = 0.6;
        let (config, time) = (&self.config, self.config.real(keys::TIME));
        let trial = Trial::new(config, config.model()?, time, 1, &Cache::default())?;
        monitor.warn(trial.plan.warnings(&trial.model));
        let spectra = solution(config, &monitor.part(0.0, 0.0))?;
        monitor.warn(&spectra.causes);
        for claims in claims::by_run(claims::of_spectra(spectra, time)) {
            tables::test(&trial, claims, self.tolerance, outcome, &monitor.part(0.0, TABLES))?;
        }
        // Where gq is qg mirrored, it is so in the grid as in the particles, and the tables suffice to test it.
        let (processes, resolution) = (trial.model.processes().len(), config.real(keys::RESOLUTION));
        let particles = trial.plan.layout.particles();
        for process in 0..processes {
            monitor.part(TABLES, 1.0).done(process as f64 / processes as f64)?;
            let own = particles / (3 * processes as u64);
            outcome.tests.extend(channels::test(&trial, process, own, resolution, self.tolerance, monitor)?);
        }
        Ok(Effort::new(&trial.plan, &trial.model, particles))
    }
}

/// A warning if the table's sum suggests that it has `model` for `density`, or the other way round.
fn other_normalisation(rows: &[Row], model: &Model) -> Option<Warning> {
    let first = &rows.first()?.claim;
    let hadrons = counted_hadrons(&first.bin, model);
    let alike = rows
        .iter()
        .filter(|row| row.claim.bin.source == first.bin.source && row.claim.bin.species == first.bin.species);
    let [claimed, counted] = alike.fold([0.0; 2], |[a, b], row| [a + row.claim.model, b + row.particles]);
    let (ratio, text) = if first.is_normalised {
        (claimed / counted, "the table seems to count hadrons; if so, name its column `model`")
    } else {
        (counted / claimed, "the table seems to be normalised to 1; if so, name its column `density`")
    };
    (hadrons > 2.0 && (ratio / hadrons - 1.0).abs() < 0.2).then(|| Warning::new(Kind::Data, text))
}
