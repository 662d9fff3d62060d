//! Particles' histories.

use super::account::{columns, grouped};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::histories::{Histories, Statistics};
use crate::config::keys;
use crate::results::{Effort, reports, tables};
use crate::{Config, Result};

const FILE: &str = "trajectories.csv";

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

/// Records particles' paths, and their statistics. Without a folder, the table of paths may take 1 GiB.
pub fn trajectories(config: &Config, options: &Options) -> Result<Outcome> {
    let histories = Histories::new(config)?;
    let mut session =
        Session::start(options, &plans(config, &[FILE, "moments.csv", "evolution.csv", "trajectories.json"]))?;
    session.monitor.warn(&histories.warnings);
    let (rows, mut written) =
        (tables::PathRows { histories: &histories, duration: config.optional(keys::DURATION) }, 0);
    let statistics = session.draft.stream(FILE, |write| {
        write(rows.head().as_bytes())?;
        let keep = |id, channel, path: &_| {
            written += 1;
            write(rows.path(id, channel, path).as_bytes())
        };
        histories.run(keep, &session.monitor)
    })?;
    if statistics.iter().all(|channel| channel.selected == 0) {
        session.monitor.warn(["no particle ends in the selection; widen it, or give more --particles"]);
    }
    tables::write_evolution(&mut session.draft, &histories, &statistics)?;
    session.draft.write("trajectories.json", reports::trajectories(config, &histories, &statistics, &rows.notes()))?;
    let effort = Effort::new(&histories.plan, &histories.model, histories.plan.layout.particles());
    let summary = session.summary("trajectories", config, effort).with("paths", written);
    session.say(columns(&statistics_rows(&histories, &statistics)));
    session.say(rows.notes().into_iter().map(str::to_owned));
    session.say([format!("{FILE} has {} paths; --paths changes that", grouped(written))]);
    session.finish(config, summary)
}
