//! Measurements in; tables, events and figures out.

pub mod export;
pub mod measurement;
pub mod text;
