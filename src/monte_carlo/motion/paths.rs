//! The recorded paths of particles: one by one, and in columns.

use std::f32::consts::TAU;

use super::dynamics::Dynamics;
use super::watcher::{States, Watch, Watcher};
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::vector::STRIDE;

/// A particle at one time.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct State {
    pub h: f32,
    pub y: f32,
    /// ∫ pT/E dδ and ∫ pL/E dδ
    pub distance: [f32; 2],
}

impl States {
    pub fn of(&self, lane: usize) -> State {
        let distance = self.distance.each_ref().map(|column| column.get(lane).copied().unwrap_or_default());
        State { h: self.h[lane], y: self.y[lane], distance }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Path {
    /// The states at the watch's times.
    pub states: Vec<State>,
    /// The time at which it first reached the barrier, or else ∞.
    pub passage: f32,
    /// The largest |Y(δ) − Y(0)|.
    pub excursion: f32,
    pub azimuth: f32,
    /// A plainly counted particle has the weight 1.
    pub weight: f64,
}

/// The paths of at most one block. The columns of the states are filled up to a whole number of vectors.
#[derive(Debug, Clone)]
pub struct Paths {
    pub states: Vec<States>,
    pub passages: Vec<f32>,
    pub excursions: Vec<f32>,
    azimuths: Vec<f32>,
    pub weights: Vec<f64>,
}

impl Paths {
    /// There must be at least one path.
    pub fn new(paths: &[Path], has_positions: bool) -> Self {
        let lanes = paths.len().next_multiple_of(STRIDE);
        let states = |time: usize| {
            let column = |value: &dyn Fn(&State) -> f32| -> Vec<f32> {
                paths.iter().cycle().take(lanes).map(|path| value(&path.states[time])).collect()
            };
            let distance =
                [0, 1].map(|axis| if has_positions { column(&|state| state.distance[axis]) } else { Vec::new() });
            States { h: column(&|state| state.h), y: column(&|state| state.y), distance }
        };
        Self {
            states: (0..paths[0].states.len()).map(states).collect(),
            passages: paths.iter().map(|path| path.passage).collect(),
            excursions: paths.iter().map(|path| path.excursion).collect(),
            azimuths: paths.iter().map(|path| path.azimuth).collect(),
            weights: paths.iter().map(|path| path.weight).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.weights.len()
    }

    pub fn path(&self, lane: usize) -> Path {
        Path {
            states: self.states.iter().map(|states| states.of(lane)).collect(),
            passage: self.passages[lane],
            excursion: self.excursions[lane],
            azimuth: self.azimuths[lane],
            weight: self.weights[lane],
        }
    }

    /// In the instant limit h has no path. So each time but the first and the last gets a fresh draw, given y.
    pub fn redraw_h(&mut self, dynamics: &Dynamics, key: Key, block: &mut Block, [direction, shift]: [f32; 2]) {
        let (mut generator, last) = (key.vector(Draw::Equilibrium), self.states.len() - 1);
        block.resize(self.count());
        for States { h, y, .. } in &mut self.states[1..last] {
            block.y.iter_mut().zip(&*y).for_each(|(own, y)| *own = direction * (y - shift));
            dynamics.draw_equilibrium_h(block, &mut generator);
            h.copy_from_slice(&block.h[..block.lanes]);
        }
    }
}

/// The paths of the block that `key` names, with the rapidities of its channel. They end where `simulate` has them.
pub fn trace(dynamics: &Dynamics, key: Key, len: usize, direction: f64, watch: &Watch) -> Paths {
    let (mut block, mut watcher) = (Block::new(), Watcher::new(dynamics, watch, direction, key));
    dynamics.start(&mut block, key, len, Sampling::Independent);
    if dynamics.is_instant() {
        dynamics.draw_initial_h(&mut block, key);
    }
    let mut states = vec![watcher.begin(&block)];
    watcher.follow(&mut block, 0..dynamics.schedule.steps(), &mut states);
    dynamics.finish(&mut block, key);
    states[watch.times.len() - 1].h.copy_from_slice(&block.h[..block.lanes]);
    dynamics.vector.random_bits(&mut key.vector(Draw::Dressing), &mut block.bits[..block.lanes]);
    let mut paths = Paths {
        states,
        passages: watcher.trails.passage[..len].to_vec(),
        excursions: watcher.trails.excursion[..len].to_vec(),
        azimuths: block.bits[..len].iter().map(|&bits| TAU * (bits as f32 / u32::MAX as f32)).collect(),
        weights: vec![1.0; len],
    };
    if dynamics.is_instant() {
        paths.redraw_h(dynamics, key, &mut block, [direction as f32, watch.shift]);
    }
    paths
}
