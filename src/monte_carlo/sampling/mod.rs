//! Random numbers, and the particles that are drawn with them.

pub mod block;
pub mod conditional;
mod quantile;
pub mod schedule;
pub mod sobol;
pub mod start;
pub mod stream;
pub mod transverse;
