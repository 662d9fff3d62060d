//! From the description of a figure (panels, axes, series) to shapes, through plotters. Lengths are in points.

mod axis;
mod curve;
mod figure;
mod legend;
mod page;
mod painter;
pub mod palette;
mod panel;
mod series;
mod ticks;

pub use axis::{Axis, extent};
pub use figure::Figure;
pub use panel::Panel;
pub use series::{Dash, Marker, Point, Series, Tile};
pub use ticks::number;
