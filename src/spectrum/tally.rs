//! The running mean and scatter of independent replicas of a spectrum.

use std::ops::Range;

/// Tallies of disjoint sets of replicas join into the tally of them all, which shards and checkpoints rely on.
#[derive(Debug, Clone, PartialEq)]
pub struct Tally {
    pub replicas: u64,
    /// The mean of each channel's part, bin by bin.
    pub parts: Vec<f64>,
    /// For each bin, Σ (total − mean total)² over the replicas.
    pub scatter: Vec<f64>,
}

impl Tally {
    pub fn empty(bins: usize, channels: usize) -> Self {
        Self { replicas: 0, parts: vec![0.0; bins * channels], scatter: vec![0.0; bins] }
    }

    /// The tally of a single replica.
    pub fn of(bins: usize, parts: Vec<f64>) -> Self {
        Self { replicas: 1, parts, scatter: vec![0.0; bins] }
    }

    /// The tally of only these ranges of bins, in their order.
    pub fn select(&self, ranges: impl Iterator<Item = Range<usize>>) -> Self {
        let channels = self.parts.len() / self.scatter.len().max(1);
        let mut selected = Self { replicas: self.replicas, parts: Vec::new(), scatter: Vec::new() };
        for range in ranges {
            selected.parts.extend_from_slice(&self.parts[range.start * channels..range.end * channels]);
            selected.scatter.extend_from_slice(&self.scatter[range]);
        }
        selected
    }

    /// The mean parts of one bin.
    pub fn parts_of(&self, bin: usize) -> &[f64] {
        let channels = self.parts.len() / self.scatter.len();
        &self.parts[bin * channels..][..channels]
    }

    /// The pairwise update of Chan, Golub and LeVeque.
    pub fn join(&mut self, other: &Self) {
        if other.replicas == 0 || self.scatter.is_empty() {
            self.replicas += other.replicas;
            return;
        }
        let share = other.replicas as f64 / (self.replicas + other.replicas) as f64;
        let channels = self.parts.len() / self.scatter.len();
        let bins = self.parts.chunks_mut(channels).zip(other.parts.chunks(channels));
        for ((scatter, other_scatter), (parts, other_parts)) in self.scatter.iter_mut().zip(&other.scatter).zip(bins) {
            let mut gap = 0.0;
            for (part, other_part) in parts.iter_mut().zip(other_parts) {
                gap += other_part - *part;
                *part += (other_part - *part) * share;
            }
            *scatter += other_scatter + gap * gap * share * self.replicas as f64;
        }
        self.replicas += other.replicas;
    }

    /// The standard error of a bin's mean. It needs two replicas.
    pub fn error(&self, bin: usize) -> f64 {
        let replicas = self.replicas as f64;
        (self.scatter[bin] / (replicas * (replicas - 1.0))).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_tallies_give_the_textbook_mean_and_error() {
        let gather = |values: &[f64]| {
            let mut tally = Tally::empty(1, 2);
            for &x in values {
                tally.join(&Tally::of(1, vec![x, 2.0 * x]));
            }
            tally
        };
        let mut tally = gather(&[1.0, 2.0]);
        tally.join(&gather(&[]));
        tally.join(&gather(&[3.0, 4.0, 5.0]));
        assert_eq!(tally.replicas, 5);
        assert!((tally.parts[0] - 3.0).abs() < 1e-14 && (tally.parts[1] - 6.0).abs() < 1e-14);
        assert!((tally.error(0) - 3.0 * 0.5_f64.sqrt()).abs() < 1e-14);
    }
}
