//! What the Monte Carlo did.

use serde::{Deserialize, Serialize};

use crate::monte_carlo::Plan;
use crate::physics::Model;

/// Shards and checkpoints store it. The grid has zeros.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    pub particles: u64,
    pub steps: usize,
    pub step_bias: f64,
}

impl Effort {
    pub fn new(plan: &Plan, model: &Model, particles: u64) -> Self {
        Self { particles, steps: plan.steps(), step_bias: plan.step_bias(model) }
    }

    /// The effort of two parts of a run together. Their steps may differ, and then those with the larger bias count.
    pub fn join(self, other: Self) -> Self {
        let coarser = match (self.particles, other.particles) {
            (0, _) => other,
            (_, 0) => self,
            _ if other.step_bias > self.step_bias => other,
            _ => self,
        };
        Self { particles: self.particles + other.particles, ..coarser }
    }
}
