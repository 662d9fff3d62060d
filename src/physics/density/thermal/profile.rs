//! The fireball's rapidity distribution k(ξ) at one h, or summed over h, and its spread by longitudinal flow.

use crate::physics::interpolation::{Stencil, Stretched};
use crate::physics::quadrature::gauss;
use crate::vector::double::{exp, ln, widely};

/// ln L(ξ) with L(ξ) = ∫ k dξ′ from ξ to ∞, for an even k.
///
/// Far outside the flow the convolution is a difference of two tails. Tails integrated inward and kept as
/// logarithms give that difference to full precision.
#[derive(Debug, Clone)]
pub struct Profile {
    pub axis: Stretched,
    pub ln_tail: Vec<f64>,
}

/// The order of the rule that suits a gentle k.
const ORDER: usize = 4;

/// An axis, and for the cell after each node the rule that suits a gentle k.
pub struct Cells {
    axis: Stretched,
    rules: Vec<[(Stencil, f64); ORDER]>,
}

impl Cells {
    pub fn new(axis: Stretched) -> Self {
        let rule = |node| {
            let points: Vec<(f64, f64)> = gauss(ORDER, axis.at(node), axis.at(node + 1)).collect();
            std::array::from_fn(|index| (axis.stencil(points[index].0), points[index].1))
        };
        Self { axis, rules: (0..axis.nodes).map(rule).collect() }
    }
}

impl Profile {
    /// From ln k at the nodes of the axis.
    pub fn integrate(&Cells { axis, ref rules }: &Cells, ln_k: &[f64]) -> Self {
        let mut ln_tail = vec![0.0; axis.nodes];
        let mut outer = f64::NEG_INFINITY;
        // The terms of the gentle rules, relative to k at their nodes, are found all at once.
        let of_node =
            |(rule, ln_near): (&[(Stencil, f64); ORDER], &f64)| rule.map(|(at, _)| (at.apply(ln_k) - ln_near).min(1.0));
        let mut terms: Vec<[f64; ORDER]> = rules.iter().zip(ln_k).map(of_node).collect();
        widely(
            #[inline(always)]
            || {
                for term in terms.as_flattened_mut() {
                    *term = exp(*term);
                }
            },
        );
        for node in (0..axis.nodes).rev() {
            let (near, far) = (axis.at(node), axis.at(node + 1));
            let fall = ln_k[node] - ln_k.get(node + 1).copied().unwrap_or_else(|| axis.value(ln_k, far));
            let rule = |reach: f64, order| gauss(order, near, near + reach);
            let term = |(x, w): (f64, f64)| w * (axis.value(ln_k, x) - ln_k[node]).min(1.0).exp();
            // Where k falls steeply, nothing beyond 24 decay lengths counts.
            let reach = 24.0 * (far - near) / fall;
            ln_tail[node] = if node + 1 == axis.nodes || fall > 200.0 {
                ln_k[node] + ((far - near) / fall).ln()
            } else {
                let sum: f64 = if fall < 2.0 {
                    rules[node].iter().zip(terms[node]).map(|((_, weight), term)| weight * term).sum()
                } else {
                    rule(reach.min(far - near), 6 + (fall / 2.0).min(8.0) as usize).map(term).sum()
                };
                let top = outer.max(ln_k[node]);
                top + if top == outer { 1.0 + sum * (ln_k[node] - top).exp() } else { sum + (outer - top).exp() }.ln()
            };
            outer = ln_tail[node];
        }
        Self { axis, ln_tail }
    }

    /// ln of 1/(2y_s) ∫ k(y − y′) dy′ over ±y_s.
    #[inline]
    pub fn ln_spread(&self, y: f64, flow_rapidity: f64) -> f64 {
        let [ln_scale, near, far, sign] = Spread::new(self.axis, y, flow_rapidity).of(self);
        ln_scale + (part([near, far, sign], f64::exp) / (2.0 * Spread::half_width(flow_rapidity))).ln()
    }

    /// Gives [`Self::ln_spread`] at many rapidities.
    pub fn ln_spreads(&self, spreads: &[Spread], flow_rapidity: f64) -> Vec<f64> {
        self.each(
            spreads,
            flow_rapidity,
            #[inline(always)]
            |_, ln_scale, part| ln_scale + ln(part),
        )
    }

    /// The spreads themselves, each over the number that has this logarithm.
    pub fn spreads_over(&self, spreads: &[Spread], flow_rapidity: f64, ln_divisors: &[f64]) -> Vec<f64> {
        let ln_divisors = &ln_divisors[..spreads.len()];
        self.each(
            spreads,
            flow_rapidity,
            #[inline(always)]
            |i, ln_scale, part| {
                let exponent = ln_scale - ln_divisors[i];
                if exponent > -600.0 { exp(exponent) * part } else { 0.0 }
            },
        )
    }

    /// A function of the index of each spread, the logarithm of its scale, and the factor on that.
    #[inline(always)]
    fn each(&self, spreads: &[Spread], flow_rapidity: f64, f: impl Fn(usize, f64, f64) -> f64) -> Vec<f64> {
        let (count, norm) = (spreads.len(), 0.5 / Spread::half_width(flow_rapidity));
        let (mut values, mut room) = (vec![0.0; count], vec![0.0; 3 * count]);
        widely(
            #[inline(always)]
            || {
                let (near, rest) = room.split_at_mut(count);
                let (far, signs) = rest.split_at_mut(count);
                let (values, signs) = (&mut values[..count], &mut signs[..count]);
                for i in 0..count {
                    [values[i], near[i], far[i], signs[i]] = spreads[i].of(self);
                }
                for i in 0..count {
                    values[i] = f(i, values[i], norm * part([near[i], far[i], signs[i]], exp));
                }
            },
        );
        values
    }
}

/// ∫ k(y − y′) dy′ over ±y_s, which is L(|y| − y_s) − L(|y| + y_s), at one y and for any profile on one axis.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    near: Stencil,
    far: Stencil,
    is_inside: bool,
}

impl Spread {
    /// A narrower flow changes the result by less than 10⁻⁶, and the difference would lose digits.
    fn half_width(flow_rapidity: f64) -> f64 {
        flow_rapidity.max(2e-4)
    }

    #[inline]
    pub fn new(axis: Stretched, y: f64, flow_rapidity: f64) -> Self {
        let [near, far] = [-1.0, 1.0].map(|side| y.abs() + side * Self::half_width(flow_rapidity));
        Self { near: axis.stencil(near.abs()), far: axis.stencil(far), is_inside: near < 0.0 }
    }

    /// The logarithm of a scale, those of both tails over it, and −1 inside the flow or 1 outside.
    #[inline(always)]
    fn of(&self, profile: &Profile) -> [f64; 4] {
        let (near, far) = (self.near.apply(&profile.ln_tail), self.far.apply(&profile.ln_tail));
        let ln_scale = if self.is_inside { profile.ln_tail[0] } else { near };
        let below = |tail: f64| if tail - ln_scale < -1e-12 { tail - ln_scale } else { -1e-12 };
        if self.is_inside { [ln_scale, below(near), below(far), -1.0] } else { [ln_scale, 0.0, below(far), 1.0] }
    }
}

/// The factor on the scale. Inside the flow, L(−ξ) = 2L(0) − L(ξ).
#[inline(always)]
fn part([near, far, sign]: [f64; 3], exp: impl Fn(f64) -> f64) -> f64 {
    (1.0 - sign) + sign * exp(near) - exp(far)
}
