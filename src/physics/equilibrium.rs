//! The state that a source relaxes to: fireballs whose rapidities spread evenly over ±y_s.
//!
//! The potential is Φ = −ln f_eq, and the drift is −D ∇Φ.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::fireball::Fireball;
use super::initial::InitialState;
use super::model::{Process, Thermal};
use super::profile::{Profile, Spread};

/// f_eq(h, y), normalised to 1.
#[derive(Debug, Clone)]
pub struct Equilibrium {
    pub fireball: Arc<Fireball>,
    pub flow_rapidity: f64,
}

/// f_eq as a function of y alone.
#[derive(Debug, Clone)]
pub struct Slice<'a> {
    profile: Cow<'a, Profile>,
    flow_rapidity: f64,
}

/// The step of the central differences of Φ.
const DIFFERENCE: f64 = 1e-3;

impl Slice<'_> {
    /// −Φ
    #[inline]
    pub fn ln_density(&self, y: f64) -> f64 {
        self.profile.ln_spread(y, self.flow_rapidity)
    }

    /// −∂Φ/∂y
    pub fn force(&self, y: f64) -> f64 {
        let step = DIFFERENCE * self.profile.axis.at(1).min(0.01) / 0.01;
        (self.ln_density(y + step) - self.ln_density(y - step)) / (2.0 * step)
    }

    /// The y ≥ 0 at which the density has fallen by e^(−fall) from its value at y = 0.
    pub fn reach(&self, fall: f64) -> f64 {
        let level = self.ln_density(0.0) - fall;
        let (mut inside, mut outside) = (0.0, self.flow_rapidity + 60.0);
        for _ in 0..30 {
            let middle = f64::midpoint(inside, outside);
            *(if self.ln_density(middle) > level { &mut inside } else { &mut outside }) = middle;
        }
        outside
    }
}

impl Equilibrium {
    pub fn new(process: &Process) -> Self {
        let fireball = Arc::new(Fireball::new(process.thermal, process.mass));
        Self { fireball, flow_rapidity: process.transport.flow_rapidity }
    }

    /// f_eq at one h > 0.
    pub fn at(&self, h: f64) -> Slice<'static> {
        Slice { profile: Cow::Owned(self.fireball.profile(h)), flow_rapidity: self.flow_rapidity }
    }

    /// ∫ f_eq dh, whose potential moves Y in the instant limit.
    pub fn marginal(&self) -> Slice<'_> {
        Slice { profile: Cow::Borrowed(self.fireball.marginal()), flow_rapidity: self.flow_rapidity }
    }

    /// −∂Φ/∂h and −∂Φ/∂y. The pole 1/h is taken out of the difference.
    pub fn force(&self, h: f64, y: f64) -> [f64; 2] {
        let smooth = |h: f64| {
            let h = h.abs().max(1e-9);
            self.at(h).ln_density(y) - h.ln()
        };
        [h.recip() + (smooth(h + DIFFERENCE) - smooth(h - DIFFERENCE)) / (2.0 * DIFFERENCE), self.at(h).force(y)]
    }

    /// The |y| beyond which fewer than about e^(−fall) of a process's particles ever are. Past the kinematic limit,
    /// near which fewer than e⁻⁶ start, they get only as far as both the potential and free diffusion allow.
    pub fn rapidity_reach(&self, process: &Process, fall: f64) -> f64 {
        let (marginal, start) = (self.marginal(), InitialState::new(process).rapidity_limit());
        let fall_at_start = marginal.ln_density(0.0) - marginal.ln_density(start);
        let free = start + (4.0 * fall * process.largest_diffusivities(0.0, start)[1]).sqrt();
        marginal.reach(fall.max(fall_at_start + fall - 6.0)).min(free).max(start)
    }

    /// The h past the peak at which f_eq(h, 0) has fallen by e^(−fall), or `limit` if that comes first.
    pub fn transverse_reach(&self, fall: f64, limit: f64) -> f64 {
        let (mut h, mut peak) = (0.0_f64, f64::NEG_INFINITY);
        while h < limit {
            h += self.fireball.thermal_width.min(0.5) / 4.0 * h.max(1.0);
            let value = self.at(h).ln_density(0.0);
            peak = peak.max(value);
            if value < peak - fall {
                break;
            }
        }
        h.min(limit)
    }
}

/// −Φ at fixed rapidities, for one h after another.
pub struct Columns<'a> {
    equilibrium: &'a Equilibrium,
    spreads: Vec<Spread>,
}

impl<'a> Columns<'a> {
    pub fn new(equilibrium: &'a Equilibrium, rapidities: impl Iterator<Item = f64>) -> Self {
        let spread = |y| Spread::new(equilibrium.fireball.marginal().axis, y, equilibrium.flow_rapidity);
        Self { equilibrium, spreads: rapidities.map(spread).collect() }
    }

    pub fn ln_densities(&self, h: f64) -> Vec<f64> {
        self.equilibrium.fireball.profile(h).ln_spreads(&self.spreads, self.equilibrium.flow_rapidity)
    }
}

/// f_eq(h | y) at fixed rapidities, for one h after another.
pub struct Conditional<'a> {
    columns: Columns<'a>,
    ln_marginal: Vec<f64>,
}

impl<'a> Conditional<'a> {
    pub fn new(equilibrium: &'a Equilibrium, rapidities: impl Iterator<Item = f64>) -> Self {
        let columns = Columns::new(equilibrium, rapidities);
        Self {
            ln_marginal: equilibrium.fireball.marginal().ln_spreads(&columns.spreads, equilibrium.flow_rapidity),
            columns,
        }
    }

    /// At a range of the rapidities.
    pub fn at(&self, h: f64, range: Range<usize>) -> impl Iterator<Item = f64> {
        let Columns { equilibrium, spreads } = &self.columns;
        let profile = equilibrium.fireball.profile(h);
        profile.spreads_over(&spreads[range.clone()], equilibrium.flow_rapidity, &self.ln_marginal[range]).into_iter()
    }
}

/// The fireballs last used. Sources share one, and so do most steps of a fit.
#[derive(Debug, Default)]
pub struct Cache(Mutex<Vec<(Thermal, f64, Arc<Fireball>)>>);

impl Cache {
    /// The equilibrium of each process.
    pub fn equilibria(&self, processes: &[Process]) -> Vec<Equilibrium> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let find = |process: &Process| {
            let found =
                known.iter().position(|(thermal, mass, _)| (*thermal, *mass) == (process.thermal, process.mass));
            let entry = found.map_or_else(
                || (process.thermal, process.mass, Arc::new(Fireball::new(process.thermal, process.mass))),
                |index| known.remove(index),
            );
            known.push(entry.clone());
            Equilibrium { fireball: entry.2, flow_rapidity: process.transport.flow_rapidity }
        };
        let equilibria = processes.iter().map(find).collect();
        known.drain(..known.len().saturating_sub(processes.len() + 24));
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = known;
        equilibria
    }
}
