//! Every random stream has a name, from which its state follows. Nothing depends on which thread asks, or when.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::physics::Channel;
use crate::vector::Generator;

/// Which set of particles. Their numbers are part of every stored seed's meaning: only add to the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The particles of `simulate`, which `trajectories` follows too.
    Spectra,
    Events,
    /// The trial run that places the thresholds for splitting.
    Pilot,
    /// The tests of single channels in `validate`.
    Validation,
    /// The common random numbers of `fit`.
    Fit,
    /// The weighted paths of a rare selection.
    Selection,
}

/// What is drawn for them. Each has its own stream, so that drawing one never shifts another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Draw {
    StartY,
    StartH,
    Noise,
    FinalH,
    /// The randomisation of a replica's quasi-random points.
    Shift,
    /// The noise of the copies made by splitting.
    Copies,
    /// What happens between steps, for a recorded path.
    Recording,
    /// What happens between steps, for the statistics of paths.
    Extremes,
    /// Multiplicities, azimuths and charges.
    Dressing,
    /// The copies that start in the tail.
    Tail,
    /// Where the hadrons of an event are put.
    Positions,
    /// The hadron that a trigger adds to an event.
    Trigger,
    /// The h of a recorded path on its way, in the instant limit.
    Equilibrium,
}

/// The name of a block of particles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub seed: u64,
    pub purpose: Purpose,
    pub channel: Channel,
    /// The replica, or the event.
    pub replica: u64,
    pub block: u64,
}

impl Key {
    /// Each assignment can be undone, so different names never give the same state.
    fn state(self, draw: Draw, lane: u64) -> [u64; 4] {
        let channel = (self.channel.species as u64) << 8 | self.channel.source as u64;
        let kind = channel << 24 | (self.purpose as u64) << 16 | (draw as u64) << 8 | lane;
        let mut state = [self.seed, self.replica, self.block, kind];
        for word in (0..4).cycle().take(8) {
            state[word] = SplitMix64::seed_from_u64(state[word].wrapping_add(state[(word + 3) % 4])).next_u64();
        }
        state
    }

    pub fn vector(self, draw: Draw) -> Generator {
        Generator::new(std::array::from_fn(|lane| self.state(draw, lane as u64)))
    }

    pub fn scalar(self, draw: Draw) -> Xoshiro256PlusPlus {
        let state = self.state(draw, 8);
        Xoshiro256PlusPlus::from_seed(std::array::from_fn(|byte| state[byte / 8].to_le_bytes()[byte % 8]))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn neighbouring_names_share_no_word_of_state() {
        let mut words = HashSet::new();
        for n in 0..3 * 3 * 3 * 3 * 3 * 2 * 2 * 9 {
            let digit = |place: u64, base: u64| n / place % base;
            let channel = Channel { source: digit(1, 3) as usize, species: digit(3, 3) as usize };
            let purpose = [Purpose::Spectra, Purpose::Events][digit(243, 2) as usize];
            // The replicas lie 2³² apart: nothing may be cut to 32 bits.
            let key = Key { seed: digit(9, 3), purpose, channel, replica: digit(27, 3) << 32, block: digit(81, 3) };
            let state = key.state([Draw::StartY, Draw::Noise][digit(486, 2) as usize], digit(972, 9));
            assert!(state.into_iter().all(|word| words.insert(word)), "{key:?}");
        }
    }
}
