//! Measurements in; tables, events and figures out.

pub mod events;
pub mod export;
pub mod measurement;
pub mod text;
