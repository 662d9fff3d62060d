//! Longer steps for the particles that can take them.
//!
//! A schedule suits the stiffest place that particles visit, which is often the edge of the flow, where few of them are.
//! A particle's stride is the length of its steps over that of the schedule's. It follows from the stiffness of the
//! places that the particle can reach before its stride is chosen again.

use super::drift::Drift;
use super::groups::Groups;
use super::local_rates::LocalRates;
use super::stiffness::{Stiffness, front, rate_of_narrow_shapes};
use super::tables::Tables;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::schedule::LEGS;
use crate::physics::Relaxation;
use crate::physics::quadrature::ln_sum;
use crate::vector::double::widely;
use crate::vector::{BLOCK, Scheme};

/// No stride is longer than this, or leaves a particle fewer steps than that.
const LONGEST: f64 = 8.0;
const FEWEST_STEPS: usize = 32;

/// A stride for each square cell in h and in the distance from the drift's origin.
#[derive(Debug)]
pub struct Strides {
    origin: f32,
    cells_per_unit: f32,
    counts: [usize; 2],
    /// The strides, which rise from 1.
    lengths: [f64; Self::COUNT],
    /// Indices into those, in one row along y for each h.
    cells: Vec<u8>,
    /// The part of the schedule's steps that a particle takes, as a rough mean.
    pub mean_work: f64,
}

/// What decides the stride in a cell.
#[derive(Clone, Copy)]
struct Demand {
    /// The steps that a particle needs there.
    steps: f64,
    /// How far the drift carries it in one leg, and the variance of its noise, along h and along y.
    drifts: [f64; 2],
    variances: [f64; 2],
}

/// Raises the steps of each cell to those of the others in its line along one axis. The bias goes as the inverse square
/// of the steps, so another cell's steps count with the root of the chance of getting there.
fn spread(demands: &[Demand], counts: [usize; 2], width: f64, axis: usize) -> Vec<Demand> {
    let pitch = if axis == 0 { counts[1] } else { 1 };
    let most = demands.iter().map(|own| own.steps).fold(0.0, f64::max);
    let widest = demands.iter().map(|own| own.variances[axis]).fold(0.0, f64::max);
    let raised = |(cell, own): (usize, &Demand)| {
        let (place, mut steps) = (cell / pitch % counts[axis], own.steps);
        for cells in 1..counts[axis] {
            let gap = ((cells - 1) as f64 * width - own.drifts[axis]).max(0.0);
            if gap * gap >= 4.0 * widest * (most / steps).ln() {
                break;
            }
            let sides = [
                (cells <= place).then(|| cell - cells * pitch),
                (place + cells < counts[axis]).then(|| cell + cells * pitch),
            ];
            for other in
                sides.into_iter().flatten().map(|other| &demands[other]).filter(|other| other.steps > own.steps)
            {
                let variance = own.variances[axis].midpoint(other.variances[axis]).max(f64::MIN_POSITIVE);
                steps = steps.max(other.steps * (-gap * gap / (4.0 * variance)).exp());
            }
        }
        Demand { steps, ..*own }
    };
    demands.iter().enumerate().map(raised).collect()
}

/// The part of its time that a particle spends in each cell, if that is as long near its start as near the equilibrium.
fn occupation(relaxation: &Relaxation, heights: impl Iterator<Item = f64> + Clone, rapidities: &[f64]) -> Vec<f64> {
    let (start, equilibrium) = (relaxation.start.rows(rapidities), relaxation.equilibrium.columns(rapidities));
    let started: Vec<f64> = heights.clone().flat_map(|h| start.at(h)).collect();
    let ln_settled: Vec<f64> = heights.flat_map(|h| equilibrium.at(h)).map(|ln_f| ln_f.max(f64::MIN)).collect();
    let ln_norm = ln_sum(ln_settled.iter().copied());
    let norm = started.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let weights: Vec<f64> = started.iter().zip(ln_settled).map(|(f, ln_f)| f / norm + (ln_f - ln_norm).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

/// The index of the longest of some rising strides that is `allowed`.
fn rung(strides: &[f64], allowed: f64) -> usize {
    strides.partition_point(|&stride| stride <= allowed * (1.0 + 1e-9)).max(1) - 1
}

/// The few strides that save most work, where each cell has a weight and a longest stride that is `allowed`. From a fine
/// ladder, the rung that saves least is taken out, again and again.
fn best_strides(allowed: &[f64], weights: &[f64]) -> [f64; Strides::COUNT] {
    const RUNGS: i32 = 36;
    let longest = allowed.iter().copied().fold(1.0, f64::max).min(LONGEST);
    let mut strides: Vec<f64> = (0..=RUNGS).map(|rung| longest.powf(f64::from(rung) / f64::from(RUNGS))).collect();
    let mut loads = vec![0.0; strides.len()];
    allowed.iter().zip(weights).for_each(|(&own, weight)| loads[rung(&strides, own)] += weight);
    // The longest stays, for the copies in the tail: they are many, though they weigh little.
    while strides.len() > Strides::COUNT {
        let saving = |rung: usize| loads[rung] * (strides[rung - 1].recip() - strides[rung].recip());
        let least = (1..strides.len() - 1).min_by(|&a, &b| saving(a).total_cmp(&saving(b))).unwrap_or(1);
        strides.remove(least);
        loads[least - 1] += loads.remove(least);
    }
    std::array::from_fn(|rung| strides[rung])
}

impl Strides {
    /// A process has so many different strides.
    pub const COUNT: usize = Groups::MOST;

    /// Each stride keeps the bias that the `stiffness` of the whole process has with its `needed` steps. There are none
    /// where they would save little.
    pub fn new(tables: &Tables, stiffness: Stiffness, scheme: Scheme, needed: usize) -> Option<Self> {
        const WORTHWHILE: f64 = 0.8;
        let relaxation = &tables.relaxation;
        if relaxation.is_instant() || needed < 2 * FEWEST_STEPS {
            return None;
        }
        let (table, transport) = (Drift::cells(relaxation), relaxation.process.transport);
        let (width, counts) = (2.0 * table.width, table.counts.map(|count| count.div_ceil(2)));
        let centre = |index: usize| (index as f64 + 0.5) * width;
        let (bias, narrow) = (stiffness.bias(scheme, needed), rate_of_narrow_shapes(relaxation));
        let demand = |cell: usize| {
            let (h, y) = (centre(cell / counts[1]), table.origin + centre(cell % counts[1]));
            let (rates, local) = (LocalRates::new(tables, [h, y], width), tables.drift().at(h, y));
            let own = Stiffness {
                settled: rates.rate.max(narrow),
                front: front(rates.curvature, rates.slope),
                fewest_steps: rates.speed / Drift::LONGEST,
                ..stiffness
            };
            let diffusivities = [transport.transverse_diffusivity, transport.longitudinal_diffusivity];
            Demand {
                steps: own.least_steps(scheme, bias).max(FEWEST_STEPS as f64).min(needed as f64),
                drifts: local.speeds.map(|speed| speed.abs() / LEGS as f64),
                variances: [0, 1].map(|axis| 2.0 * diffusivities[axis] * local.shapes[axis].max(0.0) / LEGS as f64),
            }
        };
        let demands: Vec<Demand> = (0..counts[0] * counts[1]).map(demand).collect();
        let demands = spread(&spread(&demands, counts, width, 0), counts, width, 1);
        let allowed: Vec<f64> = demands.iter().map(|own| needed as f64 / own.steps).collect();
        let [heights, distances] = counts.map(|count| (0..count).map(centre));
        let weights = occupation(relaxation, heights, &distances.map(|y| table.origin + y).collect::<Vec<_>>());
        let strides = best_strides(&allowed, &weights);
        let cells: Vec<u8> = allowed.iter().map(|&own| rung(&strides, own) as u8).collect();
        let mean_work = weights.iter().zip(&cells).map(|(weight, &cell)| weight / strides[usize::from(cell)]).sum();
        let (origin, cells_per_unit) = (table.origin as f32, width.recip() as f32);
        (mean_work < WORTHWHILE).then_some(Self { origin, cells_per_unit, counts, lengths: strides, cells, mean_work })
    }

    #[inline(always)]
    fn cell_at(&self, h: f32, y: f32) -> u32 {
        /// Adding it leaves the nearest whole number in the lowest bits.
        const ROUNDER: f32 = 12_582_912.0;
        let index = |x: f32, count: usize| {
            let (place, last) = (x * self.cells_per_unit - 0.5, (count - 1) as f32);
            (if place < last { place } else { last } + ROUNDER).to_bits() & 0xf_ffff
        };
        index(h, self.counts[0])
            .wrapping_mul(self.counts[1] as u32)
            .wrapping_add(index((y - self.origin).abs(), self.counts[1]))
    }

    /// Which of the strides a place has.
    pub fn index_at(&self, h: f32, y: f32) -> usize {
        self.cells[self.cell_at(h, y) as usize].into()
    }

    /// Sorts the particles of a block that are to take so many of the schedule's steps.
    pub(super) fn sort(&self, block: &Block, steps: usize, groups: &mut Groups) {
        groups.steps = self.lengths.map(|stride| (steps as f64 / stride - 1e-9).ceil() as usize);
        // Strides that come to the same number of steps share a group.
        let group_of = groups.steps.map(|own| groups.steps.iter().position(|&first| first == own).unwrap_or(0) as u8);
        let (mut cells, mut own) = ([0; BLOCK], [0; BLOCK]);
        widely(
            #[inline(always)]
            || {
                for ((cell, &h), &y) in cells.iter_mut().zip(&block.h[..block.lanes]).zip(block.y.iter()) {
                    *cell = self.cell_at(h, y);
                }
            },
        );
        for (own, &cell) in own.iter_mut().zip(&cells[..block.len]) {
            *own = group_of[usize::from(self.cells[cell as usize])];
        }
        groups.fill(&own[..block.len]);
    }
}
