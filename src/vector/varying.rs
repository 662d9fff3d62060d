//! One stage for a block of particles whose noise depends on their state. `stage` has it in plain `f64`, and
//! explains it.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::cubic::Places;
use super::math::flip;
use super::stage::{FURTHEST, Local, Stage};
use super::step::{Pace, length};
use super::{BLOCK, Column, Cubic, LANES, Plane, Vector, lanes, lanes_mut, load};

/// The coefficients of the instant limit, against |y|.
#[derive(Debug, Clone)]
pub struct Line {
    pub speed: Cubic,
    pub shape: Cubic,
}

impl Line {
    pub fn at(&self, y: f64) -> Local {
        Local { speeds: [0.0, self.speed.at(y.abs())], shapes: [0.0, self.shape.at(y.abs()), 0.0] }
    }
}

/// The coefficients at finite D_T, against (h, |y|). Its pairs are the speeds; t and l; and unless ρ = 0, ρ√(tl) twice.
#[derive(Debug, Clone)]
pub struct Field(pub Plane);

impl Field {
    fn is_correlated(&self) -> bool {
        self.0.pairs == 3
    }

    pub fn at(&self, h: f64, y: f64) -> Local {
        let pair = |pair: usize| self.0.at(pair, h, y.abs());
        let [t, l] = pair(1);
        Local { speeds: pair(0), shapes: [t, l, if self.is_correlated() { pair(2)[0] } else { 0.0 }] }
    }
}

/// The coefficients at the particles, and what a first stage leaves for the second.
#[derive(Debug, Clone, Default)]
pub struct Memory {
    pairs: [[Column; 2]; 3],
    earlier: Earlier,
    places: Places,
}

impl Memory {
    /// √t and √l, by which the last stage has multiplied its kicks. The instant limit has only the second.
    pub fn roots(&self) -> &[Column; 2] {
        &self.pairs[1]
    }

    pub fn roots_mut(&mut self) -> &mut [Column; 2] {
        &mut self.pairs[1]
    }
}

#[derive(Debug, Clone, Default)]
struct Earlier {
    inward: [Column; 2],
    shapes: [Column; 3],
    turn: [Column; 2],
}

#[inline(always)]
fn at<S: Simd>(simd: S, column: &Column, i: usize) -> f32x16<S> {
    load(simd, &lanes(column)[i])
}

/// Keeps a first stage's value. A second stage gets that, and a first its own.
#[inline(always)]
fn recall<S: Simd>(second: bool, column: &mut Column, i: usize, own: f32x16<S>) -> f32x16<S> {
    let kept: &mut [f32; LANES] = &mut lanes_mut(column)[i];
    if second {
        return load(own.simd, kept);
    }
    *kept = *own;
    own
}

#[inline(always)]
fn tamed<S: Simd>(distance: f32x16<S>, x: f32x16<S>) -> f32x16<S> {
    flip(distance.max(-FURTHEST).min(x.abs()), x.bitcast())
}

#[inline(always)]
fn limited<S: Simd>(correction: f32x16<S>, inward: f32x16<S>, root: f32x16<S>, deviation: f32) -> f32x16<S> {
    let bound = root.mul_add(2.0 * deviation, inward.abs());
    correction.min(bound).max(-bound)
}

impl Vector {
    pub fn stage_y(self, stage: Stage, second: bool, line: &Line, y: &mut [f32], kicks: &Column, memory: &mut Memory) {
        let Memory { pairs: [[_, speed], [_, shape], _], earlier, places } = memory;
        self.values(&line.speed, y, places, speed);
        self.values(&line.shape, y, places, shape);
        let (pace, deviation) = (Pace::from(stage), stage.deviations[1] as f32);
        dispatch!(self.level, simd => {
            for (i, out) in lanes_mut(y).iter_mut().enumerate() {
                let (y, l) = (load(simd, out), at(simd, shape, i));
                let inward = tamed(pace.drift(at(simd, speed, i)), y);
                let root = (l + l - recall(second, &mut earlier.shapes[1], i, l)).max(0.0).sqrt();
                let correction = limited(inward - recall(second, &mut earlier.inward[1], i, inward), inward, root, deviation);
                *out = *root.mul_add(at(simd, kicks, i), y - inward - correction);
                lanes_mut(shape)[i] = *root;
            }
        });
    }

    /// The kicks are in y, along the transverse vector, and across it. Those of y are spent.
    pub fn stage_hy(
        self,
        stage: Stage,
        second: bool,
        field: &Field,
        [h, y]: [&mut [f32]; 2],
        kicks: &mut [Column; 3],
        memory: &mut Memory,
    ) {
        let evaluate = if field.is_correlated() { Self::evaluate::<3> } else { Self::evaluate::<2> };
        evaluate(self, &field.0, [h, y], &mut memory.places, &mut memory.pairs);
        let take = if second { Self::take_stage::<true> } else { Self::take_stage::<false> };
        take(self, stage, field, [h, y], kicks, memory);
    }

    /// Moves the particles by the coefficients in `memory`.
    fn take_stage<const SECOND: bool>(
        self,
        stage: Stage,
        field: &Field,
        [h, y]: [&mut [f32]; 2],
        [axial, along, across]: &mut [Column; 3],
        Memory { pairs: [speeds, shapes, cross], earlier, .. }: &mut Memory,
    ) {
        let (pace, ratio, deviations) = (Pace::from(stage), stage.ratio() as f32, stage.deviations.map(|x| x as f32));
        let count = lanes(h).len();
        // The shapes turn into their roots, and the kick in y into its noise.
        dispatch!(self.level, simd => {
            let (count, is_correlated) = (count.min(BLOCK / LANES), field.is_correlated());
            for i in 0..count {
                let (t, l) = (at(simd, &shapes[0], i), at(simd, &shapes[1], i));
                let t = (t + t - recall(SECOND, &mut earlier.shapes[0], i, t)).max(0.0);
                let l = (l + l - recall(SECOND, &mut earlier.shapes[1], i, l)).max(0.0);
                let (root_t, root_l) = (t.sqrt(), l.sqrt());
                let noise = if is_correlated {
                    let c = flip(at(simd, &cross[0], i), load(simd, &lanes(y)[i]).bitcast());
                    let (before, inverse) = (recall(SECOND, &mut earlier.shapes[2], i, c), f32x16::splat(simd, 1.0) / root_t.max(1e-10));
                    let shared = if SECOND {
                        [(c + c - before * at(simd, &earlier.turn[0], i)) * inverse, before * at(simd, &earlier.turn[1], i) * inverse]
                    } else {
                        [c * inverse, f32x16::splat(simd, 0.0)]
                    };
                    let taken = shared[0].mul_add(shared[0], shared[1] * shared[1]);
                    let common = shared[0].mul_add(at(simd, along, i), shared[1] * at(simd, across, i));
                    let scale = (l / taken.max(1e-30)).min(1.0).sqrt() * ratio;
                    (l - taken).max(0.0).sqrt().mul_add(at(simd, axial, i), common * scale)
                } else {
                    root_l * at(simd, axial, i)
                };
                (lanes_mut(&mut shapes[0])[i], lanes_mut(&mut shapes[1])[i], lanes_mut(axial)[i]) = (*root_t, *root_l, *noise);
            }
        });
        dispatch!(self.level, simd => {
            // Copies stay in registers, where what the closure borrows would be loaded again after every store.
            let (pace, deviations) = (pace, deviations);
            for (i, (h_out, y_out)) in (0..BLOCK / LANES).zip(lanes_mut(h).iter_mut().zip(lanes_mut(y))) {
                let (h, y, root_t) = (load(simd, h_out), load(simd, y_out), at(simd, &shapes[0], i));
                let inward = [tamed(pace.drift(at(simd, &speeds[0], i)), h), tamed(pace.drift(at(simd, &speeds[1], i)), y)];
                let before = [recall(SECOND, &mut earlier.inward[0], i, inward[0]), recall(SECOND, &mut earlier.inward[1], i, inward[1])];
                let mut vector = [root_t.mul_add(at(simd, along, i), h - inward[0]), root_t * at(simd, across, i)];
                let mut y = y + at(simd, axial, i) - inward[1];
                if SECOND {
                    let (cos, sin) = (at(simd, &earlier.turn[0], i), at(simd, &earlier.turn[1], i));
                    vector[0] -= limited(inward[0] - before[0] * cos, inward[0], root_t, deviations[0]);
                    vector[1] -= limited(before[0] * sin, inward[0], root_t, deviations[0]);
                    y -= limited(inward[1] - before[1], inward[1], at(simd, &shapes[1], i), deviations[1]);
                }
                let h = length(vector[0], vector[1]);
                if !SECOND {
                    let inverse = f32x16::splat(simd, 1.0) / h;
                    (lanes_mut(&mut earlier.turn[0])[i], lanes_mut(&mut earlier.turn[1])[i]) = (*(vector[0] * inverse), *(vector[1] * inverse));
                }
                (*h_out, *y_out) = (*h, *y);
            }
        });
    }
}
