//! The command line: one file a subcommand, and what they share. It only parses and prints.

mod arguments;
mod console;
mod context;
mod events;
mod fit;
mod fitting;
mod import;
mod long_run;
mod merge;
mod output;
mod plot;
mod posterior;
mod predict;
mod program;
mod reading;
mod simulate;
mod solve;
mod trajectories;
mod validate;

use context::{Context, Status};
pub use program::main;
