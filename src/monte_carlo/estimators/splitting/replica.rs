//! One replica of the walkers that seek a rare selection.
//!
//! All that descend from one start are a family. Of each family's selected paths one is kept, by its weight, and takes the
//! weight of them all. The kept paths are then independent.

use std::f32::consts::TAU;
use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::selected::selected;
use super::start::WeightedStart;
use super::walker::{Walker, climb, load, weight};
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::motion::paths::{Path, Paths, State};
use crate::monte_carlo::motion::watcher::{States, Watch, Watcher};
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::spectrum::Selection;
use crate::vector::BLOCK;

/// Beyond so many walkers, half of them are dropped at random.
const CROWDED: usize = 1 << 15;

/// What a walker remembers. The fields are those of [`Trails`](crate::vector::Trails), but for the first two.
#[derive(Debug, Clone, Copy, Default)]
struct Memory {
    family: u32,
    /// Its last entry in the replica's records.
    record: u32,
    first_y: f32,
    excursion: f32,
    passage: f32,
    distance: [f32; 2],
}

pub struct Replica<'a> {
    dynamics: &'a Dynamics,
    watch: &'a Watch,
    selection: Selection,
    key: Key,
    watcher: Watcher<'a>,
    block: Box<Block>,
    random: Xoshiro256PlusPlus,
    walkers: Vec<Walker<Memory>>,
    /// Every recorded state, and the entry of the same path's state before it.
    records: Vec<(State, u32)>,
    /// The probability that a walker at the level 0 stands for.
    unit: f64,
    /// For each family, one of its selected paths.
    kept: Vec<Option<Path>>,
    endings: usize,
    /// The steps of all its walkers together.
    pub cost: u64,
}

impl<'a> Replica<'a> {
    /// Draws the walkers that stand for so many particles.
    pub fn new(
        dynamics: &'a Dynamics,
        watch: &'a Watch,
        selection: Selection,
        start: &WeightedStart,
        particles: f64,
        key: Key,
    ) -> Self {
        let mut block = Block::new();
        block.reset(key, 0, Sampling::Independent);
        let mut walkers: Vec<Walker<Memory>> = start.draw(dynamics.vector, key, particles, &mut block);
        let (mut watcher, mut records) = (Watcher::new(dynamics, watch, selection.direction, key), Vec::new());
        for walkers in walkers.chunks_mut(BLOCK) {
            load(walkers, &mut block);
            let states = watcher.begin(&block);
            for (lane, walker) in walkers.iter_mut().enumerate() {
                let (family, first_y) = (records.len() as u32, watcher.trails.first_y[lane]);
                walker.memory = Memory { family, record: family, first_y, passage: f32::INFINITY, ..Memory::default() };
                records.push((states.of(lane), family));
            }
        }
        let (random, kept, unit) = (key.scalar(Draw::Dressing), vec![None; walkers.len()], particles.recip());
        Self {
            dynamics,
            watch,
            selection,
            key,
            watcher,
            block,
            random,
            walkers,
            records,
            unit,
            kept,
            endings: 0,
            cost: 0,
        }
    }

    pub fn walkers(&self) -> usize {
        self.walkers.len()
    }

    pub fn families(&self) -> usize {
        self.kept.len()
    }

    /// The mean of a function of (h, y) over the particles that the walkers stand for.
    pub fn mean(&self, f: impl Fn(f32, f32) -> f64) -> f64 {
        self.unit * self.walkers.iter().map(|walker| weight(walker.level) * f(walker.h, walker.y)).sum::<f64>()
    }

    /// Takes at most a block of walkers through some steps, and returns their states at the times that they pass.
    fn follow(&mut self, walkers: Range<usize>, steps: Range<usize>) -> Vec<States> {
        let (walkers, trails, mut passed) = (&self.walkers[walkers], &mut self.watcher.trails, Vec::new());
        load(walkers, &mut self.block);
        for (lane, Walker { memory, .. }) in walkers.iter().enumerate() {
            trails.first_y[lane] = memory.first_y;
            trails.excursion[lane] = memory.excursion;
            trails.passage[lane] = memory.passage;
            [trails.distance[0][lane], trails.distance[1][lane]] = memory.distance;
        }
        self.cost += (walkers.len() * steps.len()) as u64;
        self.watcher.follow(&mut self.block, steps, &mut passed);
        passed
    }

    /// The walkers of each block.
    fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.walkers.len();
        (0..count).step_by(BLOCK).map(move |first| first..count.min(first + BLOCK))
    }

    pub fn advance(&mut self, steps: Range<usize>) {
        for walkers in self.blocks() {
            let passed = self.follow(walkers.clone(), steps.clone());
            let trails = &self.watcher.trails;
            for (lane, Walker { h, y, memory, .. }) in self.walkers[walkers].iter_mut().enumerate() {
                (*h, *y) = (self.block.h[lane], self.block.y[lane]);
                memory.excursion = trails.excursion[lane];
                memory.passage = trails.passage[lane];
                memory.distance = [trails.distance[0][lane], trails.distance[1][lane]];
                for states in &passed {
                    self.records.push((states.of(lane), memory.record));
                    memory.record = self.records.len() as u32 - 1;
                }
            }
        }
    }

    /// Moves each walker to the level of its place.
    pub fn check(&mut self, level: impl Fn(f32, f32) -> u32) {
        let mut born = Vec::new();
        climb(&mut self.walkers, &mut born, |batch, levels| {
            levels.iter_mut().zip(batch).for_each(|(own, walker)| *own = level(walker.h, walker.y));
        });
        self.walkers.append(&mut born);
        while self.walkers.len() > CROWDED {
            self.walkers.retain(|_| self.random.random());
            self.unit *= 2.0;
        }
    }

    /// Takes every walker through the last step once more, and returns how many were selected.
    pub fn end(&mut self) -> usize {
        let (dynamics, watch) = (self.dynamics, self.watch);
        self.endings += 1;
        let (steps, mut hits) = (dynamics.schedule.steps(), 0);
        for walkers in self.blocks() {
            let passed = self.follow(walkers.clone(), steps - dynamics.schedule.stages..steps);
            for (lane, walker) in self.walkers[walkers].iter().enumerate() {
                let mut last = passed[passed.len() - 1].of(lane);
                let own = weight(walker.level) * selected(dynamics, &self.selection, &mut last, &mut self.random);
                if own == 0.0 {
                    continue;
                }
                hits += 1;
                let kept = &mut self.kept[walker.memory.family as usize];
                let weight = own + kept.as_ref().map_or(0.0, |path| path.weight);
                if let Some(path) = kept.as_mut().filter(|_| self.random.random::<f64>() * weight >= own) {
                    path.weight = weight;
                    continue;
                }
                let entry = |record: u32| self.records[record as usize];
                let earlier = std::iter::successors(Some(entry(walker.memory.record)), |before| Some(entry(before.1)));
                let mut states: Vec<State> =
                    earlier.take(watch.times.len() - passed.len()).map(|entry| entry.0).collect();
                states.reverse();
                states.extend(passed[..passed.len() - 1].iter().map(|states| states.of(lane)).chain([last]));
                let (passage, excursion) = (self.watcher.trails.passage[lane], self.watcher.trails.excursion[lane]);
                *kept = Some(Path { states, passage, excursion, azimuth: TAU * self.random.random::<f32>(), weight });
            }
        }
        hits
    }

    /// Its estimate of the selection's probability, after at least one ending.
    pub fn probability(&self) -> f64 {
        self.unit / self.endings as f64 * self.kept.iter().flatten().map(|path| path.weight).sum::<f64>()
    }

    /// The kept paths, with weights that count probability in this `unit`.
    pub fn paths(mut self, unit: f64) -> Vec<Paths> {
        let scale = self.unit / (self.endings as f64 * unit);
        let mut kept: Vec<Path> =
            self.kept.into_iter().flatten().map(|path| Path { weight: scale * path.weight, ..path }).collect();
        // Families are in the order of their starts, and the first few paths must be a fair sample.
        kept.shuffle(&mut self.random);
        let mut all: Vec<Paths> = kept.chunks(BLOCK).map(|paths| Paths::new(paths, self.watch.positions)).collect();
        for (block, paths) in (0..).zip(&mut all).filter(|_| self.dynamics.is_instant()) {
            let frame = [self.selection.direction as f32, self.watch.shift];
            paths.redraw_h(self.dynamics, Key { block, ..self.key }, &mut self.block, frame);
        }
        all
    }
}
