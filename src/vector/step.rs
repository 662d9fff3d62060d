//! One step of the SDE for a block of particles. `scheme` has the same steps in plain `f64`, and
//! explains them.
//!
//! A step is several short passes over the block. In one long pass each operation would wait for the one before.

use std::slice::from_mut;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::cubic::Places;
use super::math::flip;
use super::{Column, Cubic, Plane, Scheme, Vector, lanes, lanes_mut, load};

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
    /// Comes before a run of [`Self::step_y`], each of which leaves the speeds for the next.
    pub fn begin_y(self, speed: &Cubic, y: &[f32], scratch: &mut Scratch) {
        self.values(speed, y, &mut scratch.places, &mut scratch.second[1]);
    }

    pub fn step_y(self, scheme: Scheme, speed: &Cubic, dt: f32, y: &mut [f32], kicks: &[f32], scratch: &mut Scratch) {
        dispatch!(self.level, simd => {
            // A copy, which the compiler then knows that no store can change.
            let (dt, firsts, speeds) = (dt, lanes_mut(&mut scratch.first[1]), &mut scratch.second[1]);
            for (((out, kick), first_out), speed) in lanes_mut(y).iter_mut().zip(lanes(kicks)).zip(&mut *firsts).zip(lanes(speeds)) {
                let y = load(simd, out);
                let first = tamed(load(simd, speed) * dt, y);
                (*out, *first_out) = (*(y + load(simd, kick) - first), *first);
            }
            if scheme == Scheme::Heun {
                speed.nudge(simd, y, &mut scratch.places, speeds, #[inline(always)] |i, y, speed| {
                    tamed(speed * dt, y).mul_add(-0.5, load(simd, &firsts[i]).mul_add(0.5, y))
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
        dt: f32,
        [h, y]: [&mut [f32]; 2],
        kicks: [&Column; 3],
        scratch: &mut Scratch,
    ) {
        let Scratch { first, second, predicted, places } = scratch;
        let [axial, along, across] = kicks.map(|kicks| lanes(kicks));
        self.evaluate::<1>(speeds, [h, y], places, from_mut(first));
        let ([first_h, first_y], predicted) = (first.each_mut().map(|column| lanes_mut(column)), lanes_mut(predicted));
        dispatch!(self.level, simd => {
            for (i, (h_out, y_out)) in lanes_mut(h).iter_mut().zip(lanes_mut(y)).enumerate() {
                let (h, y) = (load(simd, h_out), load(simd, y_out));
                let (inward_h, inward_y) = ((load(simd, &first_h[i]) * dt).min(h), tamed(load(simd, &first_y[i]) * dt, y));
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
            for (i, (h_out, y_out)) in lanes_mut(h).iter_mut().zip(lanes_mut(y)).enumerate() {
                let (h, y) = (load(simd, h_out), load(simd, y_out));
                let shrink = (load(simd, &second_h[i]) * dt / h).min(1.0).mul_add(-0.5, 1.0);
                let along = load(simd, &predicted[i]).mul_add(shrink, load(simd, &first_h[i]) * 0.5);
                *h_out = *length(along, load(simd, &across[i]) * shrink);
                *y_out = *(load(simd, &first_y[i]) - tamed(load(simd, &second_y[i]) * dt, y)).mul_add(0.5, y);
            }
        });
    }
}
