//! A verdict on a solution.

use std::path::Path;

use super::account::percent;
use super::session::{Session, plans};
use super::{Options, Outcome};
use crate::analysis::Effort;
use crate::analysis::validation::{Validation, Verdict};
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
        let (claim, particles) = (&row.claim, row.particles.value);
        format!(
            "  They differ most in {}, {}: {:.5e} against the particles' {particles:.5e}, by {:.1} σ",
            claim.table,
            claim.bin,
            claim.model,
            row.pull().abs()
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

/// Tests the grid against particles, or else a file of bins with a `model` column.
///
/// A solution that does not pass is no error: the outcome has a [failure](Outcome::failure).
pub fn validate(config: &Config, against: Option<&Path>, options: &Options) -> Result<Outcome> {
    let validation = Validation::new(config, against)?;
    let mut plans = plans(config, &[file::VERDICT, file::VALIDATION]).of("validate");
    plans.reads.extend(against.map(Path::to_owned));
    let mut session = Session::start(options, &plans)?;
    session.monitor.warn(validation.warnings());
    let verdict = validation.run(&session.monitor)?;

    let against = against.map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    session.draft.write(file::VERDICT, reports::validation(&verdict, against.as_deref()))?;
    session.draft.write(file::VALIDATION, tables::validation(&verdict))?;
    let effort = Effort::new(&validation.plan, &config.model()?, validation.plan.layout.particles());
    let summary = session.summary("validate", config, effort)?;
    let subject = against.as_deref().unwrap_or("the grid");
    session.say(verdict_lines(&verdict, subject));
    session.record.failure = (!verdict.passed).then(|| format!("{subject} differs from the particles"));
    session.finish(config, summary)
}
