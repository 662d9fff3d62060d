//! The frame of a bin.

use crate::{Error, Result};

/// The frame in which a rapidity or a pseudorapidity is measured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Frame {
    /// The laboratory, in which `collision.rapidity_shift` is added to every rapidity.
    #[default]
    Laboratory,
    /// The nucleon–nucleon centre of mass.
    CentreOfMass,
}

#[doc(hidden)]
impl Frame {
    pub const ALL: [Self; 2] = [Self::Laboratory, Self::CentreOfMass];

    /// The word for it in a table's column `frame`.
    pub fn name(self) -> &'static str {
        if self == Self::Laboratory { "lab" } else { "cm" }
    }

    /// The frame of this name, in any case.
    pub fn named(name: &str) -> Result<Self> {
        let frame = Self::ALL.into_iter().find(|frame| frame.name().eq_ignore_ascii_case(name));
        frame.ok_or_else(|| Error::new(format!("`{name}` is not a frame"), "write lab, or cm for the centre of mass"))
    }
}
