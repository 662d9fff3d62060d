//! Figures, drawn from the tables of a result folder.
//!
//! Data flows one way: `input` reads the tables, `plots` says what each figure shows, `chart` lays that out through
//! plotters, and `render` turns the recorded shapes into files.

mod chart;
mod drawing;
mod input;
mod plots;
mod render;
mod style;

pub use drawing::{draw, draw_together, is_figure};
pub use style::Style;
