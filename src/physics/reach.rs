//! How far particles get by δ = 1 under any equilibrium.
//!
//! Along one coordinate with the force F = ∂ ln f_eq, the chance to get from x to z in that time is below about
//! exp(λ − ∫ p) for any λ ≥ 0, where D p² + D F p = λ. That is Chernoff's bound on the time of first passage, with
//! the WKB form of its Laplace transform. It gives the Gaussian tail of free diffusion where F = 0, and Boltzmann's
//! factor for λ = 0.

use super::density::{Density, Panels};
use super::interpolation::Stretched;
use super::process::Process;
use super::quadrature::ln_sum;
use super::start::Start;
use crate::{Error, Result};

/// Particles can go wherever the chance is above e to minus this.
pub const FALL: f64 = 25.0;
/// Where the search ends, the chance must be below e to minus this.
const LEAST_FALL: f64 = 12.0;
const SPACING: f64 = 0.125;
/// The search goes out to each of these |y| in turn, until particles stay within one.
const EXTENTS: [f64; 2] = [24.0, 100.0];
const LAMBDAS: [f64; 11] = [0.0, 1.0, 3.0, 8.0, 16.0, 25.0, 50.0, 120.0, 400.0, 2000.0, 20_000.0];

/// Along one coordinate, minus the logarithm of the chance that a particle ever gets to each place.
#[derive(Debug, Clone)]
pub struct Rarity {
    places: Vec<f64>,
    falls: Vec<f64>,
}

impl Rarity {
    /// `started` has the falls of the start. `rises` has, for the step after each place, the largest rise of ln f_eq
    /// when it is taken forward, and when it is taken backward.
    fn new(places: &[f64], started: &[f64], rises: &[[f64; 2]], diffusivity: f64) -> Self {
        let cost = |step: usize, way: usize, lambda: f64| {
            let (length, rise) = (places[step + 1] - places[step], rises[step][way]);
            let free = 4.0 * lambda * length * length / diffusivity;
            if diffusivity > 0.0 { ((rise * rise + free).sqrt() - rise) / 2.0 } else { f64::INFINITY }
        };
        let mut falls = [vec![0.0_f64; places.len()], vec![0.0; places.len()]];
        for lambda in LAMBDAS {
            let (mut forward, mut backward) = (started.to_vec(), started.to_vec());
            for step in 0..rises.len() {
                forward[step + 1] = forward[step + 1].min(forward[step] + cost(step, 0, lambda));
            }
            for step in (0..rises.len()).rev() {
                backward[step] = backward[step].min(backward[step + 1] + cost(step, 1, lambda));
            }
            for (falls, bounds) in falls.iter_mut().zip([forward, backward]) {
                falls.iter_mut().zip(bounds).for_each(|(fall, bound)| *fall = fall.max(bound - lambda));
            }
        }
        let falls = falls[0].iter().zip(&falls[1]).map(|(forward, backward)| forward.min(*backward)).collect();
        Self { places: places.to_vec(), falls }
    }

    /// The fall at the nearer of the places around x.
    pub fn at(&self, x: f64) -> f64 {
        let next = self.places.partition_point(|&place| place < x).clamp(1, self.places.len() - 1);
        self.falls[next - 1].min(self.falls[next])
    }

    fn indices(&self, fall: f64) -> [usize; 2] {
        let is_reached = |own: &f64| *own < fall;
        [self.falls.iter().position(is_reached), self.falls.iter().rposition(is_reached)].map(Option::unwrap_or_default)
    }

    /// The range that particles reach with a chance above e^(−fall). Its ends move smoothly with the parameters.
    pub fn range(&self, fall: f64) -> [f64; 2] {
        let [first, last] = self.indices(fall);
        [(first, first.saturating_sub(1)), (last, (last + 1).min(self.places.len() - 1))].map(|(inside, outside)| {
            let share = ((fall - self.falls[inside]) / (self.falls[outside] - self.falls[inside])).min(1.0);
            self.places[inside] + share * (self.places[outside] - self.places[inside])
        })
    }
}

/// The falls of a start from its sums along the other coordinate. They are at most `FALL` within its support.
fn falls_of(sums: &[f64], places: &[f64], [low, high]: [f64; 2]) -> Vec<f64> {
    let peak = sums.iter().copied().fold(0.0, f64::max);
    let fall = |(&sum, place): (&f64, &f64)| {
        let own = if peak > 0.0 { (peak / sum).ln() } else { 0.0 };
        if (low - SPACING..=high + SPACING).contains(place) { own.min(FALL - 1.0) } else { f64::INFINITY }
    };
    sums.iter().zip(places).map(fall).collect()
}

/// For each of so many steps, the largest rises forward and backward on any of some lines.
fn rises(steps: usize, [first, last]: [usize; 2], ln_f: impl Fn(usize, usize) -> f64) -> Vec<[f64; 2]> {
    let on_step = |step: usize| {
        // A wall or a fault counts as flat, so that the domain takes it in and it is found.
        let rise = |line| Some(ln_f(line, step + 1) - ln_f(line, step)).filter(|rise| rise.is_finite()).unwrap_or(0.0);
        (first..=last).map(rise).fold([f64::MIN; 2], |[up, down], rise| [up.max(rise), down.max(-rise)])
    };
    (0..steps).map(on_step).collect()
}

#[derive(Debug, Clone)]
pub struct Reach {
    pub along_y: Rarity,
    /// In the instant limit h has no path, and so no reach of its own.
    pub along_h: Option<Rarity>,
}

impl Reach {
    /// Finds how far particles go, and refuses an equilibrium that lets them run away.
    pub fn new(process: &Process, start: &Start, equilibrium: &dyn Density) -> Result<Self> {
        let stays = |rarity: &Rarity, end: f64, fall: f64| rarity.range(fall).iter().all(|x| x.abs() < end);
        let mut reach = Self::within(process, start, equilibrium, EXTENTS[0]);
        if !stays(&reach.along_y, EXTENTS[0], FALL) {
            reach = Self::within(process, start, equilibrium, EXTENTS[1]);
        }
        let limit = if !stays(&reach.along_y, EXTENTS[1], LEAST_FALL) {
            format!("|y| = {}", EXTENTS[1])
        } else if reach.along_h.as_ref().is_some_and(|rarity| !stays(rarity, Stretched::END - 1.0, LEAST_FALL)) {
            format!("h = {}", Stretched::END - 1.0)
        } else {
            return Ok(reach);
        };
        Err(Error::new(
            format!(
                "under {}, particles of the mass {} get beyond {limit}",
                process.key("equilibrium"),
                process.setting.mass
            ),
            "let the equilibrium fall off there, or lower the diffusivity",
        ))
    }

    fn within(process: &Process, start: &Start, equilibrium: &dyn Density, extent: f64) -> Self {
        let half = (extent / SPACING) as i32;
        let rapidities: Vec<f64> = (-half..=half).map(|j| f64::from(j) * SPACING).collect();
        let edges = Panels::first_edges();
        let quarters =
            |ends: &[f64]| [0.25, 0.75].map(|t| (ends[0] + t * (ends[1] - ends[0]), (ends[1] - ends[0]) / 2.0));
        let (heights, weights): (Vec<f64>, Vec<f64>) = edges.windows(2).flat_map(quarters).unzip();
        let columns = equilibrium.columns(&rapidities);
        let ln_f: Vec<Vec<f64>> = heights.iter().map(|&h| columns.at(h)).collect();

        let rows = start.rows(&rapidities);
        let (mut by_h, mut by_y) = (vec![0.0; heights.len()], vec![0.0; rapidities.len()]);
        for (i, (&h, weight)) in heights.iter().zip(&weights).enumerate().filter(|(_, (h, _))| **h < start.highest) {
            for (sum, f) in by_y.iter_mut().zip(rows.at(h)) {
                *sum += weight * f;
                by_h[i] += f;
            }
        }
        let started_y = falls_of(&by_y, &rapidities, start.support);
        let [transverse, longitudinal] = process.largest_diffusivities(start.highest, start.rapidity_limit());
        let y_steps = rapidities.len() - 1;
        if process.transport.is_instant() {
            let marginal = |j: usize| ln_sum(ln_f.iter().zip(&weights).map(|(row, weight)| row[j] + weight.ln()));
            let ln_marginal: Vec<f64> = (0..rapidities.len()).map(marginal).collect();
            let rises = rises(y_steps, [0, 0], |_, j| ln_marginal[j]);
            return Self { along_y: Rarity::new(&rapidities, &started_y, &rises, longitudinal), along_h: None };
        }
        // Each coordinate feels the most favourable force that it meets within the reach of the other.
        let started_h = falls_of(&by_h, &heights, [0.0, start.highest]);
        let along_h = |along_y: &Rarity| {
            let rises = rises(heights.len() - 1, along_y.indices(FALL), |j, i| ln_f[i][j]);
            Rarity::new(&heights, &started_h, &rises, transverse)
        };
        let along_y = |along_h: &Rarity| {
            let rises = rises(y_steps, [0, along_h.indices(FALL)[1]], |i, j| ln_f[i][j]);
            Rarity::new(&rapidities, &started_y, &rises, longitudinal)
        };
        let first = along_h(&Rarity { places: rapidities.clone(), falls: started_y.clone() });
        let second = along_h(&along_y(&first));
        Self { along_y: along_y(&second), along_h: Some(second) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(ln_f: impl Fn(f64) -> f64, diffusivity: f64) -> [f64; 2] {
        let places: Vec<f64> = (-400..=400).map(|j| f64::from(j) * SPACING).collect();
        let started: Vec<f64> = places.iter().map(|&x| if x == 0.0 { 0.0 } else { f64::INFINITY }).collect();
        let rises = rises(800, [0, 0], |_, j| ln_f(places[j]));
        Rarity::new(&places, &started, &rises, diffusivity).range(FALL)
    }

    #[test]
    fn the_reach_is_that_of_free_diffusion_of_a_drift_and_of_a_well() {
        let is_near = |found: [f64; 2], exact: [f64; 2]| (0..2).all(|end| (found[end] - exact[end]).abs() < 0.3);
        assert!(is_near(range(|_| 0.0, 1.0), [-10.0, 10.0]));
        assert!(is_near(range(|x| 3.0 * x, 1.0), [-7.0, 13.0]));
        assert!(is_near(range(|x| -x * x / 2.0, 1e4), [-(50.0_f64.sqrt()), 50.0_f64.sqrt()]));
    }
}
