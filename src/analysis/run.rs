//! A Monte Carlo run that advances in rounds, so that it can report, be saved and go on.

use std::ops::Range;

use super::spectra::{Spectra, all_bins, bins_of_format_1};
use crate::config::Config;
use crate::monte_carlo::{Layout, Plan, Shard, Simulation};
use crate::physics::Cache;
use crate::progress::Monitor;
use crate::spectrum::Tally;
use crate::warning::Warning;
use crate::{Error, Result};

/// What `run.precision` asked for, and what came of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Precision {
    pub target: f64,
    pub reached: f64,
}

pub struct Run {
    config: Config,
    pub simulation: Simulation,
    /// The replicas of this shard. With a precision to reach, the run may end before them.
    pub replicas: Range<u64>,
    /// Of the first of those replicas.
    pub tally: Tally,
    /// How many replicas the run will have before it looks at its precision again, or ends.
    pub goal: u64,
}

impl Run {
    /// With a precision to reach and no limit given, a run stops at the cost of this many default runs.
    const PATIENCE: f64 = 200.0;

    pub fn new(config: &Config, shard: Shard) -> Result<Self> {
        let (model, bins, cache) = (config.model()?, all_bins(config)?, Cache::default());
        let mut plan = Plan::new(&model, config.settings(), &cache)?;
        let target = plan.settings.precision;
        if let Some(target) = target {
            if shard.count > 1 {
                return Err(Error::new(
                    "a precision needs the whole run, and a shard sees a part",
                    "give --particles instead",
                ));
            }
            let most = plan.settings.particles.unwrap_or_else(|| plan.affordable(&model, 1e15, Self::PATIENCE));
            // Large replicas make the most of quasi-random points, and small ones let an easy run end early.
            let size = ((10.0 / target) as u64).clamp(1024, plan.replica_size(&model));
            plan.share_out(&model, most, (most / size).max(Plan::FEWEST_REPLICAS))?;
        }
        let replicas = shard.of(plan.layout.replicas);
        let goal = (replicas.end - replicas.start).min(if target.is_some() { Plan::FEWEST_REPLICAS } else { u64::MAX });
        let simulation = Simulation::new(&model, plan, &bins, &cache);
        Ok(Self { config: config.clone(), tally: simulation.empty_tally(), simulation, replicas, goal })
    }

    /// Goes on from a stored tally of this layout. One of format 1 has fewer bins, and the run then keeps to those.
    pub fn restore(&mut self, layout: Layout, tally: Tally) -> Result<()> {
        self.simulation.plan.layout = layout;
        if tally.scatter.len() < self.tally.scatter.len() {
            let (Simulation { model, plan, .. }, bins) = (&self.simulation, bins_of_format_1(&self.config)?);
            self.simulation = Simulation::new(model, plan.clone(), &bins, &Cache::default());
        }
        self.tally = tally;
        Ok(())
    }

    /// Runs one round, and returns whether another is due.
    pub fn advance(&mut self, monitor: &Monitor) -> Result<bool> {
        let done = self.done().end;
        let until = (self.replicas.start + self.goal).min(done + self.simulation.round());
        self.simulation.run(done..until, &mut self.tally, monitor)?;
        if self.tally.replicas == self.goal
            && let Some(Precision { target, reached }) = self.precision()?
            && reached > target
        {
            // The error is itself uncertain, so go a little further than it suggests, but not far on a guess.
            let factor = (1.1 * (reached / target).powi(2)).clamp(1.2, 8.0);
            self.goal = ((factor * self.goal as f64).ceil() as u64).min(self.replicas.end);
        }
        monitor.done(self.tally.replicas as f64 / self.goal as f64)?;
        Ok(self.tally.replicas < self.goal)
    }

    /// A run that is not divided, and not saved on its way.
    pub fn complete(config: &Config, monitor: &Monitor) -> Result<Self> {
        let mut run = Self::new(config, Shard::WHOLE)?;
        while run.advance(monitor)? {}
        Ok(run)
    }

    /// The replicas in the tally.
    pub fn done(&self) -> Range<u64> {
        self.replicas.start..self.replicas.start + self.tally.replicas
    }

    /// Without the warnings of its plan.
    pub fn bare_spectra(&self) -> Result<Spectra> {
        Spectra::new(&self.config, self.simulation.estimates(&self.tally))
    }

    pub fn precision(&self) -> Result<Option<Precision>> {
        let reach = |target| Ok(Precision { target, reached: self.bare_spectra()?.precision() });
        self.simulation.plan.settings.precision.map(reach).transpose()
    }

    /// Known before the first round.
    pub fn warnings(&self) -> Vec<Warning> {
        self.simulation.plan.warnings(&self.simulation.model)
    }

    /// It needs two replicas.
    pub fn spectra(&self) -> Result<Spectra> {
        let mut spectra = self.bare_spectra()?;
        spectra.warnings.splice(..0, self.warnings().into_iter().map(|warning| warning.text));
        if let Some(Precision { target, reached }) = self.precision()?.filter(|p| p.reached > p.target) {
            let particles = self.simulation.plan.layout.particles();
            spectra.warnings.push(format!(
                "the precision {target:e} was not reached: {particles} particles gave {reached:.1e}; allow more with --particles"
            ));
        }
        Ok(spectra)
    }
}

/// Runs the Monte Carlo, on the threads of the current `rayon` pool.
pub fn simulate(config: &Config) -> Result<Spectra> {
    Run::complete(config, &Monitor::default())?.spectra()
}
