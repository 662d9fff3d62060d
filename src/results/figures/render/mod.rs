//! A plotters backend that records shapes, and the three file formats that are written from the record.

mod font;
pub mod markup;
mod pdf;
mod png;
mod sheet;
mod svg;

pub use font::{width, wrap};
pub use pdf::pdf;
pub use png::png;
pub use sheet::{Sheet, units};
pub use svg::svg;
