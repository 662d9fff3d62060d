//! What the results of several configurations share: a folder for each part, and their parameters side by side.

use super::account::{chi2_lines, columns, headline, to_unit, with_error};
use super::session::{Session, spectra_plans};
use super::{Options, Outcome};
use crate::analysis::fit::Problem;
use crate::analysis::{Derived, Effort};
use crate::results::Plans;
use crate::results::schema::file;
use crate::warning::Warning;
use crate::{Config, Result, Spectra};

/// The files of a command that writes `whole` at the top, and `own` beside the spectra of each part.
pub fn plans(problem: &Problem, command: &str, whole: &[&str], own: &[&str]) -> Plans {
    let mut plans = Plans::default().of(command);
    plans.writes.extend([file::SUMMARY, file::PARAMETERS].iter().chain(whole).map(|&name| name.to_owned()));
    for (part, (_, config)) in problem.parts.iter().enumerate() {
        let Plans { reads, writes, .. } = spectra_plans(config, own);
        plans.reads.extend(reads);
        plans.writes.extend(writes.into_iter().map(|path| problem.prefix(part) + &path));
    }
    plans
}

/// Has `conclude` make one part a result of its own, and puts that within the whole. The part gets the `common` warnings.
pub fn nest(
    session: &mut Session,
    (name, config): (&str, &Config),
    run: (Spectra, Effort),
    common: &[Warning],
    conclude: impl FnOnce(Session, (Spectra, Effort)) -> Result<Outcome>,
) -> Result<(String, Outcome)> {
    session.say([format!("{name}: {}", headline(config, run.1))]);
    session.say(chi2_lines(&run.0));
    let own = Session::new(&Options::default(), None);
    let monitor = own.monitor.clone();
    monitor.warn(config.warnings());
    monitor.warn(common);
    let part = conclude(own, run)?;
    let of_part = monitor.warnings().into_iter().filter(|warning| !common.contains(warning));
    session.monitor.warn(of_part.map(|warning| warning.within(name)));
    session.draft.nest(name, &part.files)?;
    Ok((name.to_owned(), part))
}

/// A table with a column for each part, and a row for each key that is not the same in all.
pub fn table(parts: &[(String, Vec<Derived>)]) -> Vec<String> {
    const PARTS_IN_A_TABLE: usize = 4;
    let mut keys: Vec<&String> = Vec::new();
    for number in parts.iter().flat_map(|(_, numbers)| numbers) {
        if !keys.contains(&&number.key) && !parts.iter().all(|(_, others)| others.contains(number)) {
            keys.push(&number.key);
        }
    }
    let cell = |Derived { value, error, .. }: &Derived| match error.filter(|&error| error > 0.0) {
        Some(error) => with_error(*value, error),
        None if value.is_finite() => to_unit(*value, value.abs() / 100.0),
        None => value.to_string(),
    };
    let lines = |parts: &[(String, Vec<Derived>)]| {
        let head = std::iter::once("part".to_owned()).chain(parts.iter().map(|(name, _)| name.clone())).collect();
        let row = |&key: &&String| {
            let cells = parts
                .iter()
                .map(|(_, numbers)| numbers.iter().find(|own| own.key == *key).map(cell).unwrap_or_default());
            std::iter::once(key.clone()).chain(cells).collect()
        };
        columns(&std::iter::once(head).chain(keys.iter().map(row)).collect::<Vec<_>>())
    };
    parts.chunks(PARTS_IN_A_TABLE).filter(|_| !keys.is_empty()).flat_map(lines).collect()
}
