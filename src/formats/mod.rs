//! Measurements in; tables, events and figures out.

pub mod measurement;
pub mod text;
