//! Events. Each has its own random streams, so event k is the same in any run of one seed.

mod balance;
mod counts;
mod generator;
mod record;
mod remnants;
mod trigger;

pub use balance::Balance;
pub use generator::{Generator, Options};
pub use record::{Event, Hadron};
pub use trigger::Trigger;
