//! Particles' histories.

use super::account::{columns, grouped};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::Effort;
use crate::analysis::histories::{Histories, Statistics};
use crate::config::keys;
use crate::results::schema::{Summary, file};
use crate::results::{reports, tables};
use crate::warning::{Kind, Warning};
use crate::{Config, Result};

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
    let mut session = Session::start(
        options,
        &plans(config, &[file::PATHS, file::MOMENTS, file::EVOLUTION, file::STUDY]).of("trajectories"),
    )?;
    session.monitor.warn(&histories.warnings);
    let rows = tables::PathRows { histories: &histories, duration: config.optional(keys::DURATION) };
    let mut written = 0;
    let statistics = session.draft.stream(file::PATHS, |write| {
        write(rows.head().as_bytes())?;
        let keep = |id, channel, path: &_| {
            written += 1;
            write(rows.path(id, channel, path).as_bytes())
        };
        histories.run(keep, &session.monitor)
    })?;
    if statistics.iter().all(|channel| channel.selected == 0) {
        let text = "no particle ends in the selection; widen it, or give more --particles";
        session.monitor.warn([Warning::new(Kind::Configuration, text)]);
        session.record.has_figures = false;
    }
    tables::write_evolution(&mut session.draft, &histories, &statistics)?;
    session.draft.write(file::STUDY, reports::trajectories(config, &histories, &statistics, &rows.notes()))?;
    let effort = Effort::new(&histories.plan, &histories.model, histories.plan.layout.particles());
    let summary = Summary { paths: Some(written), ..session.summary("trajectories", config, effort)? };
    session.say(columns(&statistics_rows(&histories, &statistics)));
    session.say(rows.notes().into_iter().map(str::to_owned));
    session.say([format!("{} has {} paths; --paths changes that", file::PATHS, grouped(written))]);
    session.finish(config, summary)
}
