//! Longer steps for the particles that can take them.
//!
//! A schedule suits the stiffest place that particles visit, which is often the edge of the flow, where few of them are.
//! A particle's stride is the number of the schedule's steps that it takes as one. It follows from the stiffness of the
//! places that the particle can reach before its stride is chosen again.

use super::drift::Drift;
use super::local_rates::LocalRates;
use super::step_rule::rate_of_narrow_shapes;
use super::stiffness::{Stiffness, front};
use super::tables::Tables;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::schedule::LEGS;
use crate::vector::double::widely;
use crate::vector::{BLOCK, Scheme};

/// The strides that a particle may have.
const STRIDES: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// No stride leaves a particle fewer steps than this.
const FEWEST_STEPS: usize = 32;

/// The lanes of a block, sorted by the number of steps that they take.
#[derive(Debug, Clone)]
pub struct Groups {
    steps: [usize; Strides::COUNT],
    sizes: [usize; Strides::COUNT],
    /// A group that has every lane of its block need not list them.
    lanes: [[u16; BLOCK]; Strides::COUNT],
}

impl Default for Groups {
    fn default() -> Self {
        Self { steps: Default::default(), sizes: Default::default(), lanes: [[0; BLOCK]; Strides::COUNT] }
    }
}

impl Groups {
    /// The steps and the lanes of each group that has any.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[u16])> {
        let filled = (0..Strides::COUNT).filter(|&group| self.sizes[group] > 0);
        filled.map(|group| (self.steps[group], &self.lanes[group][..self.sizes[group]]))
    }

    /// Lists the lanes by the group that each has.
    fn fill(&mut self, groups: &[u8]) {
        /// The sizes wait in one word, since counters in memory would each wait for their last change.
        const BITS: usize = BLOCK.ilog2() as usize;
        if let Some(&first) =
            groups.first().filter(|&&first| groups.iter().fold(true, |all, &own| all & (own == first)))
        {
            self.sizes = std::array::from_fn(|group| if group == usize::from(first) { groups.len() } else { 0 });
            return;
        }
        let mut sizes = 0_u64;
        for (lane, &group) in groups.iter().enumerate() {
            let shift = BITS * usize::from(group);
            self.lanes[usize::from(group)][(sizes >> shift) as usize % BLOCK] = lane as u16;
            sizes += 1 << shift;
        }
        self.sizes = std::array::from_fn(|group| (sizes >> (BITS * group)) as usize % BLOCK);
    }
}

/// A stride for each square cell in h and in the distance from the drift's origin.
#[derive(Debug)]
pub struct Strides {
    origin: f32,
    cells_per_unit: f32,
    counts: [usize; 2],
    /// Indices into [`STRIDES`], in one row along y for each h.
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

impl Strides {
    pub const COUNT: usize = STRIDES.len();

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
        let longest = |own: &Demand| STRIDES.iter().rposition(|&stride| stride as f64 * own.steps <= needed as f64);
        let cells: Vec<u8> = demands.iter().map(|own| longest(own).unwrap_or(0) as u8).collect();

        // A particle spends about as long near its start as near the equilibrium.
        let rapidities: Vec<f64> = (0..counts[1]).map(|column| table.origin + centre(column)).collect();
        let (started, settled) = (relaxation.start.rows(&rapidities), relaxation.equilibrium.columns(&rapidities));
        let heights = (0..counts[0]).map(centre);
        let ln_settled: Vec<f64> = heights.clone().flat_map(|h| settled.at(h)).collect();
        let ln_peak = ln_settled.iter().copied().fold(f64::MIN, f64::max);
        let mean = |weights: Vec<f64>| {
            let work = weights.iter().zip(&cells).map(|(weight, &cell)| weight / STRIDES[usize::from(cell)] as f64);
            (work.sum::<f64>() / weights.iter().sum::<f64>()).min(1.0)
        };
        let mean_work = mean(heights.flat_map(|h| started.at(h)).collect())
            .midpoint(mean(ln_settled.into_iter().map(|ln_f| (ln_f - ln_peak).exp()).collect()));
        let (origin, cells_per_unit) = (table.origin as f32, width.recip() as f32);
        (mean_work < WORTHWHILE).then_some(Self { origin, cells_per_unit, counts, cells, mean_work })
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
        groups.steps = STRIDES.map(|stride| steps.div_ceil(stride));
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
