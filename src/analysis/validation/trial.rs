//! One run of independent particles up to one time.

use super::claims::{Claim, counted_hadrons};
use crate::config::Config;
use crate::monte_carlo::{Plan, Settings, Techniques};
use crate::physics::{Cache, Channel, Model};
use crate::{Error, Result};

pub const FEWEST_PARTICLES: u64 = 10_000;
const DEFAULT_PARTICLES: f64 = 5e7;

pub struct Trial {
    /// The model whose end is the time `delta`.
    pub model: Model,
    pub plan: Plan,
    pub delta: f64,
}

/// The model with only the channels that some claims count, so that those get all the particles.
pub fn counted_by(claims: &[Claim], mut model: Model) -> Result<Model> {
    let counts = |channel: &Channel| claims.iter().any(|claim| claim.bin.share(&model, *channel) != 0.0);
    let channels: Vec<Channel> = model.channels().into_iter().filter(counts).collect();
    let is_filled = channels.iter().any(|&channel| model.hadrons(channel) > 0.0);
    if let ([_], false, true) = (&channels[..], is_filled, claims[0].is_normalised) {
        // A channel has its density even without hadrons.
        model = model.with_hadrons_in(&channels);
    } else if !is_filled && !claims[0].is_normalised {
        return Ok(model);
    }
    match claims.iter().find(|claim| claim.is_normalised && counted_hadrons(&claim.bin, &model) <= 0.0) {
        Some(claim) => Err(Error::new(
            format!("the model has no hadrons that the density at {} could be of", claim.bin),
            "name its `source` and its `species`",
        )),
        None => Ok(model.restricted_to(&channels)),
    }
}

impl Trial {
    /// Plans one of so many `trials`, which share the particles. By default many trials have a few more together.
    pub fn new(config: &Config, model: Model, delta: f64, trials: usize, cache: &Cache) -> Result<Self> {
        let settings = Settings { techniques: Techniques::PLAIN, ..config.settings() };
        let mut plan = Plan::new(&model, Settings { particles: None, ..settings }, cache)?;
        let share = (trials as f64).powf(-0.75);
        let particles = match settings.particles {
            Some(particles) => particles / trials as u64,
            None => plan.affordable(&model, share * DEFAULT_PARTICLES, share),
        };
        // Errors are binomial, so replicas only divide the work. Few of them keep the channels' weights equal.
        plan.share_out(&model, particles, (particles / plan.replica_size(&model)).max((particles >> 16).min(64)))?;
        Ok(Self { model, plan, delta })
    }
}
