//! Spectra from the grid.

use super::session::{Session, spectra_plans};
use super::{Options, Outcome};
use crate::analysis::{Effort, Snapshot, solution};
use crate::config::keys;
use crate::results::schema::file;
use crate::results::tables;
use crate::{Config, Result};

/// The spectra from the Fokker–Planck equation on a grid, and their χ² against the data.
pub fn solve(config: &Config, options: &Options) -> Result<Outcome> {
    // The times of the densities do not depend on `run.time`.
    let model = config.model_at(1.0)?;
    config.bins()?;
    let times = config.reals(keys::DENSITY_TIMES);
    let mut session = Session::start(
        options,
        &spectra_plans(config, if times.is_empty() { &[] } else { &[file::DENSITY] }).of("solve"),
    )?;
    session.monitor.warn(config.warnings());
    let spectra = solution(config, &session.monitor)?;
    if !times.is_empty() {
        let snapshots = |&delta: &f64| Snapshot::all(&model, delta, config.real(keys::RESOLUTION), &session.monitor);
        tables::write_density(&mut session.draft, &model, times.iter().map(snapshots))?;
    }
    let summary = session.summary("solve", config, Effort::default())?;
    let summary = session.add_spectra(summary, config, (spectra, Effort::default()))?;
    session.finish(config, summary)
}
