//! `rdm-mc merge`

use std::path::PathBuf;

use clap::Args;
use rdm_mc::config::keys;
use rdm_mc::results::{Shards, Summary, Work, tables};
use rdm_mc::{Error, Result};

use super::console::warn;
use super::output::{Output, comparison_lines, finish, headline};
use super::{Context, Status, events};

#[derive(Args)]
pub struct Merge {
    /// The shards' folders, or folders that hold them
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,

    /// Merge although shards are missing; the errors are then those of the particles that are there
    #[arg(long)]
    allow_missing: bool,

    #[command(flatten)]
    output: Output,
}

/// Such as `1,4-7`.
fn ranges(indices: &[u64]) -> String {
    let range = |run: &[u64]| if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

impl Merge {
    fn check(&self, shards: &Shards) -> Result<()> {
        let out = self.output.out.as_ref().and_then(|out| out.canonicalize().ok());
        let mut folders = shards.members.iter().map(|(path, _)| path).chain(&shards.unfinished);
        if let Some(path) = folders.find(|path| out.is_some() && path.canonicalize().ok() == out) {
            return Err(Error::new(
                format!("the result would replace the shard in {}", path.display()),
                "choose another folder with --out",
            ));
        }
        warn(
            shards
                .unfinished
                .iter()
                .map(|path| format!("{} was interrupted; --resume would finish it", path.display())),
        );
        if !shards.missing.is_empty() {
            let cause = format!(
                "of {} shards, these are missing: {}",
                shards.members[0].1.shard.count,
                ranges(&shards.missing)
            );
            if !self.allow_missing {
                return Err(Error::new(cause, "run them, or merge without them with --allow-missing"));
            }
            warn([cause]);
        }
        Ok(())
    }

    pub fn run(self, context: &Context) -> Result<Status> {
        let shards = Shards::find(&self.folders)?;
        self.check(&shards)?;
        let (config, effort, mut folder) = (&shards.config, shards.effort(), self.output.claim()?);
        let (summary, mut lines, with_figures) = match &shards.members[0].1.work {
            Work::Simulate(first) => {
                let spectra = shards.spectra(first)?;
                warn(&spectra.warnings);
                tables::write_spectra(&mut folder, config, &spectra, None)?;
                let summary = Summary::new("merge", config, effort).with("estimator", config.word(keys::ESTIMATOR));
                (
                    summary.with_spectra(config, &spectra),
                    [vec![headline(config, effort)], comparison_lines(&spectra, effort)].concat(),
                    !self.output.no_figures,
                )
            }
            Work::Events(_) => {
                let (summary, lines) = events::describe("merge", config, effort, &shards.join_events(&mut folder)?);
                (summary, lines, false)
            }
        };
        let summary = summary.with("shards", shards.members.len()).with("missing_shards", &shards.missing);
        lines.push(finish(folder, config, summary, with_figures)?);
        context.console.report(&lines).map(|()| Status::Done)
    }
}
