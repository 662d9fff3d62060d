//! One step of the SDE for a block of particles. `scheme` has the same steps in plain `f64`, and
//! explains them.
//!
//! A step is several short passes over the block. In one long pass each operation would wait for the one before.

use std::slice::from_mut;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::cubic::Places;
use super::math::flip;
use super::{Column, Cubic, Plane, Scheme, Stage, Vector, lanes, lanes_mut, load};

/// How far the drift draws h and y toward 0, at the start of a step and at its predicted end.
#[derive(Debug, Clone, Default)]
pub struct Scratch {
    first: [Column; 2],
    /// In the instant limit, the speeds that one step leaves for the next.
    second: [Column; 2],
    /// The predicted vector's component along the old one.
    predicted: Column,
    places: Places,
}

/// A stage's length in time, and the furthest that a drift may go in it.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    dt: f32,
    longest: f32,
}

impl From<Stage> for Pace {
    #[inline(always)]
    fn from(stage: Stage) -> Self {
        Self { dt: stage.dt as f32, longest: stage.longest as f32 }
    }
}

impl Pace {
    /// [`Stage::drift`] for a vector.
    #[inline(always)]
    pub fn drift<S: Simd>(self, speed: f32x16<S>) -> f32x16<S> {
        (speed * self.dt).min(self.longest).max(-self.longest)
    }

    /// The drift of a vector, which has its cap only if it `IS_CAPPED`.
    #[inline(always)]
    fn drift_if<S: Simd, const IS_CAPPED: bool>(self, speed: f32x16<S>) -> f32x16<S> {
        if IS_CAPPED { self.drift(speed) } else { speed * self.dt }
    }
}

/// A displacement toward 0 that goes no further than 0.
#[inline(always)]
fn tamed<S: Simd>(distance: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
    flip(distance.min(y.abs()), y.bitcast())
}

#[inline(always)]
pub(super) fn length<S: Simd>(along: f32x16<S>, across: f32x16<S>) -> f32x16<S> {
    along.mul_add(along, across.mul_add(across, 1e-20)).sqrt()
}

impl Vector {
    /// A table at each |x|.
    pub(super) fn values(self, cubic: &Cubic, x: &[f32], room: &mut Places, out: &mut [f32]) {
        dispatch!(self.level, simd => {
            let cubic = cubic.prepare::<_, true>(simd, x, room);
            for (i, (out, x)) in lanes_mut(out).iter_mut().zip(lanes(x)).enumerate() {
                *out = *cubic.at(i, load(simd, x).abs());
            }
        });
    }

    /// Comes before a run of [`Self::step_y`], each of which leaves the speeds for the next.
    pub fn begin_y(self, speed: &Cubic, y: &[f32], scratch: &mut Scratch) {
        self.values(speed, y, &mut scratch.places, &mut scratch.second[1]);
    }

    pub fn step_y(
        self,
        scheme: Scheme,
        speed: &Cubic,
        stage: Stage,
        y: &mut [f32],
        kicks: &[f32],
        scratch: &mut Scratch,
    ) {
        // The cap costs this kernel a tenth of its time, so a drift without one has a kernel of its own.
        let step = if stage.longest.is_finite() { Self::capped_step_y::<true> } else { Self::capped_step_y::<false> };
        step(self, scheme, speed, stage.into(), y, kicks, scratch);
    }

    fn capped_step_y<const IS_CAPPED: bool>(
        self,
        scheme: Scheme,
        speed: &Cubic,
        pace: Pace,
        y: &mut [f32],
        kicks: &[f32],
        scratch: &mut Scratch,
    ) {
        dispatch!(self.level, simd => {
            // A copy, which the compiler then knows that no store can change.
            let pace = Pace { ..pace };
            let (firsts, speeds) = (lanes_mut(&mut scratch.first[1]), &mut scratch.second[1]);
            for (((out, kick), first_out), speed) in lanes_mut(y).iter_mut().zip(lanes(kicks)).zip(&mut *firsts).zip(lanes(speeds)) {
                let y = load(simd, out);
                let first = tamed(pace.drift_if::<_, IS_CAPPED>(load(simd, speed)), y);
                (*out, *first_out) = (*(y + load(simd, kick) - first), *first);
            }
            if scheme == Scheme::Heun {
                speed.nudge(simd, y, &mut scratch.places, speeds, #[inline(always)] |i, y, speed| {
                    tamed(pace.drift_if::<_, IS_CAPPED>(speed), y).mul_add(-0.5, load(simd, &firsts[i]).mul_add(0.5, y))
                });
            }
        });
        if scheme == Scheme::Euler {
            self.begin_y(speed, y, scratch);
        }
    }

    /// The kicks are in y, along the transverse vector, and across it.
    pub fn step_hy(
        self,
        scheme: Scheme,
        speeds: &Plane,
        stage: Stage,
        [h, y]: [&mut [f32]; 2],
        kicks: [&Column; 3],
        scratch: &mut Scratch,
    ) {
        let Scratch { first, second, predicted, places } = scratch;
        let [axial, along, across] = kicks.map(|kicks| lanes(kicks));
        self.evaluate::<1>(speeds, [h, y], places, from_mut(first));
        let ([first_h, first_y], predicted) = (first.each_mut().map(|column| lanes_mut(column)), lanes_mut(predicted));
        dispatch!(self.level, simd => {
            let pace = Pace::from(stage);
            for (i, (h_out, y_out)) in lanes_mut(h).iter_mut().zip(lanes_mut(y)).enumerate() {
                let (h, y) = (load(simd, h_out), load(simd, y_out));
                let (inward_h, inward_y) = (pace.drift(load(simd, &first_h[i])).min(h), tamed(pace.drift(load(simd, &first_y[i])), y));
                let along = h + load(simd, &along[i]) - inward_h;
                (*h_out, *y_out) = (*length(along, load(simd, &across[i])), *(y + load(simd, &axial[i]) - inward_y));
                (first_h[i], first_y[i]) = (*inward_h, *inward_y);
                predicted[i] = *along;
            }
        });
        if scheme == Scheme::Euler {
            return;
        }
        self.evaluate::<1>(speeds, [h, y], places, from_mut(second));
        let [second_h, second_y] = second.each_ref().map(|column| lanes(column));
        dispatch!(self.level, simd => {
            let pace = Pace::from(stage);
            for (i, (h_out, y_out)) in lanes_mut(h).iter_mut().zip(lanes_mut(y)).enumerate() {
                let (h, y) = (load(simd, h_out), load(simd, y_out));
                let shrink = (pace.drift(load(simd, &second_h[i])) / h).min(1.0).mul_add(-0.5, 1.0);
                let along = load(simd, &predicted[i]).mul_add(shrink, load(simd, &first_h[i]) * 0.5);
                *h_out = *length(along, load(simd, &across[i]) * shrink);
                *y_out = *(load(simd, &first_y[i]) - tamed(pace.drift(load(simd, &second_y[i])), y)).mul_add(0.5, y);
            }
        });
    }
}
