//! A block of particles, and the noise that drives them.

use super::schedule::{LEGS, Schedule, Step};
use super::sobol::Points;
use super::stream::{Draw, Key};
use crate::vector::double::widely;
use crate::vector::{BLOCK, Column, Generator, Memory, NORMAL, Pull, STRIDE, Scratch, Vector};

/// How the particles of a replica are drawn. In every case one that is picked at random is a sample of the process.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sampling {
    Independent,
    /// Independent particles at finite D_T, whose kicks have only the first seven moments of a Gaussian. That is quicker,
    /// and a sum of many kicks cannot tell.
    NearlyNormal,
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
    /// Room for the particles that share a stride.
    pub(in crate::monte_carlo) group: Option<Box<Self>>,
    /// The steps that its lanes have taken, all together.
    pub(in crate::monte_carlo) work: u64,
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
            group: None,
            work: 0,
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

    /// Takes the places of another block's particles, so many times over.
    pub(in crate::monte_carlo) fn repeat_places(&mut self, other: &Self, times: usize) {
        self.resize(times * other.len);
        for (own, places) in [(&mut self.h, &other.h), (&mut self.y, &other.y)] {
            own[..self.len].chunks_mut(other.len).for_each(|copy| copy.copy_from_slice(&places[..other.len]));
        }
    }

    /// Has `advance` move some of the lanes, which it gets as a block of their own. They keep the noise of their `leg`.
    pub(in crate::monte_carlo) fn with_lanes(&mut self, lanes: &[u16], leg: usize, advance: impl FnOnce(&mut Self)) {
        if lanes.len() == self.len {
            return advance(self);
        }
        let mut group = self.group.take().unwrap_or_else(Self::new);
        let columns = if matches!(self.sampling, Sampling::QuasiRandom { .. }) { 3 } else { 2 };
        (group.sampling, group.generator, group.work) = (self.sampling, self.generator.clone(), self.work);
        group.resize(lanes.len());
        for (own, all) in group.columns(leg).into_iter().zip(self.columns(leg)).take(columns) {
            own.iter_mut().zip(lanes).for_each(|(own, &lane)| *own = all[usize::from(lane) % BLOCK]);
        }
        advance(&mut group);
        for (own, all) in group.columns(leg).into_iter().zip(self.columns(leg)).take(columns) {
            own.iter().zip(lanes).for_each(|(own, &lane)| all[usize::from(lane) % BLOCK] = *own);
        }
        (self.generator, self.work) = (group.generator.clone(), group.work);
        self.group = Some(group);
    }

    /// All that a particle needs within a leg.
    fn columns(&mut self, leg: usize) -> [&mut Column; 3] {
        [&mut self.h, &mut self.y, &mut self.legs[leg]]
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
        let span = |first, end| schedule.span(schedule.leg_start(first), schedule.leg_start(end));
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

    /// Fills the kicks of one step. The `diffusivities` are D_T, which the instant limit lacks, and D_L.
    pub(in crate::monte_carlo) fn kick(&mut self, vector: Vector, step: Step, diffusivities: (Option<f64>, f64)) {
        let deviation = |diffusivity: f64| (2.0 * diffusivity * step.dt).sqrt() as f32;
        let (transverse, longitudinal) = (diffusivities.0.map(deviation), diffusivities.1);
        let [axial, along, across] = self.kicks.each_mut().map(|kicks| &mut kicks[..self.lanes]);
        let generator = &mut self.generator;
        match (self.sampling, transverse) {
            (Sampling::NearlyNormal, Some(transverse)) => {
                vector.nearly_normals(generator, [transverse, deviation(longitudinal)], [axial, along, across]);
            }
            (Sampling::Independent | Sampling::NearlyNormal, _) => {
                vector.normals(generator, deviation(longitudinal), axial);
                if let Some(transverse) = transverse {
                    vector.normals(generator, transverse, along);
                    vector.normals(generator, transverse, across);
                }
            }
            (Sampling::QuasiRandom { .. } | Sampling::Copies, _) => {
                let share = if self.sampling == Sampling::Copies { 0.0 } else { step.share };
                let pull = Pull { remaining: &mut self.legs[step.leg][..self.lanes], share: share as f32 };
                if share == 1.0 {
                    axial.copy_from_slice(pull.remaining);
                } else {
                    vector.bridge(generator, deviation(longitudinal * (1.0 - share)), pull, axial);
                }
                // Transverse noise must be the same in every direction: the frame turns with the particle, so nothing
                // would smooth any other shape near h = 0.
                if let Some(transverse) = transverse {
                    vector.turned_normals(generator, transverse, [along, across]);
                }
            }
        }
    }
}
