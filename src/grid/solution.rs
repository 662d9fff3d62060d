//! A density on three meshes, extrapolated to zero cell size and integrated over bins.

use super::density::Density;
use super::mesh::Mesh;
use super::row::{Lattice, Row};
use crate::physics::{Conditional, Equilibrium, Process};
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities, Region, Total};
use crate::{Error, Result};

/// A value from all three meshes, and how far it lies from that of the two coarser ones.
#[derive(Debug, Clone, PartialEq)]
pub struct Refined<T> {
    pub value: T,
    pub error: T,
}

/// Richardson extrapolation of a second-order method: from all three meshes, and from the two coarser ones.
pub(super) fn extrapolate([coarse, middle, fine]: [f64; 3]) -> [f64; 2] {
    [(64.0 * fine - 20.0 * middle + coarse) * (1.0 / 45.0), (4.0 * middle - coarse) * (1.0 / 3.0)]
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
            format!(
                "the grid is not stable with {}.correlation at such large diffusivities, or in so steep a tail",
                process.origin.name()
            ),
            "raise --resolution, take the instant limit with a transverse_diffusivity of inf, or use `simulate`",
        ))
    }

    /// ⟨g(H, Y)⟩. In the instant limit, g must not depend on h.
    pub fn mean(&self, g: impl Fn(f64, f64) -> f64) -> f64 {
        extrapolate(self.levels.each_ref().map(|density| density.mean(&g)))[0]
    }

    /// f at one h > 0 and the given rapidities.
    pub fn density(&self, h: f64, rapidities: &[f64]) -> Vec<f64> {
        let (lattice, mut row) = (Lattice::new(&self.levels), Row::default());
        lattice.fill(&self.levels, h, 0..lattice.half(), &mut row);
        let mut values: Vec<f64> = rapidities.iter().map(|&y| lattice.value(&row, y).max(0.0)).collect();
        if self.levels[0].mesh.is_instant() {
            let conditional = Conditional::new(&self.equilibrium, rapidities.iter().copied());
            values.iter_mut().zip(conditional.at(h, 0..rapidities.len())).for_each(|(value, factor)| *value *= factor);
        }
        values
    }

    /// ∫ f dh dy over each region, and over its mirror image.
    pub fn probabilities(&self, binning: &Binning, mass: f64) -> Refined<Probabilities> {
        let (lattice, mut sums) = (Lattice::new(&self.levels), vec![[0.0; 4]; binning.regions.len()]);
        let (mut marginal, mut row, mut ranges) = (Row::default(), Row::default(), Vec::new());
        // In the instant limit f is f(y) times the equilibrium's conditional.
        let conditional = self.levels[0].mesh.is_instant().then(|| {
            lattice.fill(&self.levels, 0.0, 0..lattice.half(), &mut marginal);
            Conditional::new(&self.equilibrium, (0..lattice.half()).map(|node| lattice.rapidity(node)))
        });
        let boosts: Vec<f64> = lattice.rapidities().map(|y| (y + binning.centre).cosh()).collect();
        for group in binning.by_pt() {
            for (h, h_weight) in self.transverse_rule(&binning.regions[group[0]], mass) {
                ranges.clear();
                ranges.extend(binning.rapidity_ranges(&group, h));
                let nodes = lattice.nodes_for(&ranges);
                match &conditional {
                    Some(conditional) => row.set_product(&marginal, nodes.start, conditional.at(h, nodes)),
                    None => lattice.fill(&self.levels, h, nodes, &mut row),
                }
                for (&index, &range) in group.iter().zip(&ranges) {
                    let total = binning.regions[index].total;
                    let tail = |total: Total| {
                        if total == Total::Hadrons { 1.0 } else { self.equilibrium.fireball.tail_factor(h) }
                    };
                    let weight = h_weight * total.map_or(1.0, |total| total.transverse(mass, h) * tail(total));
                    let integral = if total == Some(Total::Energy) {
                        lattice.weighted(&row, &boosts)
                    } else {
                        lattice.integral(&row, range)
                    };
                    sums[index].iter_mut().zip(integral).for_each(|(sum, term)| *sum += weight * term);
                }
            }
        }
        Refined {
            value: sums.iter().map(|sum| [sum[0].max(0.0), sum[2].max(0.0)]).collect(),
            error: sums.iter().map(|sum| [(sum[0] - sum[1]).abs(), (sum[2] - sum[3]).abs()]).collect(),
        }
    }

    fn transverse_rule(&self, region: &Region, mass: f64) -> Vec<(f64, f64)> {
        let (fireball, mesh) = (&self.equilibrium.fireball, self.levels[0].mesh);
        let [low, high] = region.transverse_range(mass);
        if mesh.is_instant() {
            fireball.transverse_rule(low, high, fireball.panel())
        } else {
            // Narrower panels, for the kinks that remain of the initial state.
            fireball.transverse_rule(low, high.min(mesh.h_max()), (fireball.panel() / 2.0).min(mesh.start_width))
        }
    }
}
