//! Fluxes along lines of cells that keep their order where the drift dominates.
//!
//! With Ψ = U − ln D, the flux −D e^(−U) ∂(p e^U) between two centres is (p e^U there − p e^U here) / ∫ e^Ψ, as for
//! Scharfetter and Gummel. That is the true flux averaged with the weight e^Ψ, which a strong drift piles up at the
//! upstream centre: so it is then of first order. Here a parabola through three such averages is taken to the face.
//! That is of third order at any drift. It conserves probability, and vanishes in equilibrium as they do.

use super::sweep::{Cell, normal};
use crate::vector::double::{exp, ln, widely};

/// No diffusivity counts as smaller.
pub const LEAST_DIFFUSIVITY: f64 = 1e-40;

/// `N` lines side by side, at their centres and the faces between them, in turn. Lengths are in cells.
#[derive(Debug, Default)]
pub struct Tracks<const N: usize> {
    /// The rise of U from each place to the next.
    pub rises: Vec<[f64; N]>,
    pub diffusivities: Vec<[f64; N]>,
    /// What the flux is multiplied by: h, along h.
    pub areas: Vec<f64>,
    /// At the centres only: a cell's probability over its p.
    pub volumes: Vec<f64>,
}

/// The average flux across one face of each line.
#[derive(Debug, Clone, Copy)]
struct Average<const N: usize> {
    /// Its factors on the probabilities of the cells before and after the face.
    rates: [[f64; N]; 2],
    /// The mean and the variance of its weight, from the face.
    mean: [f64; N],
    variance: [f64; N],
}

impl<const N: usize> Average<N> {
    /// No flux passes a wall.
    const WALL: Self = Self { rates: [[0.0; N]; 2], mean: [0.0; N], variance: [0.0; N] };
}

/// The first three cumulants of the weight e^(rise·s) for s from −½ to ½, and e^(|rise|/2) over its integral. `fall` is
/// e^(−|rise|).
#[inline(always)]
fn cumulants(rise: f64, fall: f64) -> [f64; 4] {
    /// Below this rise the closed forms lose their digits, and series take over.
    const GENTLE: f64 = 0.1;
    let (size, square) = (rise.abs(), rise * rise);
    let mean = size * (1.0 / 12.0 - square * (1.0 / 720.0 - square * (1.0 / 30_240.0)));
    let variance = 1.0 / 12.0 - square * (1.0 / 240.0 - square * (1.0 / 6048.0));
    let skew = -size * (1.0 / 120.0 - square * (1.0 / 1512.0 - square * (1.0 / 28_800.0)));

    let inverse = (size * (1.0 - fall)).recip();
    let (per_size, per_rest) = (inverse * (1.0 - fall), inverse * size);
    let (half_coth, quarter_cosech_squared) = (per_rest - 0.5, fall * per_rest * per_rest);
    let is_gentle = size < GENTLE;
    let mean = if is_gentle { mean } else { half_coth - per_size };
    let variance = if is_gentle { variance } else { per_size * per_size - quarter_cosech_squared };
    let steep_skew = 2.0 * (half_coth * quarter_cosech_squared - per_size * per_size * per_size);
    let (skew, sign) = (if is_gentle { skew } else { steep_skew }, 1.0_f64.copysign(rise));
    [sign * mean, variance, sign * skew, 1.0 + size * (0.5 + mean)]
}

/// The factors of the flux across a face on the cell before it, the two beside it, and the one after.
#[inline(always)]
fn flux<const N: usize>([before, own, after]: [&Average<N>; 3]) -> [[f64; N]; 4] {
    let [mut first, mut second, mut third, mut fourth] = [[0.0; N]; 4];
    for i in 0..N {
        let span = 2.0 + after.mean[i] - before.mean[i];
        let slope = -own.mean[i] / if span > 1.0 { span } else { 1.0 };
        // The 1/24 makes the difference of two faces the derivative at the centre between them.
        let bend = (own.mean[i] * own.mean[i] - own.variance[i]) / 2.0 - 1.0 / 24.0;
        let weights = [bend - slope, 1.0 - 2.0 * bend, bend + slope];
        first[i] = weights[0] * before.rates[0][i];
        second[i] = weights[0] * before.rates[1][i] + weights[1] * own.rates[0][i];
        third[i] = weights[1] * own.rates[1][i] + weights[2] * after.rates[0][i];
        fourth[i] = weights[2] * after.rates[1][i];
    }
    [first, second, third, fourth]
}

impl<const N: usize> Tracks<N> {
    /// The rise of Ψ from one place to the next.
    #[inline(always)]
    fn rise(&self, place: usize) -> [f64; N] {
        let (here, next, mut rises) = (&self.diffusivities[place], &self.diffusivities[place + 1], self.rises[place]);
        if here != next {
            for i in 0..N {
                rises[i] -= ln(next[i] / here[i]);
            }
        }
        rises
    }

    #[inline(always)]
    fn average(&self, face: usize) -> Average<N> {
        let (at, mut average) = (2 * face, Average::WALL);
        if face + 1 >= self.volumes.len() {
            return average;
        }
        let (first, second) = (self.rise(at), self.rise(at + 1));
        let (area, widening) = (self.areas[at + 1], self.areas[at + 2] - self.areas[at]);
        let (here, next) = (self.diffusivities[at], self.diffusivities[at + 2]);
        let per_volume = [self.volumes[face].recip(), self.volumes[face + 1].recip()];
        for i in 0..N {
            // Ψ = rise·s + bend·s². The bend enters so that the limit of a strong drift is exact.
            let (rise, bend) = (first[i] + second[i], 2.0 * (second[i] - first[i]));
            let fall = exp(-rise.abs());
            let [mean, variance, skew, norm] = cumulants(rise, fall);
            let dip = bend * (0.25 - mean * mean - variance);
            let mean = (mean + bend * (skew + 2.0 * mean * variance)).clamp(-0.5, 0.5);
            let conductance = (area + mean * widening) * norm * if dip > 0.0 { 1.0 + dip } else { exp(dip) };
            let uphill = normal(fall);
            average.rates[0][i] = conductance * here[i] * per_volume[0] * if rise > 0.0 { uphill } else { 1.0 };
            average.rates[1][i] = -conductance * next[i] * per_volume[1] * if rise > 0.0 { 1.0 } else { uphill };
            (average.mean[i], average.variance[i]) = (mean, variance);
        }
        average
    }

    /// For each cell k, the rates k → k + 1, k + 1 → k, k → k + 2 and k + 2 → k. Some are negative.
    pub fn write_rates(&self, cells: &mut [Cell<N, 4>]) {
        widely(
            #[inline(always)]
            || {
                let (mut own, mut after) = (self.average(0), self.average(1));
                let (mut behind, mut here, faces) = ([0.0; N], flux([&Average::WALL, &own, &after]), cells.len() - 1);
                for (cell, Cell(rates)) in cells.iter_mut().enumerate() {
                    let next = self.average(cell + 2);
                    let ahead = if cell + 1 < faces { flux([&own, &after, &next]) } else { [[0.0; N]; 4] };
                    for i in 0..N {
                        (rates[0][i], rates[1][i]) = (normal(here[1][i] - ahead[0][i]), normal(behind[i] - here[2][i]));
                        (rates[2][i], rates[3][i]) = (normal(ahead[0][i]), normal(-here[3][i]));
                    }
                    (own, after, behind, here) = (after, next, here[3], ahead);
                }
            },
        );
    }
}
