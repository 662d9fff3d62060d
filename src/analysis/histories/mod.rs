//! A study of trajectories: which particles are followed, and which are kept.

mod statistics;

use rayon::prelude::*;

pub use statistics::{CELL, Quantiles, Statistics};

use crate::config::{Config, keys};
use crate::monte_carlo::motion::paths::{Path, Watch, trace};
use crate::monte_carlo::{Block, Dynamics, Layout, Plan, Scheme, Settings, Techniques};
use crate::physics::kinematics::pseudorapidity;
use crate::physics::{Cache, Channel, Model};
use crate::progress::Monitor;
use crate::spectrum::Interval;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// The channels that a list of sources, species and channels names. An empty list names all.
fn chosen_channels(model: &Model, names: &[&str]) -> Result<Vec<Channel>> {
    let aliases = |channel: Channel| {
        let origin = model.source(channel).section.clone();
        [
            model.channel_name(channel),
            model.source(channel).name.clone(),
            model.species[channel.species].name.clone(),
            origin,
        ]
    };
    let known: Vec<String> = model.channels().into_iter().flat_map(aliases).collect();
    let names: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
    if let Some(stranger) = names.iter().find(|name| !known.contains(name)) {
        return Err(keys::unknown("channel", stranger, known.iter().map(String::as_str)));
    }
    let is_chosen = |channel: &Channel| names.is_empty() || aliases(*channel).iter().any(|alias| names.contains(alias));
    Ok(model.channels().into_iter().filter(is_chosen).collect())
}

/// Heun has weak order 1 in momentum space: each step falls short of an exponential, by 3(D dt)²/2 on average.
fn momentum_steps(model: &Model, plan: &Plan, channels: &[Channel]) -> Result<usize> {
    let diffusivity = |&channel: &Channel| {
        let (transport, numerics) = (model.process(channel).transport, &plan.numerics[model.process_index(channel)?]);
        let [t, l] = numerics.tables.relaxation.survey.typical;
        let transverse = if transport.is_instant() { f64::INFINITY } else { t * transport.transverse_diffusivity };
        Some(transverse.max(l * transport.longitudinal_diffusivity) / (numerics.schedule.stages as f64).sqrt())
    };
    match channels.iter().filter_map(diffusivity).fold(0.0, f64::max) {
        f64::INFINITY => Err(Error::new(
            "in the instant limit a momentum has no path",
            "set a finite transverse_diffusivity, as the preset pbpb2760_finite does",
        )),
        largest => Ok(((750.0 * largest * largest) as usize).next_multiple_of(20).min(Plan::MOST_STEPS)),
    }
}

/// A study of trajectories whose input has been checked.
pub struct Histories {
    pub model: Model,
    /// Its shares are those of `channels`.
    pub plan: Plan,
    pub channels: Vec<Channel>,
    pub watch: Watch,
    /// How many paths are handed out, in all.
    pub paths: u64,
    /// The cuts on the last y, η and pT.
    ends: [Option<Interval>; 3],
    dynamics: Vec<Dynamics>,
    pub warnings: Vec<Warning>,
}

impl Histories {
    const DEFAULT_PATHS: u64 = 2000;
    /// Unless more paths are asked for, their file stays below about 500 MB.
    const MOST_AUTOMATIC_ROWS: u64 = 5_000_000;

    pub fn new(config: &Config) -> Result<Self> {
        let (mut model, cache) = (config.model()?, Cache::default());
        let mut channels = chosen_channels(&model, &config.words(keys::CHANNELS))?;
        if channels.iter().all(|&channel| model.hadrons(channel) == 0.0) {
            // Channels without hadrons still have paths, if only they are asked for.
            model = model.with_hadrons_in(&channels);
        }
        channels.retain(|&channel| model.hadrons(channel) > 0.0);
        let count = config.count(keys::TIMES).unwrap_or_default();
        let watch = Watch {
            times: (0..count).map(|time| time as f64 / (count - 1) as f64).collect(),
            barrier: config.real(keys::BARRIER),
            shift: model.laboratory_centre() as f32,
            positions: config.optional(keys::DURATION).is_some(),
            in_momentum_space: config.word(keys::SPACE) == "momentum",
        };
        let settings = Settings { techniques: Techniques::PLAIN, ..config.settings() };
        let mut plan = Plan::new(&model, Settings { particles: None, ..settings }, &cache)?;
        let mut warnings = plan.warnings(&model);
        if watch.in_momentum_space {
            let steps = momentum_steps(&model, &plan, &channels)?.max(plan.steps());
            plan = Plan::new(&model, Settings { steps: settings.steps.or(Some(steps)), ..plan.settings }, &cache)?;
            if settings.scheme == Scheme::Euler {
                let text = "Euler in momentum space is the Itô reading, which is not this model; Heun is right";
                warnings.push(Warning::new(Kind::Configuration, text));
            } else if 2 * plan.steps() < steps {
                let text = format!("{} steps are too coarse for momentum space, which needs {steps}", plan.steps());
                warnings.push(Warning::new(Kind::CoarseSteps, text));
            }
        }
        let effort = if watch.in_momentum_space { 0.01 } else { 0.1 };
        let particles = settings.particles.unwrap_or_else(|| plan.affordable(&model, 1e5, effort));
        let yields: Vec<f64> = channels.iter().map(|&channel| model.hadrons(channel)).collect();
        let fractions: Vec<f64> = yields.iter().map(|hadrons| hadrons / yields.iter().sum::<f64>()).collect();
        // As in `simulate`, which gives the same particles; but a handful, too few for errors, is fine here.
        let layout = Layout::new(&fractions, particles, plan.replicas_for(&model, particles), true);
        plan.layout = layout.unwrap_or_else(|_| Layout::single(&fractions, particles));
        let automatic =
            settings.particles.map_or(Self::DEFAULT_PATHS, |asked| asked.min(Self::MOST_AUTOMATIC_ROWS / count));
        let paths = config.count(keys::PATHS).unwrap_or(automatic).min(particles);
        let ends = [keys::END_Y, keys::END_ETA, keys::END_PT].map(|key| config.window(key));
        let dynamics = plan.all_dynamics();
        Ok(Self { model, plan, channels, watch, paths, ends, dynamics, warnings })
    }

    fn is_selected(&self, channel: Channel, path: &Path) -> bool {
        let end = path.states[path.states.len() - 1];
        let (h, y) = (f64::from(end.h), f64::from(end.y));
        let values = [y, pseudorapidity(h, y), self.model.species[channel.species].mass * h.sinh()];
        self.ends.into_iter().zip(values).all(|(cut, value)| Interval::admits(cut, value))
    }

    /// Hands the first selected paths of each channel to `keep`, with the particle's number in the run. Channels get
    /// their part of them by their particles.
    pub fn run(
        &self,
        mut keep: impl FnMut(u64, Channel, &Path) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<Vec<Statistics>> {
        let (layout, mut id, mut all) = (&self.plan.layout, 0, Vec::new());
        let batch = rayon::current_num_threads() * (512 / self.watch.times.len()).clamp(1, 16);
        let paths_before =
            |particles: u64| (u128::from(self.paths) * u128::from(particles) / u128::from(layout.particles())) as u64;
        for (share, &channel) in self.channels.iter().enumerate() {
            let Some(dynamics) = self.model.process_index(channel).map(|process| &self.dynamics[process]) else {
                continue;
            };
            let mut statistics = Statistics::new(channel, layout.shares[share], self.watch.times.len());
            let quota = paths_before(id + layout.shares[share]) - paths_before(id);
            let blocks_of =
                |replica| Block::split(self.plan.key(channel, replica), layout.part(share, &(replica..replica + 1)));
            let mut blocks = (0..layout.replicas).flat_map(blocks_of).peekable();
            while blocks.peek().is_some() {
                let batch: Vec<_> = blocks.by_ref().take(batch).collect();
                let traced: Vec<Vec<Path>> = batch
                    .into_par_iter()
                    .map(|(key, len)| {
                        monitor
                            .working()
                            .map(|()| trace(dynamics, key, len, self.model.source(channel).direction, &self.watch))
                    })
                    .collect::<Result<_>>()?;
                for path in traced.iter().flatten() {
                    if self.is_selected(channel, path) {
                        statistics.add(path);
                        if statistics.selected <= quota {
                            keep(id, channel, path)?;
                        }
                    }
                    id += 1;
                }
                monitor.done(id as f64 / layout.particles() as f64)?;
            }
            all.push(statistics);
        }
        Ok(all)
    }
}
