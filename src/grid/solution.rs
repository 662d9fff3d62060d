//! A density on three meshes, extrapolated to zero cell size and integrated over bins.

use std::sync::Arc;

use super::density::Density;
use super::mesh::Mesh;
use super::row::{Extrapolation, Lattice, Row};
use super::sweep::EMPTY;
use crate::physics::Relaxation;
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities, Region, Total};
use crate::{Error, Result};

/// In two dimensions no probability is known better than this, since a bin may hold many cells that count as empty.
const LEAST_ERROR: f64 = 1e4 * EMPTY;

/// A value from all three meshes, and how far it lies from that of the two coarser ones.
#[derive(Debug, Clone, PartialEq)]
pub struct Refined<T> {
    pub value: T,
    pub error: T,
}

pub struct Solution {
    relaxation: Arc<Relaxation>,
    levels: [Density; 3],
}

impl Solution {
    /// The density of a process at time `delta`.
    pub fn new(relaxation: Arc<Relaxation>, mesh: Mesh, delta: f64, monitor: &Monitor) -> Result<Self> {
        'shorter: for steps in [1, 2, 4].map(|factor| factor * mesh.steps) {
            let mut levels = mesh.with_steps(steps).levels().map(|mesh| Density::initial(&relaxation, mesh));
            let work: f64 = levels.iter().map(|density| density.mesh.work()).sum();
            for density in &mut levels {
                if !density.evolve(&relaxation, delta, &monitor.piece(density.mesh.work() / work))? {
                    continue 'shorter;
                }
            }
            return Ok(Self { relaxation, levels });
        }
        Err(Error::new(
            format!(
                "the grid is not stable with {} at such large diffusivities, or in so steep a tail",
                relaxation.process.key("correlation")
            ),
            "raise --resolution, take the instant limit with a transverse_diffusivity of inf, or use `simulate`",
        ))
    }

    /// ⟨g(H, Y)⟩. In the instant limit, g must not depend on h.
    pub fn mean(&self, g: impl Fn(f64, f64) -> f64) -> f64 {
        Extrapolation::new(self.levels[0].mesh).of(self.levels.each_ref().map(|density| density.mean(&g)))[0]
    }

    /// f at one h > 0 and the given rapidities.
    pub fn density(&self, h: f64, rapidities: &[f64]) -> Vec<f64> {
        let (lattice, mut row) = (Lattice::new(&self.levels), Row::default());
        lattice.fill(&self.levels, h, 0..lattice.half(), &mut row);
        let mut values: Vec<f64> = rapidities.iter().map(|&y| lattice.value(&row, y).max(0.0)).collect();
        if self.levels[0].mesh.is_instant() {
            let conditional = self.relaxation.equilibrium.conditional(rapidities);
            values.iter_mut().zip(conditional.at(h)).for_each(|(value, factor)| *value *= factor);
        }
        values
    }

    /// ∫ f dh dy over each region, and over its mirror image.
    pub fn probabilities(&self, binning: &Binning) -> Refined<Probabilities> {
        self.probabilities_like(&self.relaxation, binning)
    }

    /// The probabilities, with the nodes in h of another relaxation at finite D_T. Nodes move by jumps, which shows on a
    /// coarse mesh, so a fit keeps those of its start.
    pub fn probabilities_like(&self, other: &Relaxation, binning: &Binning) -> Refined<Probabilities> {
        let Relaxation { process, start, equilibrium, .. } = &*self.relaxation;
        let mass = process.setting.mass;
        let (lattice, mut sums) = (Lattice::new(&self.levels), vec![[0.0; 4]; binning.regions.len()]);
        let (mut marginal, mut row, mut ranges) = (Row::default(), Row::default(), Vec::new());
        // In the instant limit f is f(y) times the equilibrium's conditional.
        let conditional = self.levels[0].mesh.is_instant().then(|| {
            lattice.fill(&self.levels, 0.0, 0..lattice.half(), &mut marginal);
            equilibrium.conditional_sides(&(0..lattice.half()).map(|node| lattice.rapidity(node)).collect::<Vec<_>>())
        });
        let boosts: Vec<f64> = lattice.rapidities().map(|y| (y + binning.centre).cosh()).collect();
        for group in binning.by_pt() {
            for (h, h_weight) in self.transverse_rule(other, &binning.regions[group[0]], mass) {
                ranges.clear();
                ranges.extend(binning.rapidity_ranges(&group, h));
                let nodes = lattice.nodes_for(&ranges);
                match &conditional {
                    Some(conditional) => row.set_product(&marginal, conditional, h, nodes),
                    None => lattice.fill(&self.levels, h, nodes, &mut row),
                }
                for (&index, &range) in group.iter().zip(&ranges) {
                    let region = &binning.regions[index];
                    let weight = h_weight * region.transverse_weight(equilibrium, mass, h);
                    let integral = if region.total == Some(Total::Energy) {
                        lattice.weighted(&row, &boosts)
                    } else {
                        lattice.integral(&row, range)
                    };
                    sums[index].iter_mut().zip(integral).for_each(|(sum, term)| *sum += weight * term);
                }
            }
        }
        // Only the instant limit integrates the start and the equilibrium over h. A rule's error is a mean over y.
        let of_rules =
            if conditional.is_some() { 3.0 * (start.quadrature_error() + equilibrium.quadrature_error()) } else { 0.0 };
        let (safety, least) = (self.levels[0].mesh.safety(), if conditional.is_some() { 0.0 } else { LEAST_ERROR });
        let error = |fine: f64, rough: f64| safety * (fine - rough).abs() + of_rules * fine.abs() + least;
        Refined {
            value: sums.iter().map(|sum| [sum[0].max(0.0), sum[2].max(0.0)]).collect(),
            error: sums.iter().map(|sum| [error(sum[0], sum[1]), error(sum[2], sum[3])]).collect(),
        }
    }

    fn transverse_rule(&self, other: &Relaxation, region: &Region, mass: f64) -> Vec<(f64, f64)> {
        let ([low, high], mesh) = (region.transverse_range(mass), self.levels[0].mesh);
        if mesh.is_instant() {
            return self.relaxation.equilibrium.transverse_rule(low, high, self.relaxation.equilibrium.panel());
        }
        let Relaxation { start, equilibrium, .. } = other;
        // The panels are narrower here, for the kinks that remain of the start.
        let (high, width) = (high.min(mesh.h_max()), (equilibrium.panel() / 2.0).min(start.widths[0]));
        if start.is_colour_glass() {
            return equilibrium.transverse_rule(low, high, width);
        }
        // The thermal rule widens its panels in the tail, where another start may still have a hump.
        let pieces = (0..((high - low) / width).ceil().max(0.0) as u32).map(|piece| low + f64::from(piece) * width);
        pieces.flat_map(|from| equilibrium.transverse_rule(from, (from + width).min(high), width)).collect()
    }
}
