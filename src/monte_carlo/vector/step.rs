//! One step of the SDE for a block of particles. `monte_carlo::scheme` has the same steps in plain `f64`, and
//! explains them.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::cubic::Loaded;
use super::math::flip;
use super::{Cubic, Plane, Vector, lanes, lanes_mut, load};
use crate::monte_carlo::Scheme;

/// How far the drift draws y toward 0 in one step.
#[inline(always)]
fn inward<S: Simd>(speed: &Loaded<S>, y: f32x16<S>, dt: f32) -> f32x16<S> {
    flip((speed.at(y.abs()) * dt).min(y.abs()), y.bitcast())
}

/// The same for h and y.
#[inline(always)]
fn both_inward<S: Simd>(speeds: &Plane, h: f32x16<S>, y: f32x16<S>, dt: f32) -> [f32x16<S>; 2] {
    let [radial, axial] = speeds.lanes(h, y.abs());
    [(radial * dt).min(h), flip((axial * dt).min(y.abs()), y.bitcast())]
}

#[inline(always)]
fn length<S: Simd>(along: f32x16<S>, across: f32x16<S>) -> f32x16<S> {
    along.mul_add(along, across.mul_add(across, 1e-20)).sqrt()
}

impl Vector {
    pub fn step_y(self, scheme: Scheme, speed: &Cubic, dt: f32, y: &mut [f32], kicks: &[f32]) {
        dispatch!(self.level, simd => {
            let speed = speed.loaded(simd);
            for (out, kick) in lanes_mut(y).iter_mut().zip(lanes(kicks)) {
                let y = load(simd, out);
                let (kicked, first) = (y + load(simd, kick), inward(&speed, y, dt));
                *out = match scheme {
                    Scheme::Euler => *(kicked - first),
                    Scheme::Heun => *(first + inward(&speed, kicked - first, dt)).mul_add(-0.5, kicked),
                };
            }
        });
    }

    /// The kicks are in y, along the transverse vector, and across it.
    pub fn step_hy(self, scheme: Scheme, speeds: &Plane, dt: f32, [h, y]: [&mut [f32]; 2], kicks: [&[f32]; 3]) {
        let [axial, along, across] = kicks.map(lanes);
        dispatch!(self.level, simd => {
            let particles = lanes_mut(h).iter_mut().zip(lanes_mut(y));
            for ((h_out, y_out), ((axial, along), across)) in particles.zip(axial.iter().zip(along).zip(across)) {
                let (h, y, across) = (load(simd, h_out), load(simd, y_out), load(simd, across));
                let first = both_inward(speeds, h, y, dt);
                let along = h + load(simd, along) - first[0];
                let (h, y) = (length(along, across), y + load(simd, axial) - first[1]);
                (*h_out, *y_out) = match scheme {
                    Scheme::Euler => (*h, *y),
                    Scheme::Heun => {
                        let second = both_inward(speeds, h, y, dt);
                        let shrink = (second[0] / h).mul_add(-0.5, 1.0);
                        let h = length(along.mul_add(shrink, first[0] * 0.5), across * shrink);
                        (*h, *(first[1] - second[1]).mul_add(0.5, y))
                    }
                };
            }
        });
    }
}
