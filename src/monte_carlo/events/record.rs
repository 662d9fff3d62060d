//! What an event holds.

use crate::physics::Channel;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hadron {
    /// A remnant of a beam has none.
    pub channel: Option<Channel>,
    pub pdg: i32,
    pub charge: i32,
    pub mass: f64,
    pub energy: f64,
    pub px: f64,
    pub py: f64,
    pub pz: f64,
    pub pt: f64,
    pub eta: f64,
    pub y: f64,
    /// t, x, y and z in fm.
    pub position: [f64; 4],
}

#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    pub number: u64,
    /// The hadrons and remnants that pass the cuts.
    pub hadrons: Vec<Hadron>,
    /// Only an event with a trigger has a weight.
    pub weight: Option<f64>,
    /// The energy of all hadrons, before the cuts, in the nucleon–nucleon frame.
    pub energy: f64,
    /// How many of them have more energy than a nucleon of the beams.
    pub beyond_beam: u64,
    /// How many earlier draws of this event left too little for the remnants.
    pub redrawn: u64,
}
