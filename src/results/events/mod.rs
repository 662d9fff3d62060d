//! Events as the field's tools read them.

mod extent;
mod hepmc3;
mod lines;
mod oscar;
mod parquet;
mod printer;
mod table;

pub use extent::copy_events;
pub use printer::{Printer, file_name};
pub use table::{Hadrons, Heading};

pub use self::parquet::ParquetWriter;
