//! The thermal source that expands transversely:
//!
//! k(h, ξ) ∝ sinh h cosh²h cosh ξ ∫ 2r dr Ĩ(κ − κγ cosh h cosh ξ, κu sinh h), with κ = m/T.

use std::f64::consts::LN_2;
use std::sync::Arc;

use rayon::prelude::*;

use super::emission::Emission;
use super::profile::{Cells, Profile};
use crate::physics::interpolation::{Stretched, lagrange};
use crate::physics::parameters::Thermal;
use crate::physics::quadrature::{gauss, ln_sum};
use crate::physics::recent::Recent;

/// The fireballs last used, by their parameters and mass. Sources share one, and so do most steps of a fit.
pub type Fireballs = Recent<(Thermal, f64), Arc<Fireball>>;

/// k(h, ξ) for one mass, normalised to 1 and tabulated.
#[derive(Debug)]
pub struct Fireball {
    /// The scale in h on which k can change: 1/√κ for a cold source.
    pub thermal_width: f64,
    /// The scale in ξ on which k can change. A fast surface narrows it by its γ, once that exceeds the tables' margin.
    pub rapidity_width: f64,
    /// k ∝ exp(−decay · h) as h → ∞.
    pub decay: f64,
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
        let cells = Cells::new(xi_axis);
        let row = |node| Profile::integrate(&cells, &emission.row(h_axis.at(node), &cosh_xi));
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
