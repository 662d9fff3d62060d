//! Eight xoshiro256++ generators side by side, and Gaussian noise from them by Box–Muller.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, u32x16, u64x8};

use super::math::{flip, half_circle, ln, positive};
use super::{LANES, Vector, lanes_mut, load};

/// Generator k serves lanes 2k and 2k + 1, with the low and the high half of each word.
#[derive(Debug, Clone)]
pub struct Generator([[u64; 8]; 4]);

/// The generators in registers.
struct Running<S: Simd>([u64x8<S>; 4]);

#[inline(always)]
fn rotate<S: Simd>(x: u64x8<S>, bits: u32) -> u64x8<S> {
    (x << bits) | (x >> (64 - bits))
}

impl<S: Simd> Running<S> {
    #[inline(always)]
    fn start(simd: S, Generator([a, b, c, d]): &Generator) -> Self {
        Self([(*a).simd_into(simd), (*b).simd_into(simd), (*c).simd_into(simd), (*d).simd_into(simd)])
    }

    #[inline(always)]
    fn stop(self) -> Generator {
        Generator([*self.0[0], *self.0[1], *self.0[2], *self.0[3]])
    }

    #[inline(always)]
    fn bits(&mut self) -> u32x16<S> {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17), rotate(d ^ b, 45)];
        (rotate(a + d, 23) + a).bitcast()
    }

    /// Two vectors of normal deviates. They reach 6.7 standard deviations.
    #[inline(always)]
    fn normals(&mut self, deviation: f32) -> [f32x16<S>; 2] {
        let (radial, angular) = (self.bits(), self.bits());
        // The bit that the radius has no use for picks the half of the circle.
        let radius = flip(ln::<S, 31>(positive(radial)).abs().sqrt() * deviation, radial << 31);
        let [cos, sin] = half_circle(angular.bitcast());
        [radius * cos, radius * sin]
    }
}

/// The next step of a Brownian bridge is `share` of the way that remains to its end, plus noise.
pub struct Pull<'a> {
    pub remaining: &'a mut [f32],
    pub share: f32,
}

#[inline(always)]
fn bridge_step<S: Simd>(noise: f32x16<S>, share: f32, remaining: &mut [f32; LANES], out: &mut [f32; LANES]) {
    let way = load(noise.simd, remaining);
    let step = way.mul_add(share, noise);
    (*out, *remaining) = (*step, *(way - step));
}

impl Generator {
    /// From the states of the eight generators.
    pub fn new(states: [[u64; 4]; 8]) -> Self {
        Self(std::array::from_fn(|word| states.map(|state| state[word])))
    }
}

impl Vector {
    pub fn random_bits(self, generator: &mut Generator, out: &mut [u32]) {
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            for out in lanes_mut(out) {
                *out = *running.bits();
            }
            *generator = running.stop();
        });
    }

    pub fn normals(self, generator: &mut Generator, deviation: f32, out: &mut [f32]) {
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            for out in lanes_mut(out).as_chunks_mut::<2>().0 {
                let [first, second] = running.normals(deviation);
                *out = [*first, *second];
            }
            *generator = running.stop();
        });
    }

    /// One step of each particle's bridge.
    pub fn bridge(self, generator: &mut Generator, deviation: f32, pull: Pull, out: &mut [f32]) {
        let Pull { remaining, share } = pull;
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            let remaining = lanes_mut(remaining).as_chunks_mut::<2>().0;
            for (out, remaining) in lanes_mut(out).as_chunks_mut::<2>().0.iter_mut().zip(remaining) {
                let noise = running.normals(deviation);
                for k in 0..2 {
                    bridge_step(noise[k], share, &mut remaining[k], &mut out[k]);
                }
            }
            *generator = running.stop();
        });
    }

    /// The same, but the second half of the particles takes the noise of the first, negated.
    pub fn antithetic_bridge(self, generator: &mut Generator, deviation: f32, pull: Pull, out: &mut [f32]) {
        let Pull { remaining, share } = pull;
        let (out, remaining) = (lanes_mut(out), lanes_mut(remaining));
        let half = out.len() / 2;
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            for pair in 0..half / 2 {
                for (k, noise) in (2 * pair..).zip(running.normals(deviation)) {
                    bridge_step(noise, share, &mut remaining[k], &mut out[k]);
                    bridge_step(-noise, share, &mut remaining[half + k], &mut out[half + k]);
                }
            }
            *generator = running.stop();
        });
    }
}
