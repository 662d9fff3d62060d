//! A plotters backend that records shapes, and the two file formats that are written from the record.

mod font;
pub mod markup;
mod png;
mod sheet;
mod svg;

pub use font::{width, wrap};
pub use png::png;
pub use sheet::{Sheet, units};
pub use svg::svg;
