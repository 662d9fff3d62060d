//! A user's formulas: their text, and the functions of (h, y) that they become.

mod functions;
mod grammar;
mod graph;
mod program;
mod text;
mod wide;

pub use functions::valence_quarks;
pub use graph::{Graph, STATE, Term};
pub use program::Formula;
pub use text::{Scope, Text, is_reserved};
