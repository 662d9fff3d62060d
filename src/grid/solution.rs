//! A density on three meshes, extrapolated to zero cell size and integrated over bins.

use super::density::Density;
use super::mesh::Mesh;
use crate::physics::quadrature::panels;
use crate::physics::{Equilibrium, Process, lagrange};
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities, Region};
use crate::{Error, Result};

/// A value from the two finer meshes, and how far it lies from that of the two coarser ones.
#[derive(Debug, Clone, PartialEq)]
pub struct Refined<T> {
    pub value: T,
    pub error: T,
}

/// Richardson extrapolation of a second-order method.
fn extrapolate([coarse, middle, fine]: [f64; 3]) -> Refined<f64> {
    let (rough, value) = ((4.0 * middle - coarse) / 3.0, (4.0 * fine - middle) / 3.0);
    Refined { value, error: (value - rough).abs() }
}

pub struct Solution {
    equilibrium: Equilibrium,
    levels: [Density; 3],
}

impl Solution {
    /// The density of a process at time `delta`.
    pub fn new(process: &Process, equilibrium: Equilibrium, mesh: Mesh, delta: f64, monitor: &Monitor) -> Result<Self> {
        'shorter: for steps in [1, 2, 4].map(|factor| factor * mesh.steps) {
            let mut levels = [1, 2, 4].map(|factor| Density::initial(process, mesh.with_steps(steps).refined(factor)));
            let work: f64 = levels.iter().map(|density| density.mesh.work()).sum();
            for density in &mut levels {
                if !density.evolve(process, &equilibrium, delta, &monitor.piece(density.mesh.work() / work))? {
                    continue 'shorter;
                }
            }
            return Ok(Self { equilibrium, levels });
        }
        Err(Error::new(
            format!("the grid is not stable with {}.correlation at such large diffusivities", process.origin.name()),
            "raise --resolution, take the instant limit with a transverse_diffusivity of inf, or use `simulate`",
        ))
    }

    /// ⟨g(H, Y)⟩. In the instant limit, g must not depend on h.
    pub fn mean(&self, g: impl Fn(f64, f64) -> f64) -> f64 {
        extrapolate(self.levels.each_ref().map(|density| density.mean(&g))).value
    }

    /// y ↦ f(h, y) on each mesh. In the instant limit that is f(y) times the equilibrium's conditional.
    fn at(&self, h: f64) -> impl Fn(f64) -> [[f64; 3]; 2] {
        let rows = self.levels.each_ref().map(|density| (density.mesh, density.row(h)));
        let conditional =
            self.levels[0].mesh.is_instant().then(|| (self.equilibrium.at(h), self.equilibrium.marginal()));
        // The second three are at −y.
        move |y| {
            let factor =
                conditional.as_ref().map_or(1.0, |(joint, all)| (joint.ln_density(y) - all.ln_density(y)).exp());
            let mut values = [[0.0; 3]; 2];
            for (level, (mesh, row)) in rows.iter().enumerate().filter(|(_, (mesh, _))| y.abs() <= mesh.y_max) {
                let (first, weights) = lagrange::<6>(mesh.y_index(y), mesh.y_cells);
                for (cell, weight) in (first..).zip(weights) {
                    values[0][level] += factor * weight * row[cell];
                    values[1][level] += factor * weight * row[mesh.y_cells - 1 - cell];
                }
            }
            values
        }
    }

    /// f at one h > 0 and the given rapidities.
    pub fn density(&self, h: f64, rapidities: &[f64]) -> Vec<f64> {
        let at = self.at(h);
        rapidities.iter().map(|&y| extrapolate(at(y)[0]).value.max(0.0)).collect()
    }

    /// ∫ f dh dy over each region, and over its mirror image.
    pub fn probabilities(&self, binning: &Binning, mass: f64) -> Refined<Probabilities> {
        let mut sums = vec![[[0.0; 3]; 2]; binning.regions.len()];
        let mesh = self.levels[0].mesh;
        let y_panel = self.equilibrium.fireball.thermal_width.min(0.3);
        for group in binning.by_pt() {
            for (h, h_weight) in self.transverse_rule(&binning.regions[group[0]], mass) {
                let at = self.at(h);
                for &index in &group {
                    let [low, high] =
                        binning.regions[index].rapidity_range(h).map(|y| y.clamp(-mesh.y_max, mesh.y_max));
                    let order = if high - low < y_panel / 8.0 { 2 } else { 4 };
                    for (y, y_weight) in panels(order, low, high, y_panel).filter(|_| high > low) {
                        let terms = sums[index].as_flattened_mut().iter_mut().zip(at(y).into_iter().flatten());
                        terms.for_each(|(sum, f)| *sum += h_weight * y_weight * f);
                    }
                }
            }
        }
        let refined = |pick: fn(Refined<f64>) -> f64| sums.iter().map(|sum| sum.map(extrapolate).map(pick)).collect();
        Refined { value: refined(|r| r.value.max(0.0)), error: refined(|r| r.error) }
    }

    fn transverse_rule(&self, region: &Region, mass: f64) -> Vec<(f64, f64)> {
        let (fireball, mesh) = (&self.equilibrium.fireball, self.levels[0].mesh);
        let [low, high] = region.transverse_range(mass);
        let panel = (1.5 * fireball.thermal_width).min(0.5);
        if mesh.is_instant() {
            fireball.transverse_rule(low, high, panel)
        } else {
            // Narrower panels, for the kinks that remain of the initial state.
            fireball.transverse_rule(low, high.min(mesh.h_max()), panel / 2.0)
        }
    }
}
