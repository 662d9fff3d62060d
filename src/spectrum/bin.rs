//! A bin of a spectrum.

/// The longitudinal variable of a bin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Axis {
    /// Pseudorapidity η.
    Eta,
    /// Rapidity y.
    Y,
}

impl Axis {
    /// The stem of the axis's column names.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Eta => "eta",
            Self::Y => "y",
        }
    }
}

/// A range with finite ends, `low ≤ high`. Equal ends stand for a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    /// The lower edge.
    pub low: f64,
    /// The upper edge.
    pub high: f64,
}

#[doc(hidden)]
impl Interval {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn centre(self) -> f64 {
        self.low.midpoint(self.high)
    }
}

/// A range in η or y, and perhaps one in pT, over which a spectrum is averaged.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// Whether `rapidity` is η or y.
    pub axis: Axis,
    /// The range in η or y.
    pub rapidity: Interval,
    /// The range in pT, in GeV. Without one the bin takes every pT, and holds dN/dη or dN/dy.
    pub pt: Option<Interval>,
    /// The one species that counts. Without one, all do.
    pub species: Option<String>,
}

#[doc(hidden)]
impl Bin {
    pub fn new(axis: Axis, rapidity: Interval, pt: Option<Interval>) -> Self {
        Self { axis, rapidity, pt, species: None }
    }
}
