//! A bin of a spectrum.

use super::frame::Frame;
use super::sign::{Counted, Sign};
use crate::physics::{Channel, Model};
use crate::{Error, Result};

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
    /// The rapidities of a table in h alone.
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// Whether a number passes a cut, if there is one.
    pub fn admits(cut: Option<Self>, x: f64) -> bool {
        cut.is_none_or(|cut| (cut.low..cut.high).contains(&x))
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn centre(self) -> f64 {
        self.low.midpoint(self.high)
    }
}

/// What is summed over all hadrons.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Total {
    Hadrons,
    Pt,
    /// In the nucleon–nucleon frame.
    Energy,
}

impl Total {
    pub const ALL: [Self; 3] = [Self::Hadrons, Self::Pt, Self::Energy];

    /// A hadron's share, but for the energy's factor cosh y.
    pub fn transverse(self, mass: f64, h: f64) -> f64 {
        match self {
            Self::Hadrons => 1.0,
            Self::Pt => mass * h.sinh(),
            Self::Energy => mass * h.cosh(),
        }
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
    /// The frame of that range.
    pub frame: Frame,
    /// The range in pT, in GeV. Without one the bin takes every pT, and holds dN/dη or dN/dy.
    pub pt: Option<Interval>,
    /// The one species that counts. Without one, all charged hadrons do.
    pub species: Option<String>,
    /// Whether particles, antiparticles or both count.
    pub sign: Sign,
    /// With one, it takes every hadron and holds that sum.
    #[doc(hidden)]
    pub total: Option<Total>,
    /// A range in h, in place of one in pT. Only a table that is validated has it.
    #[doc(hidden)]
    pub h: Option<Interval>,
    /// The one source that counts, by its name or its section. Only a table that is validated has it.
    #[doc(hidden)]
    pub source: Option<String>,
}

#[doc(hidden)]
impl Bin {
    pub fn new(axis: Axis, rapidity: Interval, pt: Option<Interval>) -> Self {
        let (frame, sign) = (Frame::Laboratory, Sign::Sum);
        Self { axis, rapidity, frame, pt, species: None, sign, total: None, h: None, source: None }
    }

    pub fn of_total(total: Total, species: Option<String>) -> Self {
        Self { species, total: Some(total), ..Self::new(Axis::Y, Interval::new(-1e3, 1e3), None) }
    }

    /// The part of a channel's hadrons that the bin counts. It is negative where they count against a net number.
    pub fn share(&self, model: &Model, channel: Channel) -> f64 {
        let (source, species) = (model.source(channel), &model.species[channel.species]);
        if self.source.as_ref().is_some_and(|name| *name != source.name && *name != source.section) {
            return 0.0;
        }
        let (factor, sign, is_negative) = match &self.species {
            Some(name) => match Counted::of(name, self.sign, &model.species) {
                Some(counted) if counted.species == channel.species => (counted.factor, counted.sign, false),
                _ => return 0.0,
            },
            None => match species.charge() {
                0 if self.total.is_none() => return 0.0,
                charge => (1.0, self.sign, charge < 0),
            },
        };
        let particles = if source.is_net { f64::from(!is_negative) } else { 0.5 };
        let share = match sign {
            Sign::Sum => 1.0,
            Sign::Particle => particles,
            Sign::Antiparticle => 1.0 - particles,
            Sign::Net => 2.0 * particles - 1.0,
        };
        factor * share
    }

    /// Whether the model has the species that it asks for.
    pub fn is_known_to(&self, model: &Model) -> bool {
        self.species.as_ref().is_none_or(|name| Counted::of(name, self.sign, &model.species).is_some())
    }

    /// Refuses a sign that the bin's species does not have.
    pub fn check_sign(&self, model: &Model) -> Result<()> {
        let Some(name) = &self.species else { return Ok(()) };
        let has_no_signs = |counted: Counted| {
            counted.sign != Sign::Sum && (counted.factor != 1.0 || model.species[counted.species].is_own_antiparticle())
        };
        if Counted::of(name, self.sign, &model.species).is_some_and(has_no_signs) {
            let cause = format!("the {name} is its own antiparticle, so it has no sign `{}`", self.sign.name());
            return Err(Error::new(cause, "give it the sign `sum`"));
        }
        Ok(())
    }

    /// With η → −η.
    pub fn mirrored(&self) -> Self {
        Self { rapidity: Interval::new(0.0 - self.rapidity.high, 0.0 - self.rapidity.low), ..self.clone() }
    }

    /// With a point spread over ±2·`point` in η or y, and over a relative ±`point` in pT.
    pub fn widened(&self, point: f64) -> Self {
        let widen = |range: Interval, half: f64| {
            // Anything narrower than a thousandth of that is a point too, as far as rounding can tell.
            if range.width() > 1e-3 * half { range } else { Interval::new(range.low - half, range.high + half) }
        };
        let pt =
            self.pt.map(|pt| widen(pt, point * pt.low.max(1e-9))).map(|pt| Interval::new(pt.low.max(0.0), pt.high));
        Self { rapidity: widen(self.rapidity, 2.0 * point), pt, ..self.clone() }
    }

    /// Its width in η or y, times that in pT or h. A bin of all rapidities has only the second.
    pub fn size(&self) -> f64 {
        if self.total.is_some() {
            return 1.0;
        }
        let along = if self.rapidity == Interval::ALL { 1.0 } else { self.rapidity.width() };
        along * self.h.or(self.pt).map_or(1.0, Interval::width)
    }
}

/// An interval in words. Edges that were computed, such as 3 · 0.1, lose the noise in their last digits.
fn from_to(interval: Interval) -> String {
    let [low, high] = [interval.low, interval.high].map(|edge| format!("{edge:.10}").parse().unwrap_or(edge));
    format!("from {low} to {high}")
}

impl std::fmt::Display for Bin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let axis = if self.axis == Axis::Eta { "η" } else { "y" };
        if self.rapidity == Interval::ALL {
            write!(f, "any {axis}")?;
        } else {
            write!(f, "{axis} {}", from_to(self.rapidity))?;
        }
        if self.frame == Frame::CentreOfMass {
            f.write_str(" in the centre-of-mass frame")?;
        }
        self.pt.iter().try_for_each(|pt| write!(f, ", pT {} GeV", from_to(*pt)))?;
        self.h.iter().try_for_each(|h| write!(f, ", h {}", from_to(*h)))?;
        self.source.iter().chain(&self.species).try_for_each(|name| write!(f, ", {name}"))?;
        if self.sign == Sign::Sum { Ok(()) } else { write!(f, ", {}", self.sign.name()) }
    }
}
