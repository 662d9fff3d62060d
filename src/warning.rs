//! What limits a result, or was probably not meant.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The cause of a warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The particles take too few steps.
    CoarseSteps,
    /// A shape of the diffusivity changes faster than an engine can follow.
    RoughShape,
    /// A start has a feature that is narrower than an engine can resolve.
    RoughStart,
    /// An equilibrium has a feature that is narrower than an engine can resolve.
    RoughEquilibrium,
    /// The correlation of the noise is too near to ±1.
    DegenerateNoise,
    /// The grid's own error is large.
    CoarseGrid,
    /// A run ended before it had the precision that was asked for.
    Precision,
    /// The spectra do not add up to the multiplicities.
    LostHadrons,
    /// The hadrons' energy is infinite, or more than the collision has.
    Energy,
    /// A setting is allowed, but probably not meant.
    Configuration,
    /// A data set may not be what it is taken for.
    Data,
    /// A fit's numbers, or a band from them, may not hold.
    Fit,
    /// Stored files are incomplete, or older than this release.
    Stored,
    /// The machine or a folder limits the run.
    Environment,
}

impl Kind {
    /// Warnings of this kind, one for each text.
    pub fn of(self, texts: impl IntoIterator<Item = impl Into<String>>) -> Vec<Warning> {
        texts.into_iter().map(|text| Warning::new(self, text)).collect()
    }
}

/// A sentence for the user, and its cause for the program.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Warning {
    pub kind: Kind,
    pub text: String,
}

impl Warning {
    /// The text is a lower-case clause without a full stop, and names the remedy if there is one.
    pub fn new(kind: Kind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    /// Puts the name of a joint fit's part in front of the warning.
    pub fn within(self, name: &str) -> Self {
        Self { text: format!("{name}: {}", self.text), ..self }
    }

    /// Each warning once, in the order in which they first come.
    pub fn distinct(warnings: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut distinct = Vec::new();
        for warning in warnings {
            if !distinct.contains(&warning) {
                distinct.push(warning);
            }
        }
        distinct
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
