//! From the bins that users ask for to the distinct regions that an engine integrates, and back.

use std::borrow::Cow;
use std::collections::HashMap;

use super::bin::{Axis, Bin, Interval, Total};
use super::frame::Frame;
use crate::physics::kinematics::{asinh, transverse_rapidity};
use crate::physics::{Channel, Equilibrium, Model};

/// A bin with a width. In a model that is centred, it is mirrored if need be so that its centre is not negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region {
    pub axis: Axis,
    pub rapidity: Interval,
    pub frame: Frame,
    pub pt: Option<Interval>,
    pub h: Option<Interval>,
    pub total: Option<Total>,
}

/// For each region, the probability that a process ends in it: going forward, and going backward. For a total, the mean.
pub type Probabilities = Vec<[f64; 2]>;

impl Region {
    /// The range in h, which ends at ∞ if the region takes every pT.
    pub fn transverse_range(&self, mass: f64) -> [f64; 2] {
        match (self.h, self.pt) {
            (Some(h), _) => [h.low, h.high],
            (None, Some(pt)) => [pt.low, pt.high].map(|pt| transverse_rapidity(pt, mass)),
            (None, None) => [0.0, f64::INFINITY],
        }
    }

    /// What a hadron at a node of the equilibrium's rule in h adds to the region, but for the energy's factor cosh y.
    pub fn transverse_weight(&self, equilibrium: &Equilibrium, mass: f64, h: f64) -> f64 {
        match self.total {
            None | Some(Total::Hadrons) => 1.0,
            Some(total) => total.transverse(mass, h) * equilibrium.tail_factor(h),
        }
    }

    fn transverse_key(&self) -> [Option<[u64; 2]>; 2] {
        [self.pt.map(bits), self.h.map(bits)]
    }
}

/// Adding 0 makes −0 and 0 one key.
fn bits(interval: Interval) -> [u64; 2] {
    [(interval.low + 0.0).to_bits(), (interval.high + 0.0).to_bits()]
}

#[derive(Debug, Clone)]
struct Placement {
    region: usize,
    mirrored: bool,
    /// The bin, with a width even if it was given as a point.
    bin: Bin,
}

/// A list of bins, reduced to its distinct regions.
#[derive(Debug, Clone)]
pub struct Binning {
    pub regions: Vec<Region>,
    /// The sinh of each region's edges in rapidity.
    sinh_edges: Vec<[f64; 2]>,
    placements: Vec<Placement>,
    /// A process's y = 0 in the laboratory, and in the nucleon–nucleon frame.
    pub shift: f64,
    pub centre: f64,
}

impl Binning {
    /// Half the width that a point gets in η or y, and relative to pT, in an engine that integrates densities.
    pub const DENSITY_POINT: f64 = 2e-4;
    /// Half the width of a point in an engine that counts particles. It shifts a spectrum ∝ pT⁻⁷ by 10⁻³, far less than the
    /// noise.
    pub const COUNTED_POINT: f64 = 1e-2;

    /// A species that the model lacks has no part in any channel.
    pub fn new(bins: &[Bin], model: &Model, point: f64) -> Self {
        let (mut regions, mut known) = (Vec::new(), HashMap::new());
        let place = |bin: &Bin| {
            let wide = bin.widened(point);
            let (range, pt) = (wide.rapidity, wide.pt);
            let is_centred = model.is_centred() && (bin.frame == Frame::Laboratory || model.centre == 0.0);
            let mirrored = range.centre() < 0.0 && is_centred;
            let rapidity = if mirrored { Interval::new(-range.high, -range.low) } else { range };
            let region = Region { axis: bin.axis, rapidity, frame: bin.frame, pt, h: bin.h, total: bin.total };
            let key = (bin.axis, bin.frame, bits(rapidity), region.transverse_key(), bin.total);
            let region = *known.entry(key).or_insert_with(|| {
                regions.push(region);
                regions.len() - 1
            });
            Placement { region, mirrored, bin: wide }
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

    /// Moves the regions to a model whose equilibrium may lie elsewhere.
    pub fn centred_like(&self, model: &Model) -> Cow<'_, Self> {
        match (model.laboratory_centre(), model.centre) {
            same if same == (self.shift, self.centre) => Cow::Borrowed(self),
            (shift, centre) => Cow::Owned(Self { shift, centre, ..self.clone() }),
        }
    }

    /// A process's y = 0 in a frame.
    pub fn shift_in(&self, frame: Frame) -> f64 {
        if frame == Frame::Laboratory { self.shift } else { self.centre }
    }

    /// A bound on the |y| of a process's particles in a region.
    pub fn farthest(&self, Region { rapidity, frame, .. }: &Region) -> f64 {
        rapidity.low.abs().max(rapidity.high.abs()) + self.shift_in(*frame).abs()
    }

    /// The regions' ranges at one h, in the y of a process that goes forward. sinh y = sinh η tanh h.
    pub fn rapidity_ranges(&self, regions: &[usize], h: f64) -> impl Iterator<Item = [f64; 2]> {
        let tanh_h = h.tanh();
        regions.iter().map(move |&region| {
            let Region { axis, rapidity, frame, .. } = self.regions[region];
            let ends = if axis == Axis::Eta {
                self.sinh_edges[region].map(|sinh| asinh(sinh * tanh_h))
            } else {
                [rapidity.low, rapidity.high]
            };
            ends.map(|y| y - self.shift_in(frame))
        })
    }

    pub fn bins(&self) -> usize {
        self.placements.len()
    }

    /// The indices of the regions, gathered by their range in pT.
    pub fn by_pt(&self) -> Vec<Vec<usize>> {
        let mut order: Vec<usize> = (0..self.regions.len()).collect();
        order.sort_by_key(|&index| self.regions[index].transverse_key());
        order
            .chunk_by(|&a, &b| self.regions[a].transverse_key() == self.regions[b].transverse_key())
            .map(<[_]>::to_vec)
            .collect()
    }

    /// The region of a bin, and which of its two images a process must end in if it goes in this direction.
    pub fn locate(&self, bin: usize, direction: f64) -> (usize, usize) {
        let Placement { region, mirrored, .. } = self.placements[bin];
        (region, usize::from(mirrored != (direction < 0.0)))
    }

    /// What a channel would add to a bin if all its hadrons ended there.
    pub fn full_value(&self, bin: usize, model: &Model, channel: Channel) -> f64 {
        let bin = &self.placements[bin].bin;
        bin.share(model, channel) * model.hadrons(channel) / bin.size()
    }

    /// A channel's part of a bin, from the probabilities of its process.
    pub fn part(&self, bin: usize, model: &Model, channel: Channel, probabilities: &Probabilities) -> f64 {
        let (region, image) = self.locate(bin, model.source(channel).direction);
        self.full_value(bin, model, channel) * probabilities[region][image] + 0.0
    }

    /// For each of the model's processes, whether any bin counts its hadrons.
    pub fn seen_processes(&self, model: &Model) -> Vec<bool> {
        let mut seen = vec![false; model.leaders().len()];
        for channel in model.channels() {
            if let Some(process) = model.process_index(channel) {
                seen[process] |= self.placements.iter().any(|own| own.bin.share(model, channel) != 0.0);
            }
        }
        seen
    }

    /// Every channel's part of every bin, bin by bin. `of` gives the probabilities of a channel that is not empty.
    pub fn parts<'a>(&self, model: &Model, of: impl Fn(Channel) -> Option<&'a Probabilities>) -> Vec<f64> {
        let channels: Vec<_> = model.channels().into_iter().map(|channel| (channel, of(channel))).collect();
        let mut parts = Vec::with_capacity(self.bins() * channels.len());
        for bin in 0..self.bins() {
            let part =
                |&(channel, own): &(Channel, Option<_>)| own.map_or(0.0, |own| self.part(bin, model, channel, own));
            parts.extend(channels.iter().map(part));
        }
        parts
    }
}
