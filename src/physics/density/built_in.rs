//! The densities that formulas know by name.

use super::interface::BuiltIn;
use super::{colour_glass, thermal};

pub const BUILT_IN: &[BuiltIn] = &[thermal::THERMAL, colour_glass::GLUONS, colour_glass::QUARKS];
