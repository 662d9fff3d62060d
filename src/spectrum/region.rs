//! From the bins that users ask for to the distinct regions that an engine integrates, and back.

use std::collections::HashMap;

use super::{Axis, Bin, Interval, Total};
use crate::physics::kinematics::transverse_rapidity;
use crate::physics::{Channel, Model};

/// A bin with a width. In a model that is centred, it is mirrored if need be so that its centre is not negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region {
    pub axis: Axis,
    pub rapidity: Interval,
    pub pt: Option<Interval>,
    pub total: Option<Total>,
}

/// For each region, the probability that a process ends in it: going forward, and going backward. For a total, the mean.
pub type Probabilities = Vec<[f64; 2]>;

impl Region {
    /// The range in h, which ends at ∞ if the region takes every pT.
    pub fn transverse_range(&self, mass: f64) -> [f64; 2] {
        self.pt.map_or([0.0, f64::INFINITY], |pt| [pt.low, pt.high].map(|pt| transverse_rapidity(pt, mass)))
    }

    fn pt_key(&self) -> Option<[u64; 2]> {
        self.pt.map(bits)
    }
}

/// Quicker than the standard one, and good to 10⁻¹⁶ as a difference.
fn asinh(x: f64) -> f64 {
    (x.abs() + (x * x + 1.0).sqrt()).ln().copysign(x)
}

/// Adding 0 makes −0 and 0 one key.
fn bits(interval: Interval) -> [u64; 2] {
    [(interval.low + 0.0).to_bits(), (interval.high + 0.0).to_bits()]
}

#[derive(Debug, Clone)]
struct Placement {
    region: usize,
    mirrored: bool,
    size: f64,
    species: Option<usize>,
}

/// A list of bins, reduced to its distinct regions.
#[derive(Debug, Clone)]
pub struct Binning {
    pub regions: Vec<Region>,
    /// Of each region in rapidity.
    sinh_edges: Vec<[f64; 2]>,
    placements: Vec<Placement>,
    /// A process's y = 0 in the laboratory, and in the nucleon–nucleon frame.
    pub shift: f64,
    pub centre: f64,
}

impl Binning {
    /// Half the width that a point gets in η or y, and relative to pT, in an engine that integrates densities.
    pub const DENSITY_POINT: f64 = 2e-4;
    /// The same in an engine that counts particles. It shifts a spectrum ∝ pT⁻⁷ by 10⁻³, far less than the noise.
    pub const COUNTED_POINT: f64 = 1e-2;

    /// A species that the model lacks has no part in any channel.
    pub fn new(bins: &[Bin], model: &Model, point: f64) -> Self {
        let (mut regions, mut known) = (Vec::new(), HashMap::new());
        let place = |bin: &Bin| {
            let wide = bin.widened(point);
            let (range, pt) = (wide.rapidity, wide.pt);
            let mirrored = range.centre() < 0.0 && model.is_centred();
            let rapidity = if mirrored { Interval::new(-range.high, -range.low) } else { range };
            let region = Region { axis: bin.axis, rapidity, pt, total: bin.total };
            let region = *known.entry((region.axis, bits(rapidity), region.pt_key(), bin.total)).or_insert_with(|| {
                regions.push(region);
                regions.len() - 1
            });
            let index = |name: &String| model.species.iter().position(|s| s.name == *name).unwrap_or(usize::MAX);
            Placement { region, mirrored, size: wide.size(), species: bin.species.as_ref().map(index) }
        };
        let placements = bins.iter().map(place).collect();
        // The limit keeps the square of a sinh finite, for bins that reach to "everything".
        let sinh = |region: &Region| [region.rapidity.low, region.rapidity.high].map(|x| x.clamp(-300.0, 300.0).sinh());
        Self {
            sinh_edges: regions.iter().map(sinh).collect(),
            regions,
            placements,
            shift: model.laboratory_centre(),
            centre: model.centre,
        }
    }

    /// The regions' ranges at one h, in the y of a process that goes forward. sinh y = sinh η tanh h.
    pub fn rapidity_ranges(&self, regions: &[usize], h: f64) -> impl Iterator<Item = [f64; 2]> {
        let tanh_h = h.tanh();
        regions.iter().map(move |&region| {
            let Region { axis, rapidity, .. } = self.regions[region];
            let ends = if axis == Axis::Eta {
                self.sinh_edges[region].map(|sinh| asinh(sinh * tanh_h))
            } else {
                [rapidity.low, rapidity.high]
            };
            ends.map(|y| y - self.shift)
        })
    }

    pub fn bins(&self) -> usize {
        self.placements.len()
    }

    /// The indices of the regions, gathered by their range in pT.
    pub fn by_pt(&self) -> Vec<Vec<usize>> {
        let mut order: Vec<usize> = (0..self.regions.len()).collect();
        order.sort_by_key(|&index| self.regions[index].pt_key());
        order.chunk_by(|&a, &b| self.regions[a].pt_key() == self.regions[b].pt_key()).map(<[_]>::to_vec).collect()
    }

    /// The region of a bin, and which of its two images a channel's process must end in.
    pub fn locate(&self, bin: usize, channel: Channel) -> (usize, usize) {
        let Placement { region, mirrored, .. } = self.placements[bin];
        (region, usize::from(mirrored != (channel.source == 2)))
    }

    /// What a channel would add to a bin if all its hadrons ended there.
    pub fn full_value(&self, bin: usize, model: &Model, channel: Channel) -> f64 {
        let Placement { size, species, .. } = self.placements[bin];
        let counts = species.is_none_or(|species| species == channel.species);
        if counts { model.hadrons(channel) / size } else { 0.0 }
    }

    /// A channel's part of a bin.
    pub fn part(&self, bin: usize, model: &Model, channel: Channel, probabilities: &[[f64; 2]]) -> f64 {
        let (region, image) = self.locate(bin, channel);
        self.full_value(bin, model, channel) * probabilities[region][image]
    }

    /// Every channel's part of every bin, bin by bin. `of` gives the probabilities of a channel's process.
    pub fn parts<'a>(&self, model: &Model, of: impl Fn(usize, Channel) -> &'a [[f64; 2]]) -> Vec<f64> {
        let channels: Vec<_> = model.channels().into_iter().enumerate().map(|(i, c)| (c, of(i, c))).collect();
        let mut parts = Vec::with_capacity(self.bins() * channels.len());
        for bin in 0..self.bins() {
            parts
                .extend(channels.iter().map(|&(channel, probabilities)| self.part(bin, model, channel, probabilities)));
        }
        parts
    }
}
