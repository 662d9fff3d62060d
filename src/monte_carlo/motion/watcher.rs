//! Watching a block of particles on its way. Whatever is drawn for that has streams of its own, so that the
//! particles move exactly as if unwatched.
//!
//! Between two steps a path is taken as a Brownian bridge, whatever its drift, with the diffusivities of that step.

use std::ops::Range;

use super::dynamics::Dynamics;
use super::momentum;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::vector::double::widely;
use crate::vector::{Column, Generator, Leg, Trails};

/// After so many steps, one step can no longer carry a particle beyond its largest excursion on the far side of its
/// start.
const FIRST_STEPS: usize = 16;
/// Times that differ by less are the same.
const INSTANT: f64 = 1e-12;

/// What is recorded. Times are fractions of the run.
#[derive(Debug, Clone)]
pub struct Watch {
    /// They rise from 0 to 1.
    pub times: Vec<f64>,
    /// The rapidity whose first passage is timed.
    pub barrier: f64,
    /// A process's y = 0 in the laboratory, where paths are.
    pub shift: f32,
    pub positions: bool,
    /// Whether to integrate in (pT, pL), with the same noise. It needs a finite D_T.
    pub in_momentum_space: bool,
}

/// The particles of a block at one time, in the laboratory.
#[derive(Debug, Clone, Default)]
pub struct States {
    pub h: Vec<f32>,
    pub y: Vec<f32>,
    /// ∫ pT/E dδ and ∫ pL/E dδ. They are empty unless positions are watched.
    pub distance: [Vec<f32>; 2],
}

#[derive(Default)]
struct Columns {
    /// h and y before the step.
    before: [Column; 2],
    velocities: [Column; 2],
    noise: Column,
    /// Where a bridge is and where it ends: in y, along the transverse vector before the step, and across it.
    places: [Column; 3],
    targets: [Column; 3],
}

pub struct Watcher<'a> {
    dynamics: &'a Dynamics,
    watch: &'a Watch,
    direction: f32,
    /// The kernels count y from this rapidity of the process, and so do the trails.
    origin: f32,
    between: Generator,
    extremes: Generator,
    pub trails: Box<Trails>,
    columns: Box<Columns>,
}

impl<'a> Watcher<'a> {
    /// `direction` is that of the channel's source.
    pub fn new(dynamics: &'a Dynamics, watch: &'a Watch, direction: f64, key: Key) -> Self {
        Self {
            dynamics,
            watch,
            direction: direction as f32,
            origin: dynamics.tables.drift().origin as f32,
            between: key.vector(Draw::Recording),
            extremes: key.vector(Draw::Extremes),
            trails: Box::default(),
            columns: Box::default(),
        }
    }

    /// Begins the trails of a block at its start, and returns its first states.
    pub fn begin(&mut self, block: &Block) -> States {
        let Trails { first_y, excursion, passage, distance } = &mut *self.trails;
        first_y.iter_mut().zip(block.y.iter()).for_each(|(first, y)| *first = y - self.origin);
        passage.fill(f32::INFINITY);
        distance.iter_mut().chain([excursion]).for_each(|column| column.fill(0.0));
        self.states([&block.h[..block.lanes], &block.y[..block.lanes]], 0.0, 0.0)
    }

    /// The states at places whose y counts from `origin`, a time `early` before the distances were reached.
    fn states(&self, [h, y]: [&[f32]; 2], origin: f32, early: f32) -> States {
        let distance = |axis: usize| {
            let pairs = self.trails.distance[axis].iter().zip(self.columns.velocities[axis].iter());
            let count = if self.watch.positions { y.len() } else { 0 };
            pairs.take(count).map(|(distance, velocity)| distance - early * velocity).collect()
        };
        let y = y.iter().map(|y| self.direction * (y + origin) + self.watch.shift).collect();
        States { h: h.to_vec(), y, distance: [distance(0), distance(1)] }
    }

    /// Advances a block, goes on with its trails, and adds the states at the times that it passes to `record`.
    pub fn follow(&mut self, block: &mut Block, steps: Range<usize>, record: &mut Vec<States>) {
        let (dynamics, lanes) = (self.dynamics, block.lanes);
        let Columns { before: [h, y], velocities, .. } = &mut *self.columns;
        h[..lanes].copy_from_slice(&block.h[..lanes]);
        y[..lanes].iter_mut().zip(block.y.iter()).for_each(|(before, y)| *before = y - self.origin);
        if self.watch.positions {
            let frame = [self.direction, self.watch.shift];
            dynamics.vector.travel([&h[..lanes], &block.y[..lanes]], frame, 0.0, velocities, &mut self.trails);
        }
        if self.watch.in_momentum_space {
            momentum::advance_watched(dynamics, block, steps, |step, block| self.after_step(step, block, record));
        } else {
            dynamics.advance_watched(block, steps, |step, block| self.after_step(step, block, record));
        }
    }

    /// The recorded times within a step.
    fn due(&self, step: usize) -> &'a [f64] {
        let (times, ends) = (&self.watch.times, &self.dynamics.schedule.times);
        let passed = |step: usize| times.partition_point(|&time| time <= ends[step.min(ends.len() - 1)] + INSTANT);
        &times[passed(step)..passed(step + 1)]
    }

    fn after_step(&mut self, step: usize, block: &Block, record: &mut Vec<States>) {
        let (dynamics, vector, lanes) = (self.dynamics, self.dynamics.vector, block.lanes);
        let (start, dt) = (dynamics.schedule.times[step], dynamics.schedule.span(step, step + 1));
        let place = [&block.h[..lanes], &block.y[..lanes]];
        if self.watch.positions {
            let frame = [self.direction, self.direction * self.origin + self.watch.shift];
            vector.travel(place, frame, dt as f32, &mut self.columns.velocities, &mut self.trails);
        }
        self.record(step, block, record);

        let Columns { before: [h, y], noise, .. } = &mut *self.columns;
        let roots = block.memory.as_ref().map(|memory| &memory.roots()[1][..lanes]);
        let variance = (2.0 * dynamics.process().transport.longitudinal_diffusivity * dt) as f32;
        let leg = Leg { to: place[1], chances: &[], variance, roots, start: start as f32, dt: dt as f32 };
        if step < FIRST_STEPS {
            vector.exponentials(&mut self.extremes, &mut noise[..lanes]);
            vector.note_far_side(Leg { chances: noise, ..leg }, y, &mut self.trails);
        }
        vector.exponentials(&mut self.extremes, &mut noise[..lanes]);
        let barrier = self.direction * (self.watch.barrier as f32 - self.watch.shift) - self.origin;
        vector.note_extremes(Leg { chances: noise, ..leg }, y, barrier, &mut self.trails);
        if !dynamics.is_instant() {
            h[..lanes].copy_from_slice(place[0]);
        }
    }

    /// Records the times within the step that a block has just taken.
    fn record(&mut self, step: usize, block: &Block, record: &mut Vec<States>) {
        let (times, lanes) = (&self.dynamics.schedule.times, block.lanes);
        let (mut now, end) = (times[step], times[step + 1]);
        for (index, &time) in self.due(step).iter().enumerate() {
            if end - time < INSTANT {
                record.push(self.states([&block.h[..lanes], &block.y[..lanes]], self.origin, 0.0));
                continue;
            }
            if index == 0 {
                self.span_bridges(block);
            }
            self.cross_bridges(block, time - now, end - now);
            let Columns { places: [_, along, across], noise: h, .. } = &mut *self.columns;
            if self.dynamics.is_instant() {
                h[..lanes].copy_from_slice(&block.h[..lanes]);
            } else {
                (0..lanes).for_each(|i| h[i] = (along[i] * along[i] + across[i] * across[i]).sqrt());
            }
            let place = [&self.columns.noise[..lanes], &self.columns.places[0][..lanes]];
            record.push(self.states(place, self.origin, (end - time) as f32));
            now = time;
        }
    }

    /// Sets the ends of the last step's bridges. The transverse vector has turned as its kicks say.
    fn span_bridges(&mut self, block: &Block) {
        let (Columns { before, places, targets, .. }, lanes) = (&mut *self.columns, block.lanes);
        places[0][..lanes].copy_from_slice(&before[1][..lanes]);
        targets[0][..lanes].copy_from_slice(&block.y[..lanes]);
        if self.dynamics.is_instant() {
            return;
        }
        places[1][..lanes].copy_from_slice(&before[0][..lanes]);
        places[2][..lanes].fill(0.0);
        for i in 0..lanes {
            let root = block.memory.as_ref().map_or(1.0, |memory| memory.roots()[0][i]);
            let (along, across) = (before[0][i] + root * block.kicks[1][i], root * block.kicks[2][i]);
            let stretch = block.h[i] / (along * along + across * across).sqrt().max(1e-20);
            (targets[1][i], targets[2][i]) = (stretch * along, stretch * across);
        }
    }

    /// Moves along the bridges for a `time`, of the time that `remains` of them.
    fn cross_bridges(&mut self, block: &Block, time: f64, remains: f64) {
        let (transport, lanes) = (self.dynamics.process().transport, block.lanes);
        let Columns { places, targets, noise, .. } = &mut *self.columns;
        let share = time / remains;
        for axis in 0..if transport.is_instant() { 1 } else { 3 } {
            let diffusivity =
                if axis == 0 { transport.longitudinal_diffusivity } else { transport.transverse_diffusivity };
            let deviation = (2.0 * diffusivity * time * (1.0 - share)).sqrt();
            self.dynamics.vector.normals(&mut self.between, deviation as f32, &mut noise[..lanes]);
            let roots = block.memory.as_ref().map_or(&[][..], |memory| &memory.roots()[usize::from(axis == 0)]);
            widely(
                #[inline(always)]
                || {
                    noise[..lanes].iter_mut().zip(roots).for_each(|(noise, root)| *noise *= root);
                    for ((x, target), noise) in
                        places[axis][..lanes].iter_mut().zip(targets[axis].iter()).zip(noise.iter())
                    {
                        *x += share as f32 * (target - *x) + noise;
                    }
                },
            );
        }
    }
}
