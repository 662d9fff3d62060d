//! The configurations of a joint fit.

use std::path::Path;

use crate::analysis::fit::addressed;
use crate::config::file_stem;
use crate::results::CHECKPOINT;
use crate::results::schema::file;
use crate::{Config, Error, Result};

/// Configurations, each under the name of its folder in the result.
#[derive(Debug, Clone, Default)]
pub struct Parts(pub(super) Vec<(String, Config)>);

impl Parts {
    /// What the command line takes as CONFIG, each named after its preset, its folder or its file's stem.
    pub fn find(sources: &[impl AsRef<Path>]) -> Result<Self> {
        let mut parts = Self::default();
        for source in sources.iter().map(AsRef::as_ref) {
            parts.add(&Self::name_of(source), Config::find(source)?);
        }
        Ok(parts)
    }

    /// A single configuration, which needs no name.
    pub(super) fn one(config: &Config) -> Self {
        Self(vec![(String::new(), config.clone())])
    }

    /// Each part with its name. It is an error if there is none.
    pub(super) fn all(&self) -> Result<Vec<(String, Config)>> {
        if self.0.is_empty() {
            return Err(Error::new("there is nothing to fit", "give a configuration"));
        }
        Ok(self.0.clone())
    }

    #[doc(hidden)]
    pub fn name_of(source: &Path) -> String {
        let folder = source.canonicalize().ok().filter(|path| path.is_dir() && source.file_name().is_none());
        let source = folder.as_deref().unwrap_or(source);
        if source.is_dir() { source.file_name() } else { source.file_stem() }
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    /// A name that is taken gets a suffix: `NAME-2`.
    pub fn add(&mut self, name: &str, config: Config) {
        let (name, own) = (
            file_stem(name),
            [file::FIGURES, file::FIT, file::SUMMARY, file::PARAMETERS, file::POSTERIOR, file::SAMPLES, CHECKPOINT],
        );
        let taken = || self.0.iter().map(|(name, _)| name.as_str()).chain(own);
        let mut names = std::iter::once(name.clone()).chain((2..u32::MAX).map(|n| format!("{name}-{n}")));
        let name = names.find(|name| !taken().any(|other| other.to_lowercase() == name.to_lowercase()));
        self.0.push((name.unwrap_or_default(), config));
    }

    /// Their names, in order.
    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// Applies an option: `NAME/KEY…` to one part, and `KEY…` to every part that can take it. A key of a data set,
    /// a species or a parameter of the user's need only exist in one of them.
    #[doc(hidden)]
    pub fn amend(&mut self, entry: &str, amend: impl Fn(&mut Config, &str) -> Result<()>) -> Result<()> {
        let (mut members, entry) = addressed(&self.names(), entry)?;
        let key = entry.split('=').next().unwrap_or_default().trim().to_lowercase();
        let owner =
            key.rsplit_once('.').filter(|(owner, _)| owner.contains('.')).map(|(owner, _)| format!("{owner}.name"));
        let has = |member: &usize| self.0[*member].1.get(owner.as_ref().unwrap_or(&key)).is_ok();
        if members.iter().any(has) {
            members.retain(has);
        }
        let is_joint = self.0.len() > 1;
        members.into_iter().try_for_each(|member| {
            let (name, config) = &mut self.0[member];
            amend(config, entry).map_err(|error| if is_joint { error.within(name) } else { error })
        })
    }
}
