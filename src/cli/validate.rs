//! `rdm-mc validate`

use std::path::PathBuf;

use clap::Args;
use rdm_mc::Result;
use rdm_mc::analysis::validation::{Validation, Verdict};
use rdm_mc::config::keys;
use rdm_mc::results::{Effort, Summary, reports, tables};

use super::arguments::{Reading, Sampling, Setup};
use super::console::{percent, warn};
use super::output::{Output, headline};
use super::{Context, Status};

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    setup: Setup,

    /// Test this table of bins with a `model` column, in place of the grid
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,

    /// How often a right solution may fail [default: 0.001]
    #[arg(long, value_name = "P")]
    significance: Option<String>,

    /// The relative allowance for step bias and grid error [default: 5e-4, or 2e-3 at finite D_T]
    #[arg(long, value_name = "X")]
    tolerance: Option<String>,

    /// A factor on the grid's numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

fn verdict_lines(verdict: &Verdict, subject: &str) -> Vec<String> {
    let (word, relation) = if verdict.passed { ("PASSED", "agrees with") } else { ("FAILED", "differs from") };
    let mut lines = vec![
        format!("{word}: {subject} {relation} the particles at a significance of {}", percent(verdict.significance)),
        format!(
            "  p = {:.2e}, corrected for {} tests, with a tolerance of {}",
            verdict.p_value,
            verdict.tests.len(),
            percent(verdict.tolerance)
        ),
    ];
    lines.extend(
        verdict.worst_test().map(|test| format!("  The least likely test: {}, p = {:.2e}", test.name, test.p_value)),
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
        (verdict.detectable_overall, "all bins together"),
        (verdict.detectable_in_one_bin, "the best-filled bin alone"),
    ];
    lines.extend(
        detectable.iter().filter_map(|(size, place)| {
            size.map(|size| format!("  This run could detect {} in {place}", percent(size)))
        }),
    );
    lines
}

impl Validate {
    pub fn run(self, context: &Context) -> Result<Status> {
        let own = [
            ("--significance", keys::SIGNIFICANCE, self.significance.as_deref()),
            ("--tolerance", keys::TOLERANCE, self.tolerance.as_deref()),
            ("--resolution", keys::RESOLUTION, self.resolution.as_deref()),
        ];
        let config =
            self.setup.config(self.setup.data(Some((&self.reading, context.matches)))?, &self.sampling.flags(&own))?;
        let validation = Validation::new(&config, self.against.as_deref())?;
        let mut folder = self.output.claim()?;
        warn(validation.step_warning());
        let bar = context.console.bar();
        let verdict = validation.run(&|done| bar.set(done))?;
        drop(bar);
        warn(&verdict.warnings);

        let against = self.against.as_ref().map(|path| path.file_name().unwrap_or_default().to_string_lossy());
        folder.write("validation.json", reports::validation(&verdict, against.as_deref()))?;
        folder.write("validation.csv", tables::validation(&verdict))?;
        let effort = Effort::new(&validation.plan, &config.model()?, validation.plan.layout.particles());
        let place = self.output.finish(folder, &config, Summary::new("validate", &config, effort))?;
        let lines = [
            vec![headline(&config, effort)],
            verdict_lines(&verdict, against.as_deref().unwrap_or("the grid")),
            vec![place],
        ];
        context.console.report(&lines.concat())?;
        Ok(if verdict.passed { Status::Done } else { Status::Failed })
    }
}
