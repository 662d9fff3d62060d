//! What particles do between two steps, where their paths are Brownian bridges.
//!
//! A bridge from a to b with the variance v has its maximum at (a + b + √((b − a)² + 2vE)) / 2, where E is an
//! exponential deviate. So it reaches 0 if 2ab ≤ vE.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::math::{exp, flip};
use super::{Column, Vector, lanes, lanes_mut, load};

/// What the particles of a block have done since their start.
#[derive(Debug, Clone, Default)]
pub struct Trails {
    pub first_y: Column,
    /// The largest |Y − Y(0)|.
    pub excursion: Column,
    /// The time at which the barrier was first reached, or else ∞.
    pub passage: Column,
    /// ∫ pT/E dδ and ∫ pL/E dδ
    pub distance: [Column; 2],
}

/// One step of a block in y.
#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub to: &'a [f32],
    /// An exponential deviate for each particle.
    pub chances: &'a [f32],
    /// The variance is this, times the square of each particle's root if there are any.
    pub variance: f32,
    pub roots: Option<&'a [f32]>,
    pub start: f32,
    pub dt: f32,
}

impl Leg<'_> {
    /// vE of one vector of particles.
    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, i: usize) -> f32x16<S> {
        let spread = load(simd, &lanes(self.chances)[i]) * self.variance;
        let Some(roots) = self.roots else { return spread };
        let root = load(simd, &lanes(roots)[i]);
        spread * root * root
    }
}

impl Vector {
    /// Notes the passages and the excursions of a leg, on the side of the start where the leg's middle lies. It leaves
    /// `from` at the leg's end.
    pub fn note_extremes(self, leg: Leg, from: &mut [f32], barrier: f32, trails: &mut Trails) {
        let Trails { first_y, excursion, passage, .. } = trails;
        dispatch!(self.level, simd => {
            let outputs = lanes_mut(from).iter_mut().zip(lanes_mut(excursion)).zip(lanes_mut(passage));
            for (i, ((to, first), ((from, excursion), passage))) in lanes(leg.to).iter().zip(lanes(first_y)).zip(outputs).enumerate() {
                let (a, b, spread) = (load(simd, from), load(simd, to), leg.spread(simd, i) * 0.5);
                let half = (b - a) * 0.5;
                let reach = (a + half - load(simd, first)).abs() + half.mul_add(half, spread).sqrt();
                (*excursion, *from) = (*reach.max(load(simd, excursion)), *to);
                let (a, b) = (a - barrier, b - barrier);
                let is_first = (a * b).simd_le(spread) & load(simd, passage).simd_gt(leg.start + 2.0 * leg.dt);
                if is_first.any_true() {
                    let time = (a.abs() / (a.abs() + b.abs() + 1e-30)).mul_add(leg.dt, leg.start);
                    *passage = *is_first.select(time, load(simd, passage));
                }
            }
        });
    }

    /// Notes the excursions to the other side of the start, which matter only in the first steps.
    pub fn note_far_side(self, leg: Leg, from: &[f32], trails: &mut Trails) {
        dispatch!(self.level, simd => {
            for (i, (to, excursion)) in lanes(leg.to).iter().zip(lanes_mut(&mut trails.excursion)).enumerate() {
                let a = load(simd, &lanes(from)[i]);
                let half = (load(simd, to) - a) * 0.5;
                let middle = (a + half - load(simd, &lanes(&trails.first_y)[i])).abs();
                let reach = half.mul_add(half, leg.spread(simd, i) * 0.5).sqrt() - middle;
                *excursion = *reach.max(load(simd, excursion));
            }
        });
    }

    /// Gives each particle the velocity pT/E = tanh h / cosh y and pL/E = tanh y, and moves it for the time `dt` at the
    /// mean of that and its velocity before. The laboratory's rapidity is `direction` · y + `shift`.
    pub fn travel(
        self,
        [h, y]: [&[f32]; 2],
        [direction, shift]: [f32; 2],
        dt: f32,
        velocities: &mut [Column; 2],
        trails: &mut Trails,
    ) {
        dispatch!(self.level, simd => {
            for (i, (h, y)) in lanes(h).iter().zip(lanes(y)).enumerate() {
                let y = load(simd, y).mul_add(direction, shift);
                let (fall, boost) = (exp(load(simd, h).min(20.0) * -2.0), exp(-y.abs().min(40.0)));
                let inverse = f32x16::splat(simd, 1.0) / boost.mul_add(boost, 1.0);
                let radial = (fall - 1.0).abs() / (fall + 1.0) * (boost + boost) * inverse;
                let axial = flip(boost.mul_add(boost, -1.0).abs() * inverse, y.bitcast());
                for ((velocity, before), distance) in [radial, axial].into_iter().zip(&mut *velocities).zip(&mut trails.distance) {
                    let (before, distance) = (&mut lanes_mut(before)[i], &mut lanes_mut(distance)[i]);
                    *distance = *(velocity + load(simd, before)).mul_add(0.5 * dt, load(simd, distance));
                    *before = *velocity;
                }
            }
        });
    }
}
