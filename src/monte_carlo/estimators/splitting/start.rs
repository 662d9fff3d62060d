//! A weighted start. A rare hadron may have been rare from its start, as under friction, and splitting on its way would
//! come too late. So each level starts with the copies that a particle would have got in climbing to it, each drawn anew.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::walker::{FACTOR, Walker, load, multiplicity};
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::monte_carlo::sampling::transverse::InitialTail;
use crate::vector::{BLOCK, Vector};

/// A rectangle of the start, in the two random numbers from which a particle is made.
#[derive(Debug, Clone)]
pub struct Stratum {
    /// The fraction of the particles that start higher in h.
    pub above: [f64; 2],
    /// The random bits of Y given H.
    pub bits: [u32; 2],
    /// The stratum has the copies with these floors. The floor 0 is that of the particles themselves.
    pub floors: RangeInclusive<u8>,
}

impl Stratum {
    /// The fraction of the particles that start in it.
    pub fn probability(&self) -> f64 {
        (self.above[1] - self.above[0]) * (f64::from(self.bits[1] - self.bits[0]) + 1.0) / (f64::from(u32::MAX) + 1.0)
    }

    /// The walkers of one particle whose floors lie below its own.
    fn lower_walkers(&self) -> f64 {
        self.floors.start().checked_sub(1).map_or(0.0, multiplicity)
    }

    fn walkers(&self) -> f64 {
        multiplicity(*self.floors.end()) - self.lower_walkers()
    }
}

#[derive(Debug)]
pub struct WeightedStart {
    start: InitialTail,
    strata: Vec<Stratum>,
    /// The mean number of walkers for each particle, summed up to each stratum and including it.
    sums: Vec<f64>,
}

impl WeightedStart {
    /// Makes a start that has no strata yet.
    pub fn new(dynamics: &Dynamics) -> Self {
        let start = InitialTail::new(&dynamics.tables.relaxation, &dynamics.tables.initial_y().nodes);
        Self { start, strata: Vec::new(), sums: Vec::new() }
    }

    pub fn set_strata(&mut self, strata: impl IntoIterator<Item = Stratum>) {
        self.strata = strata.into_iter().collect();
        let add = |sum: &mut f64, stratum: &Stratum| {
            *sum += stratum.probability() * stratum.walkers();
            Some(*sum)
        };
        self.sums = self.strata.iter().scan(0.0, add).collect();
    }

    /// The mean number of walkers for each particle.
    pub fn walkers(&self) -> f64 {
        self.sums.last().copied().unwrap_or_default()
    }

    /// The h above which this fraction of the particles starts.
    pub fn above(&self, fraction: f64) -> f32 {
        self.start.above(fraction) as f32
    }

    /// Gives walkers that have their h the y of some random bits.
    pub fn place<M>(&self, vector: Vector, walkers: &mut [Walker<M>], all_bits: &[u32], spare: &mut Block) {
        for (walkers, own_bits) in walkers.chunks_mut(BLOCK).zip(all_bits.chunks(BLOCK)) {
            load(walkers, spare);
            let Block { h, y, bits, lanes, .. } = spare;
            bits[..own_bits.len()].copy_from_slice(own_bits);
            self.start.y.draw(vector, &mut bits[..*lanes], h, &mut y[..*lanes]);
            walkers.iter_mut().zip(y.iter()).for_each(|(walker, &y)| walker.y = y);
        }
    }

    /// The walkers that go with so many particles. Each is at the highest level of its stratum.
    pub fn draw<M: Default>(&self, vector: Vector, key: Key, particles: f64, spare: &mut Block) -> Vec<Walker<M>> {
        let (mut random, mut walkers, mut bits) = (key.scalar(Draw::Tail), Vec::new(), Vec::new());
        // Equal steps from one random offset give each stratum the right number on average, and cover it evenly.
        let offset = 1.0 - random.random::<f64>();
        let places = (0..u32::MAX).map(|step| (f64::from(step) + offset) / particles);
        for place in places.take_while(|&place| place <= self.walkers()) {
            let index = self.sums.partition_point(|&sum| sum < place);
            let (stratum, before) = (&self.strata[index], index.checked_sub(1).map_or(0.0, |last| self.sums[last]));
            let ([low, high], level) = (stratum.above, *stratum.floors.end());
            let h = self.above(low + (high - low) * (place - before) / (self.sums[index] - before));
            // Of a particle's walkers, FACTOR to the power f have a floor of at most f.
            let rank = stratum.lower_walkers() + stratum.walkers() * random.random::<f64>();
            let floor = (rank.log(FACTOR as f64).ceil() as u8).clamp(*stratum.floors.start(), level);
            walkers.push(Walker { h: h.max(1e-9), y: 0.0, level, floor, memory: M::default() });
            bits.push(random.random_range(stratum.bits[0]..=stratum.bits[1]));
        }
        self.place(vector, &mut walkers, &bits, spare);
        walkers
    }
}
