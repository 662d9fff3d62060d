//! What a command is told besides its configuration. None of it changes a number.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::progress::{Hook, Monitor};

/// Where a command writes while it works.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// Nowhere. The outcome can [write](super::Outcome::write) its folder later.
    Memory,
    /// A new numbered folder under `results/`.
    Numbered,
    /// This folder. It is claimed before the work, and gets long files and checkpoints as they come.
    Folder(PathBuf),
}

impl Destination {
    pub(super) fn path(&self) -> Option<&Path> {
        if let Self::Folder(path) = self { Some(path) } else { None }
    }
}

/// What to do if the folder holds a result already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// End with an error.
    Refuse,
    /// Replace it, as `--force` does.
    Replace,
    /// For `simulate`, `events` and `posterior`: go on from its checkpoint, which must be one of the same configuration.
    Resume,
    /// Resume, but with the checkpoint's configuration in place of the one that is given.
    Adopt,
}

/// Start from the default, and change what differs.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// By default, [`Destination::Memory`].
    pub out: Destination,
    /// By default, [`Existing::Refuse`].
    pub existing: Existing,
    /// Whether a folder gets figures. By default it does.
    pub figures: bool,
    /// For `simulate` and `events`: the share of the run to do, as `I/N`, `auto` or `auto/N`.
    pub shard: Option<String>,
    /// For `simulate`, `events` and `posterior`: the seconds between checkpoints, by default 10.
    pub checkpoint_every: f64,
    /// While it is set, a checkpoint is due.
    #[doc(hidden)]
    pub save_now: Arc<AtomicBool>,
    /// For `merge`: go on although shards are missing.
    pub allow_missing: bool,
    /// The hook is told the progress and the warnings, and may cancel.
    pub hook: Option<Hook>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            out: Destination::Memory,
            existing: Existing::Refuse,
            figures: true,
            shard: None,
            checkpoint_every: 10.0,
            save_now: Arc::default(),
            allow_missing: false,
            hook: None,
        }
    }
}

impl Options {
    pub(super) fn monitor(&self) -> Monitor {
        Monitor::new(self.hook.clone())
    }

    pub(super) fn resumes(&self) -> bool {
        matches!(self.existing, Existing::Resume | Existing::Adopt)
    }
}
