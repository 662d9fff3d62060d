//! A study of trajectories: which particles are followed, and which are kept.

mod counted;
mod moments;
mod snapshots;
mod statistics;
mod weighted;

pub use moments::{Moments, Quantiles};
use snapshots::Camera;
pub use statistics::Statistics;

use crate::config::{Config, keys};
use crate::monte_carlo::motion::paths::Path;
use crate::monte_carlo::motion::watcher::Watch;
use crate::monte_carlo::{Dynamics, Layout, Plan, Scheme, Settings, Techniques};
use crate::physics::{Cache, Channel, Model};
use crate::progress::Monitor;
use crate::spectrum::{Interval, Selection, Variable};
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

/// Makes the plan's steps fine enough for momentum space, and warns where the settings do not allow that.
fn plan_momentum_space(model: &Model, plan: &mut Plan, channels: &[Channel], cache: &Cache) -> Result<Option<Warning>> {
    let steps = momentum_steps(model, plan, channels)?.max(plan.steps());
    *plan = Plan::new(model, Settings { steps: plan.settings.steps.or(Some(steps)), ..plan.settings }, cache)?;
    if plan.settings.scheme == Scheme::Euler {
        let text = "Euler in momentum space is the Itô reading, which is not this model; Heun is right";
        return Ok(Some(Warning::new(Kind::Configuration, text)));
    }
    let text = format!("{} steps are too coarse for momentum space, which needs {steps}", plan.steps());
    Ok((2 * plan.steps() < steps).then(|| Warning::new(Kind::CoarseSteps, text)))
}

/// Takes a path with its number and its channel.
type Keep<'a> = &'a mut dyn FnMut(u64, Channel, &Path) -> Result<()>;

/// A study of trajectories whose input has been checked.
pub struct Histories {
    pub model: Model,
    /// Its shares are those of `channels`.
    pub plan: Plan,
    pub channels: Vec<Channel>,
    pub watch: Watch,
    /// The time δ at which the paths end.
    pub end: f64,
    /// Whether paths have weights. Otherwise they are plainly counted.
    pub is_weighted: bool,
    /// How many paths the user wants handed out; and the same with the default that follows from `run.particles`.
    paths_asked: Option<u64>,
    paths: Option<u64>,
    /// The effective number of paths that a selection should have.
    effective: f64,
    /// The cuts on the last y, η and pT.
    cuts: [Option<Interval>; 3],
    dynamics: Vec<Dynamics>,
    pub warnings: Vec<Warning>,
}

impl Histories {
    const DEFAULT_PATHS: u64 = 2000;
    /// Unless more paths are asked for, their file stays below about 500 MB.
    const MOST_AUTOMATIC_ROWS: u64 = 5_000_000;
    /// A selection that takes a smaller part of the hadrons is rare.
    const RARE: f64 = 0.01;

    /// With a selection, a short trial finds how rare it is.
    pub fn new(config: &Config, monitor: &Monitor) -> Result<Self> {
        let (mut model, cache, end) = (config.model()?, Cache::default(), config.real(keys::TIME));
        if end == 0.0 {
            return Err(Error::new("paths that end at δ = 0 have no length", "give run.time a value above 0"));
        }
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
            warnings.extend(plan_momentum_space(&model, &mut plan, &channels, &cache)?);
        }
        let effort = if watch.in_momentum_space { 0.01 } else { 0.1 };
        let particles = settings.particles.unwrap_or_else(|| plan.affordable(&model, 1e5, effort));
        let paths_asked = config.count(keys::PATHS);
        let mut histories = Self {
            paths: paths_asked.or(settings.particles.map(|asked| asked.min(Self::MOST_AUTOMATIC_ROWS / count))),
            effective: config.count(keys::EFFECTIVE_PATHS).unwrap_or_default() as f64,
            cuts: [keys::END_Y, keys::END_ETA, keys::END_PT].map(|key| config.window(key)),
            dynamics: plan.all_dynamics(),
            is_weighted: false,
            model,
            plan,
            channels,
            watch,
            end,
            paths_asked,
            warnings,
        };
        histories.share_out(particles);
        histories.choose_method(config.word(keys::WEIGHTS), settings.particles.is_some(), monitor)?;
        Ok(histories)
    }

    fn share_out(&mut self, particles: u64) {
        let total = self.followed_hadrons();
        let fractions: Vec<f64> = self.channels.iter().map(|&channel| self.model.hadrons(channel) / total).collect();
        // This layout gives the particles of `simulate`. A handful, too few for errors, is fine here too.
        let layout = Layout::new(&fractions, particles, self.plan.replicas_for(&self.model, particles), true);
        self.plan.layout = layout.unwrap_or_else(|_| Layout::single(&fractions, particles));
    }

    /// A selection that would have too few paths gets weights if it is rare, and else more particles unless their number
    /// `is_given`.
    fn choose_method(&mut self, weights: &str, is_given: bool, monitor: &Monitor) -> Result<()> {
        const SMALLEST_TRIAL: u64 = 20_000;
        const LARGEST_TRIAL: u64 = 2_000_000;
        if weights == "always" && self.watch.in_momentum_space {
            return Err(Error::new("paths in momentum space have no weights", "set trajectories.weights to auto"));
        }
        self.is_weighted = weights == "always" && self.is_cut();
        if weights != "auto" || !self.is_cut() || self.watch.in_momentum_space {
            return Ok(());
        }
        let particles = self.plan.layout.particles();
        let trial = (particles / 100).clamp(SMALLEST_TRIAL, LARGEST_TRIAL);
        let part = self.selected_part(trial, monitor)?;
        // The trial's count may be three of its errors too high.
        let surely = part - 3.0 * (part / trial as f64).sqrt();
        if part < Self::RARE {
            self.is_weighted = surely * (particles as f64) < self.effective;
        } else if !is_given {
            self.share_out(particles.max(((1.05 * self.effective / surely) as u64).next_multiple_of(10_000)));
        }
        Ok(())
    }

    pub fn is_cut(&self) -> bool {
        self.cuts.iter().any(Option::is_some)
    }

    /// The variables that have moments: y, h, and those of the cuts.
    pub fn variables(&self) -> Vec<Variable> {
        let [_, eta, pt] = self.cuts.map(|cut| cut.is_some());
        Variable::ALL.into_iter().zip([true, true, eta, pt]).filter_map(|(own, has)| has.then_some(own)).collect()
    }

    fn selection(&self, channel: Channel) -> Selection {
        let ([y, eta, pt], mass) = (self.cuts, self.model.species[channel.species].mass);
        Selection { y, eta, pt, mass, direction: self.model.source(channel).direction, shift: self.watch.shift.into() }
    }

    fn camera(&self, channel: Channel) -> Camera {
        Camera::new(self.plan.vector, self.model.species[channel.species].mass, self.variables())
    }

    fn dynamics_of(&self, channel: Channel) -> &Dynamics {
        &self.dynamics[self.model.process_index(channel).expect("a channel that is followed has hadrons")]
    }

    /// The hadrons of an event in the channels that are followed.
    pub fn followed_hadrons(&self) -> f64 {
        self.channels.iter().map(|&channel| self.model.hadrons(channel)).sum()
    }

    /// The selected hadrons of an event, and their error.
    pub fn selected_hadrons<'a>(&self, all: impl IntoIterator<Item = &'a Statistics>) -> [f64; 2] {
        all.into_iter().fold([0.0; 2], |[sum, error], statistics| {
            let [own, own_error] = statistics.probability().map(|p| p * self.model.hadrons(statistics.channel));
            [sum + own, error.hypot(own_error)]
        })
    }

    /// The effective number of the paths of all channels together.
    pub fn effective_paths<'a>(&self, all: impl IntoIterator<Item = &'a Statistics>) -> f64 {
        let filled = all.into_iter().filter(|statistics| statistics.selected > 0);
        let [sum, root] = filled.fold([0.0_f64; 2], |[sum, root], statistics| {
            let hadrons = self.selected_hadrons([statistics])[0];
            [sum + hadrons, root.hypot(hadrons / statistics.effective().sqrt())]
        });
        if sum > 0.0 { (sum / root).powi(2) } else { 0.0 }
    }

    /// Follows the particles, and hands the first selected paths of each channel to `keep`. The weight of a weighted path
    /// is the number of hadrons in an event that it stands for.
    pub fn run(
        &self,
        mut keep: impl FnMut(u64, Channel, &Path) -> Result<()>,
        monitor: &Monitor,
    ) -> Result<Vec<Statistics>> {
        let all = if self.is_weighted { self.weigh(&mut keep, monitor) } else { self.count(&mut keep, monitor) }?;
        let effective = self.effective_paths(&all);
        if effective == 0.0 {
            let remedy =
                if self.is_weighted { "it lies beyond their reach" } else { "widen it, or give more --particles" };
            monitor.warn([Warning::new(Kind::Configuration, format!("no particle ends in the selection; {remedy}"))]);
        } else if self.is_weighted && effective < self.effective {
            let text = format!(
                "the selection has only {effective:.0} effective paths, and the errors may be too small; \
                 it is too narrow, or too far from where particles go"
            );
            monitor.warn([Warning::new(Kind::Precision, text)]);
        }
        Ok(all)
    }
}
