//! The inner loops, on 16 lanes of `f32`, compiled for each instruction set and chosen at run time.
//!
//! Lanes are a fixed unit whatever the hardware's width, so random streams do not depend on it. Sets with a fused
//! multiply-add (AVX-512, AVX2, NEON) give the same bits; the plain one differs by rounding.

mod binning;
mod bridge;
mod cubic;
pub mod double;
mod edges;
mod gather;
mod layout;
mod math;
mod noise;
mod plane;
mod sample;
mod scheme;
mod stage;
mod step;
#[cfg(test)]
mod tests;
mod varying;

pub use bridge::{Leg, Trails};
pub use cubic::Cubic;
pub use edges::Edges;
pub use layout::{BLOCK, Column, STRIDE, Vector};
use layout::{LANES, lanes, lanes_mut, load};
pub use noise::{Generator, Pull};
pub use plane::{Plane, Tilt};
pub use sample::{LOGIT_LIMIT, NORMAL, QuantileRows, logit};
pub use scheme::Scheme;
pub use stage::{Earlier, Local, Stage};
pub use step::Scratch;
pub use varying::{Field, Line, Memory};
