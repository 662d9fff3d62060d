//! Densities in (h, y). Any of them can be a start or an equilibrium.
//!
//! A new built-in density is a file that implements [`Density`], and an entry in [`BUILT_IN`].

mod built_in;
mod colour_glass;
mod interface;
mod panels;
mod recipe;
mod thermal;

pub use built_in::BUILT_IN;
pub use colour_glass::ColourGlass;
pub use interface::{Columns, Density};
pub use panels::Panels;
pub use recipe::Recipe;
pub use thermal::{Fireballs, Flowing};
