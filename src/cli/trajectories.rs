//! `rdm-mc trajectories`

use std::io::{BufWriter, Write};

use clap::Args;
use rdm_mc::Result;
use rdm_mc::analysis::histories::{Histories, Statistics};
use rdm_mc::config::keys;
use rdm_mc::results::{Effort, Summary, reports, tables};

use super::arguments::{Sampling, Setup};
use super::console::{columns, grouped, warn};
use super::output::{Output, headline};
use super::{Context, Status};

const FILE: &str = "trajectories.csv";

#[derive(Args)]
pub struct Trajectories {
    #[command(flatten)]
    setup: Setup,

    /// Recorded times, evenly from δ = 0 to 1 [default: 21]
    #[arg(long, value_name = "N")]
    times: Option<String>,

    /// How many paths are written; statistics take all particles [default: 2000, or --particles up to 5 million rows]
    #[arg(long, value_name = "N")]
    paths: Option<String>,

    /// Sources, species or channels, such as qg,gg_proton [default: all]
    #[arg(long, value_name = "NAMES")]
    channels: Option<String>,

    /// The interaction's duration Δt in fm/c, which adds positions
    #[arg(long, value_name = "FM")]
    duration: Option<String>,

    /// The rapidity whose first passage is timed [default: 0]
    #[arg(long, value_name = "Y", allow_hyphen_values = true)]
    barrier: Option<String>,

    /// Select particles that end in this range in y
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    end_y: Option<String>,

    /// The same in η
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true)]
    end_eta: Option<String>,

    /// The same in pT, in GeV
    #[arg(long, value_name = "LOW:HIGH")]
    end_pt: Option<String>,

    /// The form of the SDE; momentum needs a finite D_T [default: rapidity]
    #[arg(long, value_name = "rapidity|momentum")]
    space: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
}

fn statistics_rows(histories: &Histories, statistics: &[Statistics]) -> Vec<Vec<String>> {
    let barrier = format!("reach y = {}", histories.watch.barrier);
    let head = ["channel", "selected", "y at δ = 0", "y at δ = 1", "correlation", &barrier, "median excursion"]
        .map(str::to_owned)
        .to_vec();
    let row = |channel: &Statistics| {
        let spread = |time: usize| {
            format!("{:.2} ± {:.2}", channel.snapshots[time].y.mean, channel.snapshots[time].y.deviation())
        };
        let number = |number: Option<f64>| number.map(|number| format!("{number:.3}")).unwrap_or_default();
        let reached = format!("{:.1} %", 100.0 * channel.passage.count() as f64 / channel.selected as f64);
        let figures = [
            spread(0),
            spread(channel.snapshots.len() - 1),
            number(channel.correlation()),
            reached,
            number(channel.excursion.at(0.5)),
        ];
        let names = [histories.model.channel_name(channel.channel), grouped(channel.selected)];
        names.into_iter().chain(figures.into_iter().filter(|_| channel.selected > 0)).collect()
    };
    std::iter::once(head).chain(statistics.iter().map(row)).collect()
}

impl Trajectories {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--times", keys::TIMES, self.times.as_deref()),
            ("--paths", keys::PATHS, self.paths.as_deref()),
            ("--channels", keys::CHANNELS, self.channels.as_deref()),
            ("--duration", keys::DURATION, self.duration.as_deref()),
            ("--barrier", keys::BARRIER, self.barrier.as_deref()),
            ("--end-y", keys::END_Y, self.end_y.as_deref()),
            ("--end-eta", keys::END_ETA, self.end_eta.as_deref()),
            ("--end-pt", keys::END_PT, self.end_pt.as_deref()),
            ("--space", keys::SPACE, self.space.as_deref()),
        ];
        let config = self.setup.config(self.setup.data(None)?, &self.sampling.flags(&own))?;
        let histories = Histories::new(&config)?;
        let mut folder = self.output.claim()?;
        warn(&histories.warnings);
        let rows = tables::PathRows { histories: &histories, duration: config.optional(keys::DURATION) };
        let (mut file, mut written, bar) = (BufWriter::new(folder.open(FILE)?), 0, context.console.bar());
        let mut write = |text: String| file.write_all(text.as_bytes()).map_err(|error| folder.failed(FILE, &error));
        write(rows.head())?;
        let keep = |id, channel, path: &_| {
            written += 1;
            write(rows.path(id, channel, path))
        };
        let statistics = histories.run(keep, &|done| bar.set(done))?;
        file.flush().map_err(|error| folder.failed(FILE, &error))?;
        drop(bar);

        warn(
            statistics
                .iter()
                .all(|channel| channel.selected == 0)
                .then_some("no particle ends in the selection; widen it, or give more --particles"),
        );
        tables::write_evolution(&mut folder, &histories, &statistics)?;
        folder.write("trajectories.json", reports::trajectories(&histories, &statistics, &rows.notes()))?;
        let effort = Effort::new(&histories.plan, &histories.model, histories.plan.layout.particles());
        let mut lines = [vec![headline(&config, effort)], columns(&statistics_rows(&histories, &statistics))].concat();
        lines.extend(rows.notes().into_iter().map(str::to_owned));
        lines.push(format!("{FILE} has {} paths; --paths changes that", grouped(written)));
        lines.push(self.output.finish(
            folder,
            &config,
            Summary::new("trajectories", &config, effort).with("paths", written),
        )?);
        context.console.report(&lines).map(|()| Status::Done)
    }
}
