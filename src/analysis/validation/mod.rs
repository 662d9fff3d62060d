//! A statistical verdict on a solution of the Fokker–Planck equation, by independent particles.

mod channels;
mod statistics;
mod tables;

use std::path::Path;

pub use statistics::Test;
use statistics::critical_chi2;
use tables::Claim;
pub use tables::Row;

use super::solution::solution;
use crate::config::{Config, check_species, keys};
use crate::measurements::read_model_table;
use crate::monte_carlo::{Plan, Settings, Techniques};
use crate::physics::{Cache, Model};
use crate::progress::Monitor;
use crate::warning::Warning;
use crate::{Error, Result};

const FEWEST_PARTICLES: u64 = 10_000;

#[derive(Debug, Clone)]
pub struct Verdict {
    pub passed: bool,
    /// The smallest p-value times the number of tests (Bonferroni), which holds however they are correlated.
    pub p_value: f64,
    pub significance: f64,
    pub tolerance: f64,
    pub tests: Vec<Test>,
    pub rows: Vec<Row>,
    /// The relative errors that would fail half the time: of the best-filled bin alone; of a table's normalisation; and
    /// of its shape, with every bin off by as much, half of them up and half down.
    pub detectable_in_one_bin: Option<f64>,
    pub detectable_overall: Option<f64>,
    pub detectable_in_shape: Option<f64>,
}

impl Verdict {
    /// Where the solution and the particles differ most.
    pub fn worst_row(&self) -> Option<&Row> {
        self.rows.iter().min_by(|a, b| a.p_value.total_cmp(&b.p_value).then(b.pull().abs().total_cmp(&a.pull().abs())))
    }

    pub fn worst_test(&self) -> Option<&Test> {
        self.tests.iter().min_by(|a, b| a.p_value.total_cmp(&b.p_value))
    }
}

/// A validation whose input has been checked.
pub struct Validation {
    config: Config,
    model: Model,
    pub plan: Plan,
    /// Someone's table, in place of the grid.
    against: Option<Vec<Claim>>,
}

impl Validation {
    pub fn new(config: &Config, against: Option<&Path>) -> Result<Self> {
        let model = config.model()?;
        config.bins()?;
        let mut plan =
            Plan::new(&model, Settings { techniques: Techniques::PLAIN, ..config.settings() }, &Cache::default())?;
        let particles = plan.settings.particles.unwrap_or_else(|| plan.affordable(&model, 5e7, 1.0));
        if particles < FEWEST_PARTICLES {
            let cause = format!("{particles} particles are too few for a verdict");
            return Err(Error::new(cause, format!("give --particles {FEWEST_PARTICLES} or more")));
        }
        // Errors are binomial, so replicas only divide the work. Few of them keep the channels' weights equal.
        plan.share_out(&model, particles, (particles / plan.replica_size(&model)).max((particles >> 16).min(64)))?;
        let read = |path: &Path| -> Result<Vec<Claim>> {
            let table = path.file_name().unwrap_or_default().to_string_lossy();
            let claim = |mut row: crate::measurements::ModelRow| {
                row.bin.species = row.bin.species.map(|name| name.to_lowercase());
                check_species(&row.bin, &model)
                    .and_then(|()| row.bin.check_sign(&model))
                    .map_err(|error| error.within(path.display()))?;
                Ok(Claim { table: table.to_string(), bin: row.bin, model: row.model })
            };
            read_model_table(path)?.into_iter().map(claim).collect()
        };
        let against = against.map(read).transpose()?;
        Ok(Self { config: config.clone(), model, plan, against })
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.plan.warnings(&self.model)
    }

    /// Fixed by the regime, a little above the step bias that the default steps allow.
    fn tolerance(&self) -> f64 {
        self.config.optional(keys::TOLERANCE).unwrap_or(if self.model.is_instant() { 5e-4 } else { 2e-3 })
    }

    fn grid_claims(&self, monitor: &Monitor) -> Result<Vec<Claim>> {
        let spectra = solution(&self.config, &monitor.part(0.0, 0.0))?;
        monitor.warn(spectra.causes);
        let measured = spectra
            .comparisons
            .into_iter()
            .map(|comparison| (format!("compare/{}", comparison.name), comparison.model));
        let tables =
            [("dndeta".to_owned(), spectra.dndeta), ("pt_eta".to_owned(), spectra.pt_eta)].into_iter().chain(measured);
        let claims = tables.flat_map(|(table, rows)| {
            rows.into_iter().map(move |(bin, estimate)| Claim { table: table.clone(), bin, model: estimate.value })
        });
        Ok(claims.collect())
    }

    pub fn run(&self, monitor: &Monitor) -> Result<Verdict> {
        let (model, plan, tolerance) = (&self.model, &self.plan, self.tolerance());
        let claims = self.against.clone().map_or_else(|| self.grid_claims(monitor), Ok)?;
        let share = if self.against.is_some() { 1.0 } else { 0.6 };
        let tables::Outcome { rows, mut tests, chi2, sum_errors } =
            tables::test(model, plan, claims, tolerance, &monitor.part(0.0, share))?;
        if self.against.is_none() {
            // Where gq is qg mirrored, it is so in the grid as in the particles, and the tables suffice to test it.
            let processes = model.processes();
            let particles = plan.layout.particles() / (3 * processes.len() as u64);
            for process in 0..processes.len() {
                monitor.part(share, 1.0).done(process as f64 / processes.len() as f64)?;
                tests.extend(channels::test(
                    model,
                    plan,
                    process,
                    particles,
                    self.config.real(keys::RESOLUTION),
                    tolerance,
                    monitor,
                )?);
            }
        }
        let significance = self.config.real(keys::SIGNIFICANCE);
        let level = significance / tests.len() as f64;
        let p_value = (tests.iter().map(|test| test.p_value).fold(1.0, f64::min) * tests.len() as f64).min(1.0);
        let sigmas = critical_chi2(level / rows.len() as f64, 1).sqrt();
        let one_bin = rows
            .iter()
            .filter(|row| row.claim.model > 0.0)
            .map(|row| tolerance + sigmas * row.expected_error / row.claim.model);
        let detectable = || chi2.iter().map(|chi2| chi2.detectable(level));
        let sums = |k: usize| sum_errors.iter().map(move |errors| critical_chi2(level, 1).sqrt() * errors[k]);
        Ok(Verdict {
            passed: p_value >= significance,
            detectable_in_one_bin: detectable().map(|[.., one]| one).chain(sums(1)).chain(one_bin).reduce(f64::min),
            detectable_overall: detectable().map(|[all, ..]| all).chain(sums(0)).reduce(f64::min),
            detectable_in_shape: detectable().map(|[_, step, zigzag, _]| step.max(zigzag)).reduce(f64::min),
            p_value,
            significance,
            tolerance,
            tests,
            rows,
        })
    }
}
