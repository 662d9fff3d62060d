//! A block of particles, and the noise that drives them.

use super::schedule::Schedule;
use super::sobol::Points;
use super::stream::{Draw, Key};
use crate::vector::double::widely;
use crate::vector::{BLOCK, Column, Generator, Memory, NORMAL, Pull, STRIDE, Scratch, Vector};

/// The longitudinal noise is pinned at the ends of this many legs.
const LEGS: usize = 8;

/// How the particles of a replica are drawn. In every case one that is picked at random is a sample of the process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sampling {
    Independent,
    /// The start and the longitudinal noise summed over each leg come from quasi-random points, one for each of
    /// the replica's particles. Within a leg the noise is a Brownian bridge.
    QuasiRandom {
        particles: u64,
    },
    /// Copies of other particles, which need no start. Their longitudinal noise is that of a bridge without an end.
    Copies,
}

#[derive(Debug, Clone)]
pub struct Block {
    /// The number of particles. Further lanes, up to `lanes`, move too but do not count.
    pub len: usize,
    pub(in crate::monte_carlo) lanes: usize,
    pub(in crate::monte_carlo) sampling: Sampling,
    pub(in crate::monte_carlo) generator: Generator,
    pub h: Column,
    pub y: Column,
    /// √(2D) ΔW of the last step: in y, along the transverse vector, and across it.
    pub kicks: [Column; 3],
    /// The longitudinal noise that each leg has still to deliver.
    pub(in crate::monte_carlo) legs: [Column; LEGS],
    pub(in crate::monte_carlo) bits: Column<u32>,
    pub(in crate::monte_carlo) scratch: Scratch,
    /// Only noise that depends on the state needs it.
    pub(in crate::monte_carlo) memory: Option<Box<Memory>>,
}

/// The step with which a leg begins.
fn leg_start(leg: usize, schedule: &Schedule) -> usize {
    leg * schedule.steps() / LEGS
}

impl Block {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            len: 0,
            lanes: 0,
            sampling: Sampling::Independent,
            generator: Generator::new([[1; 4]; 8]),
            h: Column::default(),
            y: Column::default(),
            kicks: Default::default(),
            legs: Default::default(),
            bits: Column::default(),
            scratch: Scratch::default(),
            memory: None,
        })
    }

    /// The names and lengths of the blocks that hold so many particles.
    pub fn split(key: Key, particles: u64) -> impl Iterator<Item = (Key, usize)> {
        let block =
            move |block: u64| (Key { block, ..key }, (particles - block * BLOCK as u64).min(BLOCK as u64) as usize);
        (0..particles.div_ceil(BLOCK as u64)).map(block)
    }

    pub(in crate::monte_carlo) fn reset(&mut self, key: Key, len: usize, sampling: Sampling) {
        self.generator = key.vector(if sampling == Sampling::Copies { Draw::Copies } else { Draw::Noise });
        self.sampling = sampling;
        self.resize(len);
    }

    pub(in crate::monte_carlo) fn resize(&mut self, len: usize) {
        (self.len, self.lanes) = (len, len.next_multiple_of(STRIDE));
    }

    /// Adds a number to every y.
    pub(in crate::monte_carlo) fn shift(&mut self, by: f32) {
        if by != 0.0 {
            self.y[..self.lanes].iter_mut().for_each(|y| *y += by);
        }
    }

    pub(in crate::monte_carlo) fn copy_places(&mut self, other: &Self) {
        self.resize(other.len);
        self.h[..self.lanes].copy_from_slice(&other.h[..other.lanes]);
        self.y[..self.lanes].copy_from_slice(&other.y[..other.lanes]);
    }

    /// Draws a normal deviate for each lane.
    pub(in crate::monte_carlo) fn draw_leg(&mut self, vector: Vector, points: &mut Points, leg: usize) {
        let count = self.lanes;
        points.next_dimension(&mut self.bits[..count]);
        vector.symmetric_quantiles(&NORMAL, &self.bits[..count], &mut self.legs[leg][..count]);
    }

    /// The first leg comes with the noise of the whole way. This divides it between halves, quarters and eighths:
    /// coarse features first, since the first dimensions of the points are the most even.
    pub(in crate::monte_carlo) fn pin(
        &mut self,
        vector: Vector,
        points: &mut Points,
        schedule: &Schedule,
        diffusivity: f64,
    ) {
        let count = self.lanes;
        let span = |first, end| schedule.span(leg_start(first, schedule), leg_start(end, schedule));
        for width in (0..LEGS.ilog2()).rev().map(|level| 1 << level) {
            for middle in (width..LEGS).step_by(2 * width).rev() {
                let (early, late) = (span(middle - width, middle), span(middle, middle + width));
                let share = if late > 0.0 { late / (early + late) } else { 0.0 };
                let (share, deviation) = (share as f32, (2.0 * diffusivity * early * share).sqrt() as f32);
                self.draw_leg(vector, points, middle);
                let (before, after) = self.legs.split_at_mut(middle);
                widely(
                    #[inline(always)]
                    move || {
                        for (sum, late) in before[middle - width][..count].iter_mut().zip(after[0].iter_mut()) {
                            *late = *sum * share + *late * deviation;
                            *sum -= *late;
                        }
                    },
                );
            }
        }
    }

    /// Fills the other two kicks. Only independent particles need noise of their own. It must be Gaussian: the frame
    /// turns with the particle, so nothing would smooth any other shape near h = 0.
    pub(in crate::monte_carlo) fn kick_transversely(&mut self, vector: Vector, deviation: f32) {
        let [_, along, across] = self.kicks.each_mut().map(|kicks| &mut kicks[..self.lanes]);
        if self.sampling == Sampling::Independent {
            vector.normals(&mut self.generator, deviation, along);
            vector.normals(&mut self.generator, deviation, across);
        } else {
            vector.turned_normals(&mut self.generator, deviation, [along, across]);
        }
    }

    /// Fills `kicks[0]` for one step.
    pub(in crate::monte_carlo) fn kick_longitudinally(
        &mut self,
        vector: Vector,
        schedule: &Schedule,
        step: usize,
        diffusivity: f64,
    ) {
        let (dt, kicks) = (schedule.span(step, step + 1), &mut self.kicks[0][..self.lanes]);
        if self.sampling == Sampling::Independent {
            return vector.normals(&mut self.generator, (2.0 * diffusivity * dt).sqrt() as f32, kicks);
        }
        let leg = (LEGS * (step + 1) - 1) / schedule.steps();
        let share = if self.sampling == Sampling::Copies {
            0.0
        } else {
            dt / schedule.span(step, leg_start(leg + 1, schedule))
        };
        let deviation = (2.0 * diffusivity * dt * (1.0 - share)).sqrt() as f32;
        let pull = Pull { remaining: &mut self.legs[leg][..self.lanes], share: share as f32 };
        if share == 1.0 {
            kicks.copy_from_slice(pull.remaining);
        } else {
            vector.bridge(&mut self.generator, deviation, pull, kicks);
        }
    }
}
