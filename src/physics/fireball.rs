//! The thermal source that expands transversely:
//!
//! k(h, ξ) ∝ sinh h cosh²h cosh ξ ∫ 2r dr Ĩ(κ − κγ cosh h cosh ξ, κu sinh h), with κ = m/T.

use std::f64::consts::{FRAC_PI_2, LN_2};

use rayon::prelude::*;

use super::interpolation::{Stretched, interpolate, lagrange};
use super::model::Thermal;
use super::profile::Profile;
use super::quadrature::{gauss, ln_sum};

/// The integrand of k. With x = κ(γ cosh h cosh ξ − u sinh h − 1) and q(x) = (1 − x/n)^n, the azimuthal
/// integral factorises: Ĩ = q(x) · G(w), where w = κu sinh h / (1 − x/n) and G(w) = ⟨q(w − w cos φ)⟩.
struct Emission {
    kappa: f64,
    /// −1/n, which is 0 for the plain thermal case.
    softness: f64,
    /// γ, u and the weight 2r dr of each radial node.
    shells: Vec<[f64; 3]>,
    /// G(w)/√t at equal steps in t = 1/(1 + w).
    azimuthal: Vec<f64>,
}

impl Emission {
    const AZIMUTHAL_CELLS: usize = 128;

    fn new(thermal: Thermal, mass: f64) -> Self {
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
        let mut emission = Self { kappa, softness, shells: shells.collect(), azimuthal: Vec::new() };
        emission.azimuthal = emission.azimuthal_table();
        emission
    }

    /// tan(φ/2) = √t tan θ leaves an integrand that is smooth and periodic in θ at every w.
    fn azimuthal_table(&self) -> Vec<f64> {
        let tangents: Vec<f64> = (0..48).map(|i| (FRAC_PI_2 * (f64::from(i) + 0.5) / 48.0).tan().powi(2)).collect();
        let at = |t: f64| {
            let term = |&s: &f64| (1.0 + s) / (1.0 + t * s) * self.ln_q(2.0 * (1.0 - t) * s / (1.0 + t * s)).exp();
            tangents.iter().map(term).sum::<f64>() / 48.0
        };
        (0..=Self::AZIMUTHAL_CELLS).map(|i| at(i as f64 / Self::AZIMUTHAL_CELLS as f64)).collect()
    }

    #[inline]
    fn ln_q(&self, x: f64) -> f64 {
        match self.softness {
            0.0 => -x,
            // ln is quicker than ln_1p, and loses nothing that matters at this n.
            softness if softness > 1e-4 => -(1.0 + x * softness).ln() / softness,
            softness => -(x * softness).ln_1p() / softness,
        }
    }

    /// ln(k / sinh h) at one h, for each cosh ξ.
    fn row(&self, h: f64, cosh_xi: &[f64]) -> Vec<f64> {
        let (sinh_h, cosh_h) = (h.sinh(), h.cosh());
        let mut terms = vec![(0.0, 0.0); self.shells.len()];
        let at = |&cosh_xi: &f64| {
            let mut largest = f64::NEG_INFINITY;
            for (term, &[gamma, u, weight]) in terms.iter_mut().zip(&self.shells) {
                let x = self.kappa * (gamma * cosh_h * cosh_xi - u * sinh_h - 1.0);
                let base = 1.0 + x * self.softness;
                let t = base / (base + self.kappa * u * sinh_h);
                let g = t.sqrt() * interpolate::<4>(&self.azimuthal, t * Self::AZIMUTHAL_CELLS as f64);
                *term = (self.ln_q(x), weight * g);
                largest = largest.max(term.0);
            }
            let sum: f64 = terms.iter().map(|(ln_q, factor)| factor * (ln_q - largest).exp()).sum();
            largest + (sum * cosh_h * cosh_h * cosh_xi).ln()
        };
        cosh_xi.iter().map(at).collect()
    }
}

/// k(h, ξ) for one mass, normalised to 1 and tabulated.
#[derive(Debug)]
pub struct Fireball {
    /// The scale in h on which k can change: 1/√κ for a cold source.
    pub thermal_width: f64,
    /// The same in ξ. A fast surface narrows it by its γ, which counts from where the tables' margin is used up.
    pub rapidity_width: f64,
    /// k ∝ exp(−decay · h) as h → ∞.
    decay: f64,
    /// Beyond this h, which is past the flow's own and at 20 times the blue-shifted temperature, k is a plain tail.
    knee: f64,
    h_axis: Stretched,
    /// The profile of k / sinh h at each node in h.
    rows: Vec<Profile>,
    marginal: Profile,
}

impl Fireball {
    pub fn new(thermal: Thermal, mass: f64) -> Self {
        let emission = Emission::new(thermal, mass);
        let thermal_width = emission.kappa.max(1.0).sqrt().recip();
        let rapidity_width = thermal_width * (2.5 * (1.0 - thermal.surface_velocity.powi(2)).sqrt()).min(1.0);
        let [across, along] = [thermal_width, rapidity_width].map(|width| (0.25 / width).max(1.0));
        let h_axis = Stretched::new(0.06 / across, (84.0 * across) as usize);
        let xi_axis = Stretched::new(0.016 / along, (128.0 * along.sqrt()) as usize);
        let cosh_xi: Vec<f64> = (0..xi_axis.nodes).map(|node| xi_axis.at(node).cosh()).collect();
        let row = |node| Profile::integrate(xi_axis, &emission.row(h_axis.at(node), &cosh_xi));
        let rows: Vec<Profile> = (0..h_axis.nodes).into_par_iter().map(row).collect();

        let (decay, marginal) = (-(thermal.tail_exponent + 3.0), rows[0].clone());
        let knee =
            (20.0 * thermal.surface_velocity.atanh().exp() / emission.kappa).asinh() + thermal.surface_velocity.atanh();
        let mut fireball = Self { thermal_width, rapidity_width, decay, knee, h_axis, rows, marginal };
        let rule = fireball.transverse_rule(0.0, f64::INFINITY, thermal_width.min(0.5));
        let profiles: Vec<(Profile, f64)> = rule.into_iter().map(|(h, w)| (fireball.profile(h), w.ln())).collect();
        for (node, ln_tail) in fireball.marginal.ln_tail.iter_mut().enumerate() {
            *ln_tail = ln_sum(profiles.iter().map(|(profile, ln_weight)| profile.ln_tail[node] + ln_weight));
        }
        let ln_norm = LN_2 + fireball.marginal.ln_tail[0];
        for profile in fireball.rows.iter_mut().chain([&mut fireball.marginal]) {
            profile.ln_tail.iter_mut().for_each(|value| *value -= ln_norm);
        }
        fireball
    }

    pub fn is_narrowed(&self) -> bool {
        self.rapidity_width < self.thermal_width
    }

    /// The width of the panels in h that integrate it over a bin.
    pub fn panel(&self) -> f64 {
        (1.5 * self.thermal_width).min(0.5)
    }

    /// The last node of [`Self::transverse_rule`] stands for the whole tail beyond it. This is the factor by which it
    /// falls short for a quantity that grows as eʰ, if that has a mean at all.
    pub fn tail_factor(&self, h: f64) -> f64 {
        if h >= Stretched::END && self.decay > 1.0 { 1.0 + (self.decay - 1.0).recip() } else { 1.0 }
    }

    /// k at one h > 0.
    pub(super) fn profile(&self, h: f64) -> Profile {
        let inside = h.min(Stretched::END);
        let (first, weights) = lagrange::<8>(self.h_axis.index(inside), self.h_axis.nodes);
        let beyond = if h > inside { self.decay.min(1e6) * (h - inside) } else { 0.0 };
        let axis = self.marginal.axis;
        let mut ln_tail = vec![inside.sinh().ln() - beyond; axis.nodes];
        for (weight, row) in weights.iter().zip(&self.rows[first..]) {
            ln_tail.iter_mut().zip(&row.ln_tail).for_each(|(sum, value)| *sum += weight * value);
        }
        Profile { axis, ln_tail }
    }

    /// ∫ k dh
    pub(super) fn marginal(&self) -> &Profile {
        &self.marginal
    }

    /// ln ∫ k dξ, at a node of the table near h. It serves to judge steepness.
    fn ln_weight_near(&self, h: f64) -> f64 {
        let u = self.h_axis.index(h).min((self.h_axis.nodes - 1) as f64 - 1e-9);
        let (below, above) = (self.rows[u as usize].ln_tail[0], self.rows[u as usize + 1].ln_tail[0]);
        below + u.fract() * (above - below)
    }

    /// Nodes and weights for ∫ dh from `low` to `high` ≤ ∞ of anything that is spread like k.
    ///
    /// Panels are `width` wide in the bulk. They halve toward h = 0, where η − y grows as −ln h.
    pub fn transverse_rule(&self, low: f64, high: f64, width: f64) -> Vec<(f64, f64)> {
        let end = if high.is_finite() { high } else { Stretched::END.max(low) };
        let (mut rule, mut from) = (Vec::new(), low);
        while from < end {
            let to = (from + from.max(width / 16384.0).min(width * (1.0 + (from - self.knee).max(0.0)))).min(end);
            let steepness = if high.is_finite() { self.ln_weight_near(from) - self.ln_weight_near(to) } else { 0.0 };
            let order = if to - from < from.min(width) / 8.0 { 2.9 } else { 4.0 } + steepness.abs().min(24.0) / 1.5;
            rule.extend(gauss(order.round() as usize, from, to));
            from = to;
        }
        if high.is_infinite() && self.decay.is_finite() {
            rule.push((end, self.decay.recip()));
        }
        rule
    }
}
