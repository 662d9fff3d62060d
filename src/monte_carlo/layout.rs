//! How a run's particles divide between channels and replicas, and what errors follow from that.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::estimators::Grains;
use crate::physics::{Channel, Model};
use crate::spectrum::{Axis, Binning, Estimate, Tally};
use crate::{Error, Result};

/// Shards store it, so that they merge as they were made.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    /// The particles of each channel. One that has none, or lies past the end of the list, is empty or mirrors another.
    pub shares: Vec<u64>,
    /// The independent repetitions from whose scatter the errors come.
    pub replicas: u64,
    /// Particles are independent and counted once each, so that errors are binomial.
    pub binomial: bool,
}

/// Shares as near to the fractions as a least share allows. Rounding the running sum keeps the total exact.
fn divide(fractions: &[f64], particles: u64, least: u64) -> Vec<u64> {
    let free = particles - least * fractions.len() as u64;
    let wanted = fractions.iter().map(|fraction| (fraction * particles as f64 - least as f64).max(1e-9));
    let total: f64 = wanted.clone().sum();
    let (mut fraction_so_far, mut given) = (0.0, 0);
    let share = |(index, wanted): (usize, f64)| {
        fraction_so_far += wanted / total;
        let until =
            if index == fractions.len() { free } else { ((fraction_so_far * free as f64).round() as u64).min(free) };
        least + until - std::mem::replace(&mut given, until)
    };
    (1..).zip(wanted).map(share).collect()
}

impl Layout {
    /// A channel with the fraction 0 gets no particles. There are fewer replicas than asked for if the particles do
    /// not suffice.
    pub fn new(fractions: &[f64], particles: u64, replicas: u64, binomial: bool) -> Result<Self> {
        let filled: Vec<f64> = fractions.iter().copied().filter(|&fraction| fraction > 0.0).collect();
        let channels = filled.len() as u64;
        if particles < 2 * channels {
            let cause = format!("{particles} particles are too few to give {channels} channels an error each");
            return Err(Error::new(cause, format!("give --particles {} or more", 2 * channels)));
        }
        let replicas = replicas.min(particles / (4 * channels)).max(2);
        // Every channel has a particle in every replica.
        let mut divided = divide(&filled, particles, replicas).into_iter();
        let used = fractions.iter().rposition(|&fraction| fraction > 0.0).map_or(0, |last| last + 1);
        let share = |&fraction: &f64| if fraction > 0.0 { divided.next().unwrap_or_default() } else { 0 };
        Ok(Self { shares: fractions[..used].iter().map(share).collect(), replicas, binomial })
    }

    /// Divides the particles of this layout by other fractions, and keeps its replicas.
    pub fn with_fractions(&self, fractions: &[f64]) -> Result<Self> {
        Self::new(fractions, self.particles(), self.replicas, self.binomial)
    }

    /// One replica, which gives no errors, and in which a channel may go without particles.
    pub fn single(fractions: &[f64], particles: u64) -> Self {
        Self { shares: divide(fractions, particles, 0), replicas: 1, binomial: true }
    }

    /// The particles of one share in a range of replicas.
    pub fn part(&self, share: usize, replicas: &Range<u64>) -> u64 {
        let until = |replica| (u128::from(self.shares[share]) * u128::from(replica) / u128::from(self.replicas)) as u64;
        until(replicas.end) - until(replicas.start)
    }

    /// The particles of all channels in a range of replicas.
    pub fn particles_in(&self, replicas: &Range<u64>) -> u64 {
        (0..self.shares.len()).map(|share| self.part(share, replicas)).sum()
    }

    pub fn particles(&self) -> u64 {
        self.shares.iter().sum()
    }

    /// The share that gives a channel its particles: its own, or that of a channel with the same process. An empty
    /// channel needs none.
    pub fn share_of(&self, model: &Model, channel: Channel) -> Option<usize> {
        let has_particles = |index: &usize| self.shares.get(*index).is_some_and(|&share| share > 0);
        let alike = (0..model.sources.len()).map(|source| Channel { source, ..channel });
        let alike = alike.filter(|&other| model.process(other) == model.process(channel));
        let nearest = [model.channel_index(channel), model.leader(channel)?];
        nearest.into_iter().chain(alike.map(|other| model.channel_index(other))).find(has_particles)
    }

    /// For each channel, the number of equally weighted particles that is worth so many replicas. An empty channel
    /// is known exactly, as if it had infinitely many.
    pub fn effective_particles(&self, model: &Model, replicas: u64) -> Vec<f64> {
        let effective = |share: usize| {
            // Replicas weigh the same, but some hold one particle more.
            let mean = self.shares[share] as f64 / self.replicas as f64;
            replicas as f64 / ((1.0 - mean.fract()) / mean.floor() + mean.fract() / (mean.floor() + 1.0))
        };
        model
            .channels()
            .into_iter()
            .map(|channel| self.share_of(model, channel).map_or(f64::INFINITY, effective))
            .collect()
    }

    /// From a tally of two replicas or more, and the grains of each process.
    pub fn estimates(&self, model: &Model, binning: &Binning, tally: &Tally, grains: &[Grains]) -> Vec<Estimate> {
        let (channels, particles) = (model.channels(), self.effective_particles(model, tally.replicas));
        let processes: Vec<Option<usize>> = channels.iter().map(|&channel| model.process_index(channel)).collect();
        let estimate = |bin: usize| {
            let full: Vec<f64> = channels.iter().map(|&channel| binning.full_value(bin, model, channel)).collect();
            // The fourth-order lattice can leave a trace of the wrong sign next to a lone particle.
            let signed = |(&part, full): (&f64, &f64)| if part * full.signum() > 0.0 { part } else { 0.0 };
            let parts: Vec<f64> = tally.parts_of(bin).iter().zip(&full).map(signed).collect();
            let (value, size) = (parts.iter().sum(), parts.iter().map(|part| part.abs()).sum::<f64>());
            if size == 0.0 {
                let error = full.iter().zip(&particles).map(|(full, n)| full.abs() / n).fold(0.0, f64::max);
                return Estimate { value, error, parts, unreached: error > 0.0, sparse: error > 0.0, band: None };
            }
            let index = binning.locate(bin, 1.0).0;
            let region = binning.regions[index];
            let variance = if self.binomial && region.total.is_none() {
                let terms = parts.iter().zip(&full).zip(&particles);
                terms.map(|((part, full), n)| part * (full - part) / n).sum::<f64>().max(0.0)
            } else {
                tally.error(bin).powi(2)
            };
            let counts = (0..channels.len()).filter_map(|channel| {
                let grains = &grains[processes[channel]?];
                Some(Count {
                    part: parts[channel].abs(),
                    grain: full[channel].abs() / particles[channel] * grains.sizes[index],
                    brood: grains.brood,
                    is_sharp: grains.sharp[usize::from(region.axis == Axis::Eta)],
                })
            });
            let (error, sparse) = judged(size, variance, counts.clone());
            let sparse = sparse || (!self.binomial && is_too_even(size, variance, counts));
            Estimate { value, error, parts, unreached: false, sparse, band: None }
        };
        (0..tally.scatter.len()).map(estimate).collect()
    }
}

/// A variance that is made of fewer particles, or broods of them, is uncertain.
const FEW: f64 = 10.0;

/// A channel's part of a bin, and what one of its particles is worth there.
struct Count {
    part: f64,
    grain: f64,
    brood: f64,
    is_sharp: bool,
}

/// A bin's error, and whether it rests on a few particles.
///
/// The scatter between replicas knows nothing of a channel that did not reach the bin, and little of one that hardly
/// did. That matters where its particles are worth more than those which make up the scatter.
fn judged(value: f64, variance: f64, counts: impl Iterator<Item = Count>) -> (f64, bool) {
    /// A larger relative error is that of fewer than 44 particles.
    const LARGEST_ERROR: f64 = 0.15;
    /// The uncertain part of the variance may be this large.
    const DOUBT: f64 = 0.25;
    let (usual, mut unseen, mut doubtful) = (variance / value, 0.0, 0.0);
    for Count { part, grain, brood, .. } in counts.filter(|count| count.part < FEW * count.brood * count.grain) {
        let excess = (grain * grain - 1.1 * usual * usual).max(0.0);
        unseen += (1.0 - part / grain).max(0.0) * excess;
        doubtful += (1.0 + part / grain / brood) * brood * excess;
    }
    ((variance + unseen).sqrt(), variance > (LARGEST_ERROR * value).powi(2) || doubtful > DOUBT * variance)
}

/// Quasi-random points can give every replica nearly the same count within sharp edges. The scatter then comes from
/// the few particles by which they differ. A bin that holds all of a channel has no scatter, and no doubt. Nor has one
/// with so many particles that the lattice blurs its edges over many of them.
fn is_too_even(value: f64, variance: f64, counts: impl Iterator<Item = Count>) -> bool {
    let main = counts.max_by(|a, b| a.part.total_cmp(&b.part));
    let grain = main.filter(|main| main.is_sharp && main.part < 1e4 * main.grain).map_or(0.0, |main| main.grain);
    ((1e-6 * value).powi(2)..FEW * grain * grain).contains(&variance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_past_32_bits_add_up_exactly() {
        let particles = 1_000_000_000_000_007;
        let layout = Layout::new(&[0.7, 0.299_999, 1e-6], particles, 3_814_697_266, true).unwrap();
        assert_eq!(layout.particles(), particles);
        let cuts = [0, 1, 1 << 31, 3_814_697_266];
        assert_eq!(cuts.windows(2).map(|cut| layout.particles_in(&(cut[0]..cut[1]))).sum::<u64>(), particles);
        assert!(layout.part(2, &(5..6)) >= 1);
    }
}
