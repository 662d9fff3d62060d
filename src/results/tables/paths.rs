//! Tables of particles on their way.

use std::fmt::Write;

use super::cells::{channel_cells, csv, error};
use crate::Result;
use crate::analysis::histories::{CELL, Histories, Statistics};
use crate::monte_carlo::motion::paths::Path;
use crate::physics::Channel;
use crate::physics::kinematics::{Momentum, pseudorapidity};
use crate::results::Draft;
use crate::results::schema::{column, file};

/// Writes the rows of `trajectories.csv`.
pub struct PathRows<'a> {
    pub histories: &'a Histories,
    /// Δt in fm/c.
    pub duration: Option<f64>,
}

impl PathRows<'_> {
    fn is_instant(&self, channel: Channel) -> bool {
        self.histories.model.process(channel).transport.is_instant()
    }

    fn has_transverse_position(&self) -> bool {
        !self.histories.channels.iter().all(|&channel| self.is_instant(channel))
    }

    /// What a reader must know of these paths.
    pub fn notes(&self) -> Vec<&'static str> {
        let instant = "In the instant limit only y has a path: h is the initial value at delta = 0, and a fresh draw given y at each later time.";
        let azimuth = "Each particle starts at the origin and keeps one azimuth, drawn uniformly.";
        let any_instant = self.histories.channels.iter().any(|&channel| self.is_instant(channel));
        let transverse = self.duration.is_some() && self.has_transverse_position();
        any_instant.then_some(instant).into_iter().chain(transverse.then_some(azimuth)).collect()
    }

    pub fn head(&self) -> String {
        let mut columns = column::PATHS.to_vec();
        if self.duration.is_some() {
            columns.extend(column::AXIAL_POSITION);
            if self.has_transverse_position() {
                columns.extend(column::TRANSVERSE_POSITION);
            }
        }
        let notes = self.notes().into_iter().fold(String::new(), |text, note| text + "# " + note + "\n");
        format!("{notes}{}\n", columns.join(","))
    }

    pub fn path(&self, id: u64, channel: Channel, path: &Path) -> String {
        let (species, mut text) = (&self.histories.model.species[channel.species], String::new());
        for (&delta, state) in self.histories.watch.times.iter().zip(&path.states) {
            let (h, y) = (f64::from(state.h), f64::from(state.y));
            let Momentum { pt, energy, .. } = Momentum::new(species.mass, h, y);
            let mut numbers = vec![h, y, pt, pseudorapidity(h, y), energy];
            let mut blanks = "";
            if let Some(duration) = self.duration {
                let [radial, axial] = state.distance.map(|distance| duration * f64::from(distance));
                numbers.extend([duration * delta, axial]);
                if !self.is_instant(channel) {
                    numbers.extend([radial * path.azimuth.cos(), radial * path.azimuth.sin()]);
                } else if self.has_transverse_position() {
                    blanks = ",,";
                }
            }
            // Writing to a string cannot fail.
            _ = write!(text, "{id},{},{},{delta}", self.histories.model.source(channel).name, species.name);
            for number in numbers {
                text.extend([",", ryu::Buffer::new().format(number as f32)]);
            }
            text.extend([blanks, "\n"]);
        }
        text
    }
}

/// `moments.csv` and `evolution.csv`.
pub fn write_evolution(draft: &mut Draft, histories: &Histories, statistics: &[Statistics]) -> Result<()> {
    let filled = statistics.iter().filter(|channel| channel.selected > 0);
    let snapshots =
        filled.flat_map(|channel| histories.watch.times.iter().zip(&channel.snapshots).map(move |at| (channel, at)));
    let row = |channel: &Statistics, numbers: &[f64]| {
        channel_cells(&histories.model, channel.channel)
            .into_iter()
            .chain(numbers.iter().map(|&number| error(number)))
            .collect()
    };
    let moments = snapshots.clone().map(|(channel, (&delta, at))| {
        row(channel, &[delta, at.y.mean, at.y.error(), at.y.deviation(), at.h.mean, at.h.error(), at.h.deviation()])
    });
    draft.write(file::MOMENTS, csv(&column::MOMENTS, moments))?;
    let cells = snapshots.flat_map(|(channel, (&delta, at))| {
        let weight = histories.model.hadrons(channel.channel) / (channel.simulated as f64 * CELL);
        at.cells().map(move |(low, count)| row(channel, &[delta, low, low + CELL, weight * count as f64]))
    });
    draft.write(file::EVOLUTION, csv(&column::EVOLUTION, cells))
}
