//! Random numbers, and the particles that are drawn with them.

pub mod block;
pub mod quantile;
pub mod schedule;
pub mod sobol;
pub mod stream;
