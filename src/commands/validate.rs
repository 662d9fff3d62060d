//! A verdict on a solution.

use std::path::Path;

use super::account::percent;
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::validation::{Moment, Validation, Verdict};
use crate::results::schema::file;
use crate::results::{reports, tables};
use crate::{Config, Result};

fn probability(p: f64) -> String {
    match p {
        ..1e-300 => "< 1e-300".to_owned(),
        ..0.01 => format!("= {p:.2e}"),
        _ => format!("= {p:.3}"),
    }
}

/// From when a solution fails, and where it is worst at each time of its table.
fn time_lines(verdict: &Verdict) -> Vec<String> {
    const MOST_LINES: usize = 12;
    let moments = verdict.moments();
    let Some(first) = moments.iter().position(|moment| !moment.passed).filter(|_| moments.len() > 1) else {
        return Vec::new();
    };
    let shown = |moment: &Moment| (moment.delta * 1e6).round() / 1e6;
    let before = match first.checked_sub(1) {
        Some(last) => format!("and passes up to δ = {}", shown(&moments[last])),
        None => "the earliest time tested".to_owned(),
    };
    let line = |moment: &Moment| {
        let (row, p) = (moment.worst_row?, probability(moment.p_value));
        let side = if row.pull() < 0.0 { "high" } else { "low" };
        Some(format!("    δ = {}: p {p}; too {side} by {:.1} σ at {}", shown(moment), row.pull().abs(), row.claim.bin))
    };
    let failures = moments.iter().filter(|moment| !moment.passed).filter_map(line).take(MOST_LINES);
    std::iter::once(format!("  It first fails at δ = {}, {before}", shown(&moments[first]))).chain(failures).collect()
}

fn verdict_lines(verdict: &Verdict, subject: &str) -> Vec<String> {
    let (word, relation) = if verdict.passed { ("PASSED", "agrees with") } else { ("FAILED", "differs from") };
    let mut lines = vec![
        format!("{word}: {subject} {relation} the particles at a significance of {}", percent(verdict.significance)),
        format!(
            "  p {}, corrected for {} tests, with a tolerance of {}",
            probability(verdict.p_value),
            verdict.tests.len(),
            percent(verdict.tolerance)
        ),
    ];
    lines.extend(
        verdict
            .worst_test()
            .map(|test| format!("  The least likely test: {}, p {}", test.name, probability(test.p_value))),
    );
    lines.extend(verdict.worst_row().map(|row| {
        let (claim, particles) = (&row.claim, row.particles);
        let time = if verdict.rows.iter().any(|row| row.claim.delta < 1.0) {
            format!(", δ = {}", claim.delta)
        } else {
            String::new()
        };
        format!(
            "  They differ most in {}, {}{time}: {:.5e} against the particles' {particles:.5e}, by {:.1} σ",
            claim.table,
            claim.bin,
            claim.model,
            row.pull().abs()
        )
    }));
    lines.extend(time_lines(verdict));
    let mesh_error = verdict.mesh_error();
    lines.extend((mesh_error > 0.0).then(|| {
        format!(
            "  The mesh was integrated over {} cells; the test allows for its error of {}",
            verdict.rows.len(),
            percent(mesh_error)
        )
    }));
    let detectable = [
        (verdict.detectable_overall, "the normalisation of all bins together"),
        (verdict.detectable_in_shape, "the shape, with half of the bins too high and half too low"),
        (verdict.detectable_in_one_bin, "the best-filled bin alone"),
    ];
    lines.extend(
        detectable.iter().filter_map(|(size, place)| {
            size.map(|size| format!("  This run could detect {} in {place}", percent(size)))
        }),
    );
    lines
}

/// Tests the grid against particles, or else a file of bins or a density on a mesh.
///
/// A solution that does not pass is no error: the outcome has a [failure](Outcome::failure).
pub fn validate(config: &Config, against: Option<&Path>, options: &Options) -> Result<Outcome> {
    let validation = Validation::new(config, against)?;
    let mut plans = plans(config, &[file::VERDICT, file::VALIDATION]).of("validate");
    plans.reads.extend(against.map(Path::to_owned));
    let mut session = Session::start(options, &plans)?;
    let verdict = validation.run(&session.monitor)?;

    let against = against.map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    session.draft.write(file::VERDICT, reports::validation(&verdict, against.as_deref()))?;
    session.draft.write(file::VALIDATION, tables::validation(&verdict))?;
    let summary = session.summary("validate", config, verdict.effort)?;
    let subject = against.as_deref().unwrap_or("the grid");
    session.say(verdict_lines(&verdict, subject));
    session.record.failure = (!verdict.passed).then(|| format!("{subject} differs from the particles"));
    session.finish(config, summary)
}
