//! A channel, as files name it.

use crate::physics::{self, Model};

/// One species from one source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Channel {
    pub source: String,
    pub species: String,
}

impl Channel {
    pub fn of(model: &Model, channel: physics::Channel) -> Self {
        Self { source: model.source(channel).name.clone(), species: model.species[channel.species].name.clone() }
    }

    /// The name of a channel's column. Both names may hold underscores, so a column's name cannot be split again.
    pub fn column_of(source: &str, species: &str) -> String {
        format!("{source}_{species}")
    }

    pub fn column(&self) -> String {
        Self::column_of(&self.source, &self.species)
    }
}
