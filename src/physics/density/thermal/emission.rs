//! What the fireball emits, summed over its radius and its azimuth.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use crate::physics::interpolation::interpolate;
use crate::physics::parameters::Thermal;
use crate::physics::quadrature::gauss;
use crate::vector::double::{exp, ln, widely};

/// So many rapidities are done side by side.
const LANES: usize = 16;

/// The integrand of k. With x = κ(γ cosh h cosh ξ − u sinh h − 1) and q(x) = (1 − x/n)^n, the azimuthal
/// integral factorises: Ĩ = q(x) · G(w), where w = κu sinh h / (1 − x/n) and G(w) = ⟨q(w − w cos φ)⟩.
pub struct Emission {
    pub kappa: f64,
    /// −1/n, which is 0 for the plain thermal case.
    softness: f64,
    /// γ, u and the weight 2r dr of each radial node.
    shells: Vec<[f64; 3]>,
    /// G(w)/√t as a cubic in each of equal cells in t = 1/(1 + w).
    azimuthal: Box<[[f64; 4]; Self::AZIMUTHAL_CELLS]>,
}

impl Emission {
    const AZIMUTHAL_CELLS: usize = 128;

    pub fn new(thermal: Thermal, mass: f64) -> Self {
        let kappa = mass / thermal.temperature;
        let softness = -1.0 / thermal.tail_exponent;
        // The integrand peaks in r, the more sharply the colder, faster and steeper the source.
        let sharpness = thermal.surface_velocity.atanh() * (kappa + 40.0 / (1.0 + 40.0 * softness)).sqrt();
        let order = 12.0 + 4.0 * sharpness * thermal.flow_exponent.max(1.0).sqrt();
        // r = s²(3 − 2s) gathers the nodes at the centre, where r^ν is singular, and at the surface.
        let shells = gauss(order as usize, 0.0, 1.0).map(|(s, w)| {
            let r = s * s * (3.0 - 2.0 * s);
            let beta = thermal.surface_velocity * r.powf(thermal.flow_exponent);
            let gamma = (1.0 - beta * beta).sqrt().recip();
            [gamma, gamma * beta, 12.0 * r * s * (1.0 - s) * w]
        });
        let table = Self::azimuthal_table(softness);
        let cubic = |cell: usize| {
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|third| interpolate::<4>(&table, cell as f64 + third / 3.0));
            let (second, third) = (c - 2.0 * b + a, d - 3.0 * (c - b) - a);
            [a, 3.0 * (b - a) - 1.5 * second + third, 4.5 * (second - third), 4.5 * third]
        };
        Self { kappa, softness, shells: shells.collect(), azimuthal: Box::new(from_fn(cubic)) }
    }

    /// tan(φ/2) = √t tan θ leaves an integrand that is smooth and periodic in θ at every w.
    fn azimuthal_table(softness: f64) -> Vec<f64> {
        let tangents: Vec<f64> = (0..48).map(|i| (FRAC_PI_2 * (f64::from(i) + 0.5) / 48.0).tan().powi(2)).collect();
        let at = |t: f64| {
            let term = |&s: &f64| {
                (1.0 + s) / (1.0 + t * s) * exp(Self::ln_q(softness, [2.0 * (1.0 - t) * s / (1.0 + t * s)])[0])
            };
            tangents.iter().map(term).sum::<f64>() / 48.0
        };
        (0..=Self::AZIMUTHAL_CELLS).map(|i| at(i as f64 / Self::AZIMUTHAL_CELLS as f64)).collect()
    }

    #[inline(always)]
    fn ln_q<const N: usize>(softness: f64, mut x: [f64; N]) -> [f64; N] {
        if softness == 0.0 {
            (0..N).for_each(|i| x[i] = -x[i]);
        } else if softness > 1e-4 {
            // ln is quicker than ln_1p, and loses nothing that matters at this n.
            for x in &mut x {
                *x = ln(1.0 + *x * softness) * -softness.recip();
            }
        } else {
            (0..N).for_each(|i| x[i] = -(x[i] * softness).ln_1p() / softness);
        }
        x
    }

    /// For one shell: ln q, and the factor on q.
    #[inline(always)]
    fn term(
        &self,
        [gamma, u, weight]: [f64; 3],
        [sinh_h, cosh_h]: [f64; 2],
        cosh_xi: &[f64; LANES],
    ) -> [[f64; LANES]; 2] {
        const LAST: usize = Emission::AZIMUTHAL_CELLS - 1;
        let [mut x, mut t, mut factors] = [[0.0; LANES]; 3];
        for i in 0..LANES {
            x[i] = self.kappa * (gamma * cosh_h * cosh_xi[i] - u * sinh_h - 1.0);
            let base = 1.0 + x[i] * self.softness;
            t[i] = base / (base + self.kappa * u * sinh_h);
            factors[i] = weight * t[i].sqrt();
        }
        for (factor, t) in factors.iter_mut().zip(t) {
            let place = t * Self::AZIMUTHAL_CELLS as f64;
            let cell = (place as u32).min(LAST as u32);
            let ([a, b, c, d], s) = (self.azimuthal[cell as usize], place - f64::from(cell));
            *factor *= a + s * (b + s * (c + s * d));
        }
        [Self::ln_q(self.softness, x), factors]
    }

    /// ln(k / sinh h) at one h, for each cosh ξ.
    pub fn row(&self, h: f64, cosh_xi: &[f64]) -> Vec<f64> {
        let (hyperbolic, mut row) = ([h.sinh(), h.cosh()], Vec::with_capacity(cosh_xi.len()));
        let mut terms = vec![[[0.0; LANES]; 2]; self.shells.len()];
        widely(
            #[inline(always)]
            || {
                for chunk in cosh_xi.chunks(LANES) {
                    let (mut lanes, mut largest, mut sums) = ([1.0; LANES], [f64::NEG_INFINITY; LANES], [0.0; LANES]);
                    lanes[..chunk.len()].copy_from_slice(chunk);
                    for (term, &shell) in terms.iter_mut().zip(&self.shells) {
                        *term = self.term(shell, hyperbolic, &lanes);
                        for (largest, &ln_q) in largest.iter_mut().zip(&term[0]) {
                            *largest = if ln_q > *largest { ln_q } else { *largest };
                        }
                    }
                    for [ln_q, factors] in &terms {
                        for i in 0..LANES {
                            sums[i] += factors[i] * exp(ln_q[i] - largest[i]);
                        }
                    }
                    for i in 0..LANES {
                        largest[i] += ln(sums[i] * hyperbolic[1] * hyperbolic[1] * lanes[i]);
                    }
                    row.extend_from_slice(&largest[..chunk.len()]);
                }
            },
        );
        row
    }
}
