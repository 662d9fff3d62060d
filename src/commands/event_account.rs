//! What a run of events reports.

use super::account::grouped;
use super::session::Session;
use crate::analysis::{Census, EventSums, excess_energy};
use crate::config::keys;
use crate::monte_carlo::events::Balance;
use crate::results::schema::Summary;
use crate::{Config, Result};

/// The account names the species that lose at least this part of their yield.
const NOTICEABLE: f64 = 1e-3;

/// What conserving does to the events. `suppression` has each species' name and the part of its yield that it loses.
fn conservation_lines(census: &Census, suppression: &[(String, f64)]) -> Vec<String> {
    let noticeable = suppression.iter().filter(|(_, part)| *part >= NOTICEABLE);
    let losses: Vec<String> = noticeable.map(|(name, part)| format!("{name} by {:.1} %", 100.0 * part)).collect();
    let balance = "Before cuts, each event balances its charges, and two remnants balance its four-momentum".to_owned();
    let redrawn = format!("Events that left too little for the remnants, and were drawn again: {}", census.redrawn);
    let lowered = (!losses.is_empty()).then(|| format!("The balance lowers the yields: {}", losses.join(", ")));
    [balance, redrawn].into_iter().chain(lowered).collect()
}

/// Begins the account and the summary.
pub fn describe(session: &mut Session, command: &str, config: &Config, sums: &EventSums) -> Result<Summary> {
    let (model, census) = (config.model()?, sums.census);
    let mut summary = session.summary(command, config, sums.effort)?;
    let (mean, beams) = (sums.energy / sums.events.max(1) as f64, model.collision.energy());
    let events = grouped(sums.events);
    session.say([format!(
        "{events} events have a mean energy of {mean:.0} GeV before cuts, beside the beams' {beams:.0} GeV"
    )]);
    summary.mean_beyond_beam = (census.events > 0).then(|| census.beyond_beam as f64 / census.events as f64);
    session.say(summary.mean_beyond_beam.filter(|&count| count > 0.0).map(|count| {
        let digits = (1.0 - count.log10().floor()).max(0.0) as usize;
        let nucleon = model.collision.sqrt_s_nn / 2.0;
        format!("{count:.digits$} hadrons an event have more than the beams' energy per nucleon, {nucleon} GeV")
    }));
    if config.flag(keys::CONSERVE) {
        let names = model.species.iter().map(|species| species.name.clone());
        let suppression: Vec<(String, f64)> = names.zip(Balance::new(&model).suppression()).collect();
        session.say(conservation_lines(&census, &suppression));
        summary.redrawn_events = Some(census.redrawn);
        summary.suppression = Some(suppression.into_iter().collect());
    } else {
        let key = keys::CONSERVE.name;
        session
            .say([format!("Without {key} particles are independent, so an event conserves neither energy nor charge")]);
    }
    summary.trigger_mean = census.trigger_mean;
    session.say(census.trigger_mean.map(|mean| {
        format!("An ordinary event has {mean:.4e} hadrons in the trigger's window; weight each event, and divide by {events}")
    }));
    session.monitor.warn(&sums.warnings);
    session.monitor.warn(excess_energy(&model, mean));
    session.monitor.warn(config.beam_warning());
    session.record.has_figures = false;
    Ok(Summary { events: Some(sums.events), mean_energy: Some(mean), beam_energy: Some(beams), ..summary })
}
