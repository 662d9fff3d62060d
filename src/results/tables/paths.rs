//! Tables of particles on their way.

use super::cells::{channel_cells, csv, error};
use crate::Result;
use crate::analysis::histories::{Histories, Statistics};
use crate::monte_carlo::motion::paths::Path;
use crate::physics::Channel;
use crate::physics::kinematics::Momentum;
use crate::results::Draft;
use crate::results::schema::{column, file};
use crate::spectrum::Variable;

/// Writes the rows of `trajectories.csv`.
pub struct PathRows<'a> {
    histories: &'a Histories,
    duration: Option<f64>,
    /// The cell of each recorded time.
    deltas: Vec<String>,
}

impl<'a> PathRows<'a> {
    /// The `duration` is Δt in fm/c.
    pub fn new(histories: &'a Histories, duration: Option<f64>) -> Self {
        let deltas = histories.watch.times.iter().map(|time| (histories.end * time).to_string()).collect();
        Self { histories, duration, deltas }
    }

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
        let weights = "Plain counting would select too few, so each path has a weight: the hadrons of an event that it stands for.";
        let notes = [(any_instant, instant), (transverse, azimuth), (self.histories.is_weighted, weights)];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }

    pub fn head(&self) -> String {
        let mut columns = column::PATHS.to_vec();
        if self.duration.is_some() {
            columns.extend(column::AXIAL_POSITION);
            if self.has_transverse_position() {
                columns.extend(column::TRANSVERSE_POSITION);
            }
        }
        columns.extend(self.histories.is_weighted.then_some(column::WEIGHT));
        let notes = self.notes().into_iter().fold(String::new(), |text, note| text + "# " + note + "\n");
        format!("{notes}{}\n", columns.join(","))
    }

    pub fn path(&self, id: u64, channel: Channel, path: &Path) -> String {
        let species = &self.histories.model.species[channel.species];
        let start = format!("{id},{},{},", self.histories.model.source(channel).name, species.name);
        let has_place = self.duration.is_some() && !self.is_instant(channel);
        let blanks = if self.duration.is_some() && !has_place && self.has_transverse_position() { ",," } else { "" };
        let weight = if self.histories.is_weighted { format!(",{}", error(path.weight)) } else { String::new() };
        let (mut text, mut digits) = (String::with_capacity(128 * path.states.len()), zmij::Buffer::new());
        for ((time, delta), state) in self.histories.watch.times.iter().zip(&self.deltas).zip(&path.states) {
            text.extend([&*start, delta]);
            let mut add =
                |numbers: &[f64]| numbers.iter().for_each(|&number| text.extend([",", digits.format(number as f32)]));
            let (h, y) = (f64::from(state.h), f64::from(state.y));
            let momentum = Momentum::new(species.mass, h, y);
            add(&[h, y, momentum.pt, momentum.pseudorapidity(), momentum.energy]);
            if let Some(duration) = self.duration.map(|duration| duration * self.histories.end) {
                let [radial, axial] = state.distance.map(|distance| duration * f64::from(distance));
                add(&[duration * time, axial]);
                if has_place {
                    add(&[path.azimuth.cos(), path.azimuth.sin()].map(|part| radial * f64::from(part)));
                }
            }
            text.extend([blanks, &weight, "\n"]);
        }
        text
    }
}

/// The variables whose distributions are written.
pub fn evolving(histories: &Histories) -> impl Iterator<Item = Variable> {
    let has_eta = histories.variables().contains(&Variable::Eta);
    [Variable::Y, Variable::Pt].into_iter().chain(has_eta.then_some(Variable::Eta))
}

/// `moments.csv`, and the evolving distributions.
pub fn write_evolution(draft: &mut Draft, histories: &Histories, statistics: &[Statistics]) -> Result<()> {
    let filled = statistics.iter().filter(|channel| channel.selected > 0);
    let snapshots =
        filled.flat_map(|channel| histories.watch.times.iter().zip(&channel.snapshots).map(move |at| (channel, at)));
    let header =
        |own: Vec<String>| [[column::SOURCE, column::SPECIES, column::DELTA].map(str::to_owned).to_vec(), own].concat();
    let row = |channel: &Statistics, time: f64, numbers: Vec<f64>| {
        let numbers = std::iter::once(histories.end * time).chain(numbers).map(error);
        channel_cells(&histories.model, channel.channel).into_iter().chain(numbers).collect()
    };
    let variables = histories.variables();
    let moments = snapshots.clone().map(|(channel, (&time, at))| {
        let moments = variables.iter().map(|&variable| at.moments(variable));
        row(channel, time, moments.flat_map(|own| [own.mean(), own.error(), own.deviation()]).collect())
    });
    draft.write(file::MOMENTS, csv(&header(variables.iter().copied().flat_map(column::moments).collect()), moments))?;
    for variable in evolving(histories) {
        let cells = snapshots.clone().flat_map(|(channel, (&time, at))| {
            let hadrons = histories.model.hadrons(channel.channel) * channel.unit;
            at.cells(variable)
                .map(move |([low, high], weight)| row(channel, time, vec![low, high, hadrons * weight / (high - low)]))
        });
        draft.write(file::evolution(variable), csv(&header(column::evolution(variable).to_vec()), cells))?;
    }
    Ok(())
}
