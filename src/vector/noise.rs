//! Eight xoshiro256++ generators side by side, and noise from them: Gaussian by Box–Muller, or only nearly so.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16, i32x16, u32x16, u64x8};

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

    /// The first half of Box–Muller: for each pair of vectors, ±ln u and an angle.
    #[inline(always)]
    fn polar<'a>(&mut self, out: impl Iterator<Item = &'a mut [[f32; LANES]; 2]>) {
        for out in out {
            let (radial, angular) = (self.bits(), self.bits());
            // The bit that the radius has no use for picks the half of the circle.
            *out = [
                *flip(ln::<S, 31>(positive(radial)), radial << 31),
                *angular.bitcast::<i32x16<S>>().to_float::<f32x16<S>>(),
            ];
        }
    }
}

/// The second half: two vectors of normal deviates. They reach 6.7 standard deviations.
#[inline(always)]
fn cartesian<S: Simd>(simd: S, [ln_u, angle]: &[[f32; LANES]; 2], deviation: f32) -> [f32x16<S>; 2] {
    let ln_u = load(simd, ln_u);
    let radius = ln_u.abs().sqrt() * flip(f32x16::splat(simd, deviation), ln_u.bitcast());
    let [cos, sin] = half_circle(load(simd, angle));
    [radius * cos, radius * sin]
}

/// A polynomial of a uniform number, whose moments up to the seventh are those of a normal deviate. A scheme of weak
/// order 2 needs five.
pub(super) const NEARLY_NORMAL: [f32; 3] = [1.688_540_1, -2.136_58, 3.351_578_4];

/// Two such polynomials of a uniform number of 11 bits. The second gives the signed length of a normal vector in a plane.
pub(super) const COARSELY_NORMAL: [[f32; 3]; 2] =
    [[1.688_585_6, -2.136_892_4, 3.351_905_6], [2.858_842_6, -3.677_945_4, 4.196_242]];

/// The middle of the interval that the first `count` bits of a word stand for.
#[inline(always)]
fn first_bits<S: Simd>(bits: u32x16<S>, count: u32) -> u32x16<S> {
    (bits & !(u32::MAX >> count)) | (1 << (31 - count))
}

#[inline(always)]
fn nearly_normal<S: Simd>(bits: u32x16<S>, [a, b, c]: [f32; 3]) -> f32x16<S> {
    let u = bits.bitcast::<i32x16<S>>().to_float::<f32x16<S>>() * 2.0_f32.powi(-31);
    let fourth = (u * u) * (u * u);
    u * fourth.mul_add(c, b).mul_add(fourth, a)
}

#[inline(always)]
fn pairs(column: &mut [f32]) -> &mut [[[f32; LANES]; 2]] {
    lanes_mut(column).as_chunks_mut().0
}

/// The next step of a Brownian bridge is `share` of the way that remains to its end, plus noise.
pub struct Pull<'a> {
    pub remaining: &'a mut [f32],
    pub share: f32,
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
            running.polar(pairs(out).iter_mut());
            *generator = running.stop();
        });
        dispatch!(self.level, simd => {
            for out in pairs(out) {
                let [first, second] = cartesian(simd, out, deviation);
                *out = [*first, *second];
            }
        });
    }

    /// A nearly normal number and a nearly normal vector in a plane, from one word for each particle. The `deviations` are
    /// those of the vector's components, and of the number.
    pub fn nearly_normals(
        self,
        generator: &mut Generator,
        deviations: [f32; 2],
        [axial, along, across]: [&mut [f32]; 3],
    ) {
        let of_number = COARSELY_NORMAL[0].map(|c| c * deviations[1]);
        let of_length = COARSELY_NORMAL[1].map(|c| c * deviations[0] * std::f32::consts::FRAC_1_SQRT_2);
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            for out in lanes_mut(axial) {
                *out = *running.bits().bitcast::<f32x16<_>>();
            }
            *generator = running.stop();
        });
        dispatch!(self.level, simd => {
            let (of_number, of_length) = (of_number, of_length);
            for ((axial, along), across) in lanes_mut(axial).iter_mut().zip(lanes_mut(along)).zip(lanes_mut(across)) {
                let bits: u32x16<_> = load(simd, axial).bitcast();
                let length = nearly_normal(first_bits(bits << 11, 11), of_length);
                let [cos, sin] = half_circle(((bits << 22) | (1 << 21)).bitcast::<i32x16<_>>().to_float());
                (*axial, *along, *across) = (*nearly_normal(first_bits(bits, 11), of_number), *(length * cos), *(length * sin));
            }
        });
    }

    /// Exponential deviates with the mean 1.
    pub fn exponentials(self, generator: &mut Generator, out: &mut [f32]) {
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            for out in lanes_mut(out) {
                *out = *ln::<_, 31>(positive(running.bits())).abs();
            }
            *generator = running.stop();
        });
    }

    /// Normal vectors in a plane, each of which serves four particles: turned by a right angle for each. Every particle
    /// has Gaussian noise, and the first components of any two are opposite or independent.
    pub fn turned_normals(self, generator: &mut Generator, deviation: f32, [along, across]: [&mut [f32]; 2]) {
        dispatch!(self.level, simd => {
            let mut running = Running::start(simd, generator);
            running.polar(pairs(along).iter_mut().step_by(2));
            *generator = running.stop();
        });
        dispatch!(self.level, simd => {
            for (along, across) in pairs(along).chunks_mut(2).zip(pairs(across).chunks_mut(2)) {
                let [mut a, mut b] = cartesian(simd, &along[0], deviation);
                for (along, across) in along.iter_mut().zip(across) {
                    (*along, *across) = ([*a, *(-a)], [*b, *(-b)]);
                    (a, b) = (-b, a);
                }
            }
        });
    }

    /// One step of each particle's bridge. The Gaussian end of a bridge makes the tails, so its own noise is only nearly
    /// normal. A word serves eight particles: turned by each of its bytes, and with either sign. It is uniform for each.
    pub fn bridge(self, generator: &mut Generator, deviation: f32, pull: Pull, out: &mut [f32]) {
        let (Pull { remaining, share }, coefficients) = (pull, NEARLY_NORMAL.map(|c| c * deviation));
        dispatch!(self.level, simd => {
            let (mut running, share, coefficients) = (Running::start(simd, generator), share, coefficients);
            for (out, remaining) in pairs(out).chunks_mut(4).zip(pairs(remaining).chunks_mut(4)) {
                let mut bits = running.bits();
                for (out, remaining) in out.iter_mut().zip(remaining) {
                    let (noise, ways) = (nearly_normal(bits, coefficients), [load(simd, &remaining[0]), load(simd, &remaining[1])]);
                    let steps = [ways[0].mul_add(share, noise), ways[1].mul_sub(share, noise)];
                    (*out, *remaining) = ([*steps[0], *steps[1]], [*(ways[0] - steps[0]), *(ways[1] - steps[1])]);
                    bits = (bits << 8) | (bits >> 24);
                }
            }
            *generator = running.stop();
        });
    }
}
