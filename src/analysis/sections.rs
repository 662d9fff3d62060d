//! The named sections of a run's bins.
//!
//! An engine sees one flat list of bins. [`Contents`] says which section lies where in it, so that a tally can be
//! stored, and read by a release that knows more sections.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::curves;
use super::totals::Totals;
use crate::Result;
use crate::config::Config;
use crate::spectrum::{Bin, Tally};

/// Shards and checkpoints store these names. The bins of a section must never change; add a new section instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Section {
    Dndeta,
    PtEta,
    /// The rows of all data sets, one set after the other.
    Data,
    Dndy,
    /// Fine bins in the windows of the measured pT spectra.
    PtCurves,
    /// dN/dη and dN/dy over the whole range, for each species and sign that is measured.
    RapidityCurves,
    Totals,
}

impl Section {
    /// Every section, in the order of a new run's bins.
    pub const ALL: [Self; 7] =
        [Self::Dndeta, Self::PtEta, Self::Data, Self::Dndy, Self::PtCurves, Self::RapidityCurves, Self::Totals];

    pub fn bins(self, config: &Config) -> Result<Vec<Bin>> {
        let [dndeta, pt_eta, dndy] = config.bins()?;
        Ok(match self {
            Self::Dndeta => dndeta,
            Self::PtEta => pt_eta,
            Self::Data => config.data().iter().flat_map(|data| &data.set.points).map(|row| row.bin.clone()).collect(),
            Self::Dndy => dndy,
            Self::PtCurves => curves::along_pt(config),
            Self::RapidityCurves => [dndeta, dndy].iter().flat_map(|all| curves::along_rapidity(config, all)).collect(),
            Self::Totals => Totals::bins(&config.model()?),
        })
    }
}

/// The sections of a flat list of bins, in order, each with its number of bins.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contents(Vec<(Section, usize)>);

impl Contents {
    pub fn new(config: &Config, sections: impl IntoIterator<Item = Section>) -> Result<Self> {
        let sized = |section: Section| Ok((section, section.bins(config)?.len()));
        sections.into_iter().map(sized).collect::<Result<_>>().map(Self)
    }

    pub fn sections(&self) -> impl Iterator<Item = Section> {
        self.0.iter().map(|&(section, _)| section)
    }

    /// The number of bins in all sections.
    pub fn size(&self) -> usize {
        self.0.iter().fold(0, |sum, &(_, size)| size.saturating_add(sum))
    }

    /// The flat list.
    pub fn bins(&self, config: &Config) -> Result<Vec<Bin>> {
        Ok(self.sections().map(|section| section.bins(config)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Where the flat list has a section, if it has it.
    pub fn range(&self, section: Section) -> Option<Range<usize>> {
        let index = self.sections().position(|own| own == section)?;
        let start = self.0[..index].iter().map(|&(_, size)| size).sum();
        Some(start..start + self.0[index].1)
    }
}

/// The bins of every section, as a new run has them.
pub fn all_bins(config: &Config) -> Result<Vec<Bin>> {
    Contents::new(config, Section::ALL)?.bins(config)
}

/// A tally, with the names of its sections.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedTally {
    pub contents: Contents,
    pub tally: Tally,
}

impl NamedTally {
    /// Adds the replicas of another tally of the same configuration. Only the sections that both have remain.
    pub fn join(&mut self, other: &Self) {
        let mut shared = self.contents.clone();
        shared.0.retain(|entry| other.contents.0.contains(entry));
        let select = |of: &Self| of.tally.select(shared.sections().filter_map(|section| of.contents.range(section)));
        self.tally = select(self);
        self.tally.join(&select(other));
        self.contents = shared;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tallies_join_by_the_names_of_their_sections() {
        let named = |sections: &[(Section, usize)], parts: &[f64]| NamedTally {
            contents: Contents(sections.to_vec()),
            tally: Tally::of(parts.len(), parts.to_vec()),
        };
        let mut joined =
            named(&[(Section::Dndeta, 2), (Section::Dndy, 1), (Section::Totals, 1)], &[1.0, 2.0, 3.0, 4.0]);
        joined.join(&named(&[(Section::Totals, 1), (Section::Data, 1), (Section::Dndeta, 2)], &[8.0, 9.0, 3.0, 6.0]));
        assert_eq!(joined.contents, Contents(vec![(Section::Dndeta, 2), (Section::Totals, 1)]));
        assert_eq!(joined.tally.parts, [2.0, 4.0, 6.0]);
        assert_eq!(joined.tally.scatter, [2.0, 8.0, 8.0]);
    }
}
