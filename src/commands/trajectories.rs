//! Particles' histories.

use rayon::prelude::*;

use super::account::{columns, grouped, with_error};
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::Effort;
use crate::analysis::histories::{Histories, Moments, Statistics};
use crate::config::keys;
use crate::monte_carlo::motion::paths::Path;
use crate::physics::Channel;
use crate::results::schema::{Summary, file};
use crate::results::{reports, tables};
use crate::spectrum::Variable;
use crate::{Config, Result};

/// So many rows of `trajectories.csv` are printed together.
const WAITING_ROWS: usize = 50_000;

fn statistics_lines(histories: &Histories, statistics: &[Statistics]) -> Vec<String> {
    let (barrier, last) = (format!("reach y = {}", histories.watch.barrier), format!("y at δ = {}", histories.end));
    let head = ["channel", "selected", "y at δ = 0", &last, "correlation", &barrier, "median excursion"];
    let row = |channel: &Statistics| {
        let spread = |time: usize| {
            let y = channel.snapshots[time].moments(Variable::Y);
            format!("{:.2} ± {:.2}", y.mean(), y.deviation())
        };
        let number = |number: Option<f64>| number.map(|number| format!("{number:.3}")).unwrap_or_default();
        let figures = [
            spread(0),
            spread(channel.snapshots.len() - 1),
            number(channel.correlation()),
            format!("{:.1} %", 100.0 * channel.passed()),
            number(channel.excursion.at(0.5)),
        ];
        let names = [histories.model.channel_name(channel.channel), grouped(channel.selected)];
        names.into_iter().chain(figures.into_iter().filter(|_| channel.selected > 0)).collect()
    };
    columns(&std::iter::once(head.map(str::to_owned).to_vec()).chain(statistics.iter().map(row)).collect::<Vec<_>>())
}

/// A number that may be tiny, and its error.
fn scientific([value, error]: [f64; 2]) -> String {
    if value >= 0.01 {
        return with_error(value, error);
    }
    let exponent = value.log10().floor();
    format!("({})e{exponent}", with_error(value / 10.0_f64.powf(exponent), error / 10.0_f64.powf(exponent)))
}

/// How likely the selection is, and where its particles start.
fn selection_lines(histories: &Histories, statistics: &[Statistics]) -> Vec<String> {
    let hadrons = histories.selected_hadrons(statistics);
    let first = format!(
        "The selection has the probability {}, or {} hadrons an event, and {} effective paths. The mean starts are:",
        scientific(hadrons.map(|own| own / histories.followed_hadrons())),
        scientific(hadrons),
        grouped(histories.effective_paths(statistics).round() as u64)
    );
    let variables = histories.variables();
    let symbols = variables.iter().map(|&variable| ["y", "h", "η", "pT (GeV)"][variable as usize]);
    let head = ["channel", "probability", "effective"].into_iter().chain(symbols).map(str::to_owned).collect();
    let row = |channel: &Statistics| {
        let starts = variables.iter().map(|&variable| channel.snapshots[0].moments(variable));
        let effective = grouped(channel.effective().round() as u64);
        let cells = [histories.model.channel_name(channel.channel), scientific(channel.probability()), effective];
        let start = |own: Moments| {
            if own.error() > 0.0 { with_error(own.mean(), own.error()) } else { format!("{:.2}", own.mean()) }
        };
        cells.into_iter().chain(starts.map(start)).collect()
    };
    let rows = statistics.iter().filter(|channel| channel.selected > 0).map(row);
    std::iter::once(first).chain(columns(&std::iter::once(head).chain(rows).collect::<Vec<_>>())).collect()
}

/// Records particles' paths, and their statistics. Without a folder, the table of paths may take 1 GiB.
pub fn trajectories(config: &Config, options: &Options) -> Result<Outcome> {
    let histories = Histories::new(config, &options.monitor())?;
    let mut files = vec![file::PATHS, file::MOMENTS, file::STUDY];
    files.extend(tables::evolving(&histories).map(file::evolution));
    let mut session = Session::start(options, &plans(config, &files).of("trajectories"))?;
    session.monitor.warn(&histories.warnings);
    let rows = tables::PathRows::new(&histories, config.optional(keys::DURATION));
    let mut written = 0;
    let statistics = session.draft.stream(file::PATHS, |write| {
        write(rows.head().as_bytes())?;
        // Printing takes longer than following, so paths wait until all threads can share it.
        let mut waiting = Vec::new();
        let mut flush = |waiting: &mut Vec<(u64, Channel, Path)>| {
            written += waiting.len() as u64;
            let texts: Vec<String> =
                waiting.par_drain(..).map(|(id, channel, path)| rows.path(id, channel, &path)).collect();
            texts.iter().try_for_each(|text| write(text.as_bytes()))
        };
        let keep = |id, channel, path: &Path| {
            waiting.push((id, channel, path.clone()));
            if waiting.len() * path.states.len() < WAITING_ROWS { Ok(()) } else { flush(&mut waiting) }
        };
        let statistics = histories.run(keep, &session.monitor)?;
        flush(&mut waiting).map(|()| statistics)
    })?;
    let has_paths = statistics.iter().any(|channel| channel.selected > 0);
    session.record.has_figures = has_paths;
    tables::write_evolution(&mut session.draft, &histories, &statistics)?;
    session.draft.write(file::STUDY, reports::trajectories(config, &histories, &statistics, &rows.notes()))?;
    let effort = Effort::new(&histories.plan, &histories.model, statistics.iter().map(|own| own.simulated).sum());
    let summary = Summary { paths: Some(written), ..session.summary("trajectories", config, effort)? };
    session.say(statistics_lines(&histories, &statistics));
    if has_paths && histories.is_cut() {
        session.say(selection_lines(&histories, &statistics));
    }
    session.say(rows.notes().into_iter().map(str::to_owned));
    session.say([format!("{} has {} paths; --paths changes that", file::PATHS, grouped(written))]);
    session.finish(config, summary)
}
