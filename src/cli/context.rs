//! What a subcommand is given, and how it ends.

use super::console::Console;

/// How a command ends when its input was good.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done,
    /// A validation did not pass, or a fit did not converge.
    Failed,
    /// This signal stopped the run, and a checkpoint is written.
    Interrupted(u8),
}

/// What every command may ask of its surroundings.
pub struct Context<'a> {
    pub console: Console,
    /// The subcommand's matches, which know the order of its arguments.
    pub matches: &'a clap::ArgMatches,
}
