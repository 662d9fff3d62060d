//! The replicas that a run has finished, apart from the engine that made them.

use super::effort::Effort;
use super::sections::NamedTally;
use crate::monte_carlo::Layout;
use crate::warning::Warning;

/// A checkpoint or a shard holds one, and the shards of a run join into one.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub layout: Layout,
    pub tally: NamedTally,
    pub effort: Effort,
    /// The warnings of the plans that made it.
    pub warnings: Vec<Warning>,
}

impl Sample {
    /// Adds other replicas of the same run.
    ///
    /// Each replica is an unbiased estimate, however its particles were shared between the channels. Binomial errors
    /// hold for one layout alone, so where the layouts differ the errors come from the scatter between replicas.
    pub fn join(&mut self, other: &Self) {
        self.layout.binomial &= self.layout == other.layout;
        self.tally.join(&other.tally);
        self.effort = self.effort.join(other.effort);
        self.warnings = united(&self.warnings, &other.warnings);
    }
}

/// The warnings of two lists, in order and each once.
pub fn united(first: &[Warning], second: &[Warning]) -> Vec<Warning> {
    Warning::distinct(first.iter().chain(second).cloned())
}
