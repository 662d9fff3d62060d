//! The density `thermal`. It is even, normalised, and falls steadily away from y = 0.

use std::convert::Infallible;
use std::sync::Arc;

use super::fireball::{Fireball, Fireballs};
use super::profile::Spread;
use crate::physics::density::interface::{BuiltIn, Columns, Density};
use crate::physics::parameters::Setting;

pub const THERMAL: BuiltIn = BuiltIn {
    name: "thermal",
    is_thermal: true,
    is_even: |_| true,
    make: |setting, fireballs| Arc::new(Flowing::new(setting, fireballs)),
};

#[derive(Debug, Clone)]
pub struct Flowing {
    pub fireball: Arc<Fireball>,
    pub flow_rapidity: f64,
}

impl Flowing {
    pub fn new(&Setting { thermal, mass, flow_rapidity, .. }: &Setting, fireballs: &Fireballs) -> Self {
        let Ok(fireball) =
            fireballs.get_or((thermal, mass), || Ok::<_, Infallible>(Arc::new(Fireball::new(thermal, mass))));
        Self { fireball, flow_rapidity }
    }

    fn spreads(&self, rapidities: &[f64]) -> Vec<Spread> {
        rapidities.iter().map(|&y| Spread::new(self.fireball.marginal().axis, y, self.flow_rapidity)).collect()
    }

    /// ln ∫ f dh
    #[inline]
    pub fn ln_marginal(&self, y: f64) -> f64 {
        self.fireball.marginal().ln_spread(y, self.flow_rapidity)
    }

    /// ln f against y, at one h > 0.
    pub fn along_y(&self, h: f64) -> impl Fn(f64) -> f64 {
        let profile = self.fireball.profile(h);
        move |y| profile.ln_spread(y, self.flow_rapidity)
    }

    /// A step in y for differences, which is small beside the table's own.
    pub fn difference(&self) -> f64 {
        self.fireball.marginal().axis.at(1).min(0.01) / 10.0
    }

    /// f(h | y) at fixed rapidities.
    pub fn conditional(&self, rapidities: &[f64]) -> Columns<'_> {
        let spreads = self.spreads(rapidities);
        let ln_marginal = self.fireball.marginal().ln_spreads(&spreads, self.flow_rapidity);
        Columns::new(spreads.len(), move |h, range| {
            self.fireball.profile(h).spreads_over(&spreads[range.clone()], self.flow_rapidity, &ln_marginal[range])
        })
    }

    /// The y ≥ 0 at which the marginal has fallen by e^(−fall) from its value at y = 0.
    pub fn rapidity_reach(&self, fall: f64) -> f64 {
        let level = self.ln_marginal(0.0) - fall;
        let (mut inside, mut outside) = (0.0, self.flow_rapidity + 60.0);
        for _ in 0..30 {
            let middle = f64::midpoint(inside, outside);
            *(if self.ln_marginal(middle) > level { &mut inside } else { &mut outside }) = middle;
        }
        outside
    }

    /// The h past the peak at which f(h, 0) has fallen by e^(−fall), or `limit` if that comes first.
    pub fn transverse_reach(&self, fall: f64, limit: f64) -> f64 {
        let (mut h, mut peak, mut before) = (0.0_f64, f64::NEG_INFINITY, f64::NEG_INFINITY);
        while h < limit {
            let step = self.fireball.thermal_width.min(0.5) / 4.0 * h.max(1.0);
            let value = self.along_y(h + step)(0.0);
            peak = peak.max(value);
            if value < peak - fall {
                // The place of the crossing within the step keeps a mesh continuous in the parameters.
                return (h + step * (before - (peak - fall)) / (before - value)).min(limit);
            }
            (h, before) = (h + step, value);
        }
        limit
    }
}

impl Density for Flowing {
    fn columns(&self, rapidities: &[f64]) -> Columns<'_> {
        let spreads = self.spreads(rapidities);
        Columns::new(spreads.len(), move |h, range| {
            self.fireball.profile(h).ln_spreads(&spreads[range], self.flow_rapidity)
        })
    }
}
