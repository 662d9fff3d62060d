//! The thermal state: fireballs that expand transversely, and whose rapidities spread evenly over ±y_s.

mod emission;
pub mod fireball;
mod flowing;
mod profile;

pub use fireball::Fireballs;
pub use flowing::{Flowing, THERMAL};
