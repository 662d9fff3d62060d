//! The first and the last steps of every command that has an outcome.

use super::account::{comparison_lines, headline};
use super::options::{Destination, Existing, Options};
use super::outcome::{Outcome, Record};
use crate::analysis::{Effort, Forces};
use crate::progress::Monitor;
use crate::results::schema::{self, Summary, file};
use crate::results::{Claim, Draft, Folder, Plans, figures, reports, tables};
use crate::warning::{Kind, Warning};
use crate::{Config, Error, Result, Spectra};

pub struct Session {
    pub monitor: Monitor,
    pub draft: Draft,
    pub record: Record,
    spectra: Option<Spectra>,
    figures: bool,
}

/// The files of a command: those that every result has, and its `own`.
pub fn plans(config: &Config, own: &[&str]) -> Plans {
    let writes = [file::SUMMARY, file::CONFIG].iter().chain(own).map(|&name| name.to_owned()).collect();
    Plans { reads: config.files(), writes, ..Plans::default() }
}

/// The plans of a command that writes the tables of spectra too.
pub fn spectra_plans(config: &Config, own: &[&str]) -> Plans {
    let mut plans = plans(config, own);
    plans.writes.extend(tables::spectra_files(config));
    plans
}

impl Session {
    /// Claims the folder, if there is one. Call it once the input is known to be good.
    pub fn start(options: &Options, plans: &Plans) -> Result<Self> {
        if options.shard.is_some() || options.resumes() {
            return Err(Error::new(
                "only `simulate` and `events` have shards, and only they and `posterior` have checkpoints",
                "leave that option out",
            ));
        }
        Self::claim(options, &options.out, false, plans)
    }

    pub fn claim(options: &Options, out: &Destination, resuming: bool, plans: &Plans) -> Result<Self> {
        let claim = match options.existing {
            _ if resuming => Claim::Resume,
            Existing::Replace => Claim::Replace,
            _ => Claim::Refuse,
        };
        let folder = (*out != Destination::Memory).then(|| Folder::claim(out.path(), claim, plans)).transpose()?;
        Ok(Self::new(options, folder))
    }

    pub fn new(options: &Options, folder: Option<Folder>) -> Self {
        let record = Record { has_figures: true, ..Record::default() };
        Self { monitor: options.monitor(), draft: Draft::new(folder), record, spectra: None, figures: options.figures }
    }

    /// Adds lines to the account of the run.
    pub fn say(&mut self, lines: impl IntoIterator<Item = String>) {
        self.record.lines.extend(lines);
    }

    /// Begins the account and the summary.
    pub fn summary(&mut self, command: &str, config: &Config, effort: Effort) -> Result<Summary> {
        self.say([headline(config, effort)]);
        reports::summary(command, config, effort)
    }

    /// Writes the tables, and adds what they show to the account and the summary.
    pub fn add_spectra(
        &mut self,
        summary: Summary,
        config: &Config,
        (spectra, effort): (Spectra, Effort),
    ) -> Result<Summary> {
        self.monitor.warn(&spectra.causes);
        tables::write_spectra(&mut self.draft, config, &spectra)?;
        let model = config.model()?;
        self.draft.write(file::DRIFT, tables::drift(&model, &Forces::new(&model)?))?;
        let is_fitted = config.covariance().is_some() || ["fit", "posterior"].contains(&&*summary.command);
        self.say(comparison_lines(&spectra, effort, is_fitted));
        Ok(reports::with_spectra(summary, config, self.spectra.insert(spectra)))
    }

    pub fn finish(mut self, config: &Config, summary: Summary) -> Result<Outcome> {
        self.draft.write(file::CONFIG, config.to_toml())?;
        self.conclude(config, summary)
    }

    /// Without a `config.toml`.
    pub fn conclude(mut self, config: &Config, summary: Summary) -> Result<Outcome> {
        self.draft.write(file::SUMMARY, schema::text(&Summary { warnings: self.monitor.texts(), ..summary }))?;
        self.commit(config)
    }

    /// Draws the figures for a folder, and completes it.
    pub fn commit(mut self, config: &Config) -> Result<Outcome> {
        if self.figures && self.record.has_figures && self.draft.folder.is_some() {
            // The tables are worth more than their figures.
            match figures::draw(&self.draft.files, &figures::Style::default()) {
                Ok(figures) => {
                    for (path, bytes) in figures {
                        if self.draft.folder.as_ref().is_some_and(|folder| folder.is_taken(&path)) {
                            let text = format!("{path} is not as any run wrote it, so it was not drawn anew");
                            self.monitor.warn([Warning::new(Kind::Environment, text)]);
                        } else {
                            self.draft.write(&path, bytes)?;
                        }
                    }
                }
                Err(error) => {
                    self.monitor.warn([Warning::new(Kind::Environment, format!("no figures were drawn: {error}"))]);
                }
            }
        }
        self.record.warnings = self.monitor.texts();
        Ok(Outcome { spectra: self.spectra, ..Outcome::new(config.clone(), self.draft.commit()?, self.record) })
    }
}
