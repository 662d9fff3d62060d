//! A Monte Carlo run that advances in rounds, so that it can report, be saved and go on.

use std::ops::Range;

use super::comparison::Used;
use super::effort::Effort;
use super::sample::{Sample, united};
use super::sections::{Contents, NamedTally, Section};
use super::spectra::Spectra;
use crate::config::{Config, keys};
use crate::monte_carlo::{Layout, Plan, Shard, Simulation};
use crate::physics::{Cache, Model};
use crate::progress::Monitor;
use crate::spectrum::Tally;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// What `run.precision` asked for, and what came of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Precision {
    pub target: f64,
    pub reached: f64,
}

pub struct Run {
    config: Config,
    simulation: Simulation,
    /// The replicas of this shard. With a precision to reach, the run may end before them.
    replicas: Range<u64>,
    /// The sections of the tally.
    contents: Contents,
    /// The tally holds the replicas that are done, which are the shard's first ones.
    tally: Tally,
    /// How many replicas the run will have before it looks at its precision again, or ends.
    pub goal: u64,
    /// The replicas that it went on from, if any. Another release may have made them, with other steps.
    earlier: Option<Earlier>,
}

struct Earlier {
    replicas: u64,
    effort: Effort,
    warnings: Vec<Warning>,
}

/// The plan of this release. With a precision to reach, its layout has as many replicas as the run may come to need.
fn plan(config: &Config, model: &Model, shard: Shard) -> Result<Plan> {
    /// With a precision to reach and no limit given, a run stops at the cost of this many default runs.
    const PATIENCE: f64 = 200.0;
    let mut plan = Plan::new(model, config.settings(), &Cache::default())?;
    let Some(target) = plan.settings.precision else { return Ok(plan) };
    if shard.count > 1 {
        return Err(Error::new("a precision needs the whole run, and a shard sees a part", "give --particles instead"));
    }
    let most = plan.settings.particles.unwrap_or_else(|| plan.affordable(model, 1e15, PATIENCE));
    // Large replicas make the most of quasi-random points, and small ones let an easy run end early.
    let size = ((10.0 / target) as u64).clamp(1024, plan.replica_size(model));
    plan.share_out(model, most, (most / size).max(Plan::FEWEST_REPLICAS))?;
    Ok(plan)
}

/// The rows of all data sets that enter χ², or that only ask for the model.
fn used_rows(config: &Config) -> impl Iterator<Item = usize> {
    let is_used = config.data().iter().flat_map(|data| {
        let rows = Used::new(data, config.real(keys::THRESHOLD)).rows;
        let mut is_used = vec![rows.is_empty(); data.set.points.len()];
        for (row, _) in rows {
            is_used[row] = true;
        }
        is_used
    });
    is_used.enumerate().filter_map(|(row, is_used)| is_used.then_some(row))
}

impl Run {
    pub fn new(config: &Config, shard: Shard) -> Result<Self> {
        Self::with_layout(config, shard, None)
    }

    /// Starts a shard with the `layout` of the run's other shards, if one is known.
    pub fn with_layout(config: &Config, shard: Shard, layout: Option<Layout>) -> Result<Self> {
        Self::start(config, shard, layout, Contents::new(config, Section::ALL)?)
    }

    fn start(config: &Config, shard: Shard, layout: Option<Layout>, contents: Contents) -> Result<Self> {
        let model = config.model()?;
        let mut plan = plan(config, &model, shard)?;
        let is_planned = layout.is_some();
        plan.layout = layout.unwrap_or(plan.layout);
        let replicas = shard.of(plan.layout.replicas);
        let first_look = if plan.settings.precision.is_some() { Plan::FEWEST_REPLICAS } else { u64::MAX };
        let goal = first_look.min(replicas.end - replicas.start);
        let mut simulation = Simulation::new(&model, plan, &contents.bins(config)?);
        let first = contents.range(Section::Data).unwrap_or_default().start;
        let used: Vec<usize> = used_rows(config).map(|row| first + row).collect();
        simulation.focus_on(&used);
        if !is_planned {
            simulation.allocate(&used, &Monitor::default())?;
        }
        let tally = simulation.empty_tally();
        Ok(Self { config: config.clone(), simulation, replicas, contents, tally, goal, earlier: None })
    }

    /// Goes on from a stored sample toward its `goal`, with the sample's layout and sections.
    pub fn restore(config: &Config, shard: Shard, sample: Sample, goal: u64) -> Result<Self> {
        let Sample { layout, tally: NamedTally { contents, tally }, effort, warnings } = sample;
        let earlier = (tally.replicas > 0).then_some(Earlier { replicas: tally.replicas, effort, warnings });
        Ok(Self { tally, goal, earlier, ..Self::start(config, shard, Some(layout), contents)? })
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

    pub fn layout(&self) -> &Layout {
        &self.simulation.plan.layout
    }

    /// The replicas that the present plan has made.
    fn fresh(&self) -> Range<u64> {
        self.replicas.start + self.earlier.as_ref().map_or(0, |earlier| earlier.replicas)..self.done().end
    }

    pub fn effort(&self) -> Effort {
        let Simulation { plan, model, .. } = &self.simulation;
        let fresh = Effort::new(plan, model, plan.layout.particles_in(&self.fresh()));
        self.earlier.as_ref().map_or(fresh, |earlier| earlier.effort.join(fresh))
    }

    /// The warnings of the plans that have made its replicas, or will. They are known before the first round.
    pub fn warnings(&self) -> Vec<Warning> {
        let planned = self.simulation.plan.warnings(&self.simulation.model);
        match &self.earlier {
            Some(earlier) if earlier.replicas == self.goal => earlier.warnings.clone(),
            Some(earlier) => united(&earlier.warnings, &planned),
            None => united(&planned, &[]),
        }
    }

    /// What it has done so far, to be stored.
    pub fn sample(&self) -> Sample {
        let tally = NamedTally { contents: self.contents.clone(), tally: self.tally.clone() };
        Sample { layout: self.layout().clone(), tally, effort: self.effort(), warnings: self.warnings() }
    }

    /// The spectra without the warnings of the plan.
    fn bare_spectra(&self) -> Result<Spectra> {
        Spectra::of_sections(&self.config, &self.contents, &self.simulation.estimates(&self.tally))
    }

    pub fn precision(&self) -> Result<Option<Precision>> {
        let reach = |target| Ok(Precision { target, reached: self.bare_spectra()?.precision() });
        self.simulation.plan.settings.precision.map(reach).transpose()
    }

    /// The spectra, with every warning. Their errors need two replicas.
    pub fn spectra(&self) -> Result<Spectra> {
        let mut spectra = self.bare_spectra()?;
        spectra.warn_first(self.warnings());
        if let Some(Precision { target, reached }) = self.precision()?.filter(|p| p.reached > p.target) {
            let particles = self.layout().particles();
            let text = format!(
                "the precision {target:e} was not reached: {particles} particles gave {reached:.1e}; allow more with --particles"
            );
            spectra.warn([Warning::new(Kind::Precision, text)]);
        }
        Ok(spectra)
    }
}

/// Runs the Monte Carlo, on the threads of the current `rayon` pool.
pub fn simulate(config: &Config) -> Result<Spectra> {
    Run::complete(config, &Monitor::default())?.spectra()
}
