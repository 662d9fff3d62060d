//! One process, ready to draw particles and move them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::drift::Table;
use super::groups::Groups;
use super::strides::Strides;
use super::tables::Tables;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::conditional::Conditional;
use crate::monte_carlo::sampling::schedule::{Schedule, Step};
use crate::monte_carlo::sampling::sobol::Points;
use crate::monte_carlo::sampling::start::FreeEnd;
use crate::monte_carlo::sampling::stream::{Draw, Key};
use crate::physics::Process;
use crate::vector::{Generator, Scheme, Stage, Vector};

#[derive(Debug)]
pub struct Dynamics {
    pub tables: Arc<Tables>,
    pub schedule: Schedule,
    pub scheme: Scheme,
    pub vector: Vector,
    /// Without strides, every particle takes every step.
    pub strides: Option<Arc<Strides>>,
    /// This table depends on the schedule, and is made on first use.
    free_end: OnceLock<Option<FreeEnd>>,
}

impl Dynamics {
    /// Makes the tables that every way of sampling needs.
    pub fn new(tables: Arc<Tables>, schedule: Schedule, scheme: Scheme, vector: Vector) -> Self {
        _ = (tables.drift(), tables.initial_y());
        Self { tables, schedule, scheme, vector, strides: None, free_end: OnceLock::new() }
    }

    pub fn with_strides(self, strides: Option<Arc<Strides>>) -> Self {
        Self { strides, ..self }
    }

    pub fn process(&self) -> &Process {
        &self.tables.relaxation.process
    }

    /// The transverse and the longitudinal diffusivity where most particles are.
    pub fn typical_diffusivities(&self) -> [f64; 2] {
        let (transport, typical) = (self.process().transport, self.tables.relaxation.survey.typical);
        [transport.transverse_diffusivity * typical[0], transport.longitudinal_diffusivity * typical[1]]
    }

    /// The standard deviation of the longitudinal noise, over the whole schedule.
    fn deviation(&self) -> f64 {
        (2.0 * self.process().transport.longitudinal_diffusivity * self.schedule.span(0, self.schedule.steps())).sqrt()
    }

    fn free_end(&self) -> Option<&FreeEnd> {
        self.free_end.get_or_init(|| self.tables.initial_y().free_end(self.deviation())).as_ref()
    }

    pub fn is_instant(&self) -> bool {
        self.process().transport.is_instant()
    }

    /// Makes now the table that [`Self::sample`] needs, so that no thread has to wait for it.
    pub fn prepare(&self) {
        self.tables.transverse();
    }

    /// Draws `len` particles at δ = 0. In the instant limit it leaves h alone.
    pub fn start(&self, block: &mut Block, key: Key, len: usize, sampling: Sampling) {
        block.reset(key, len, sampling);
        let count = block.lanes;
        self.vector.random_bits(&mut key.vector(Draw::StartY), &mut block.bits[..count]);
        let Sampling::QuasiRandom { particles } = sampling else {
            self.tables.initial_y().draw(self.vector, &block.bits[..count], &mut block.y[..count]);
            if !self.is_instant() {
                self.draw_initial_h(block, key);
            }
            return;
        };
        let mut points = Points::new(key);
        let diffusivity = self.process().transport.longitudinal_diffusivity;
        points.stratify(particles, &mut block.bits[..count]);
        if let Some(FreeEnd { end, start }) = self.free_end() {
            // Where the drift is weak a particle ends at S, which the first dimension then stratifies perfectly.
            self.vector.quantiles(end, &block.bits[..count], &mut block.legs[0][..count]);
            points.next_dimension(&mut block.bits[..count]);
            self.vector.conditional_quantiles(start, &mut block.bits[..count], &block.legs[0], &mut block.y[..count]);
            block.legs[0][..count].iter_mut().zip(block.y.iter()).for_each(|(noise, y)| *noise -= y);
        } else {
            self.tables.initial_y().draw(self.vector, &block.bits[..count], &mut block.y[..count]);
            block.draw_leg(self.vector, &mut points, 0);
            let deviation = self.deviation() as f32;
            block.legs[0][..count].iter_mut().for_each(|noise| *noise *= deviation);
        }
        if !self.is_instant() {
            points.next_dimension(&mut block.bits[..count]);
            self.draw_h(self.tables.initial_h(), block);
        }
        block.pin(self.vector, &mut points, &self.schedule, diffusivity);
    }

    /// Draws H given Y from the block's random bits.
    fn draw_h(&self, conditional: &Conditional, block: &mut Block) {
        let count = block.lanes;
        conditional.draw(self.vector, &mut block.bits[..count], &block.y, &mut block.h[..count]);
        block.h[..count].iter_mut().for_each(|h| *h = h.max(1e-9));
    }

    /// Draws H given Y from the initial state.
    pub fn draw_initial_h(&self, block: &mut Block, key: Key) {
        self.vector.random_bits(&mut key.vector(Draw::StartH), &mut block.bits[..block.lanes]);
        self.draw_h(self.tables.initial_h(), block);
    }

    /// Draws H given Y from the equilibrium, as the instant limit has it at any δ > 0.
    pub fn draw_equilibrium_h(&self, block: &mut Block, generator: &mut Generator) {
        self.vector.random_bits(generator, &mut block.bits[..block.lanes]);
        self.draw_h(self.tables.equilibrium_h(), block);
    }

    /// A stage of the length `dt`.
    pub fn stage(&self, dt: f64) -> Stage {
        let transport = self.process().transport;
        let transverse = if self.is_instant() { 0.0 } else { transport.transverse_diffusivity };
        let deviations =
            [transverse, transport.longitudinal_diffusivity].map(|diffusivity| (2.0 * diffusivity * dt).sqrt());
        Stage { dt, deviations, longest: self.tables.drift().longest }
    }

    /// Draws the noise of one step.
    pub fn kick(&self, block: &mut Block, step: Step) {
        let transport = self.process().transport;
        let transverse = (!self.is_instant()).then_some(transport.transverse_diffusivity);
        block.kick(self.vector, step, (transverse, transport.longitudinal_diffusivity));
    }

    /// Takes a range of the schedule's steps, each particle with its own stride.
    pub fn advance(&self, block: &mut Block, steps: Range<usize>) {
        let Some(strides) = &self.strides else { return self.advance_watched(block, steps, |_, _| {}) };
        let mut groups = Groups::default();
        for (leg, steps) in self.schedule.by_leg(steps) {
            strides.sort(block, steps.len() / self.schedule.stages, &mut groups);
            for (count, lanes) in groups.iter() {
                let merged = self.schedule.merged(leg, steps.clone(), count);
                block.with_lanes(lanes, leg, |group| self.take(group, merged, |_, _| {}));
            }
        }
    }

    /// Takes every step of a range, and shows `watch` the block after each. There y counts from the origin of the drift's
    /// table.
    pub fn advance_watched(&self, block: &mut Block, steps: Range<usize>, mut watch: impl FnMut(usize, &Block)) {
        let first = steps.start;
        self.take(block, self.schedule.each(steps), |taken, block| watch(first + taken, block));
    }

    fn take(&self, block: &mut Block, steps: impl Iterator<Item = Step>, mut watch: impl FnMut(usize, &Block)) {
        let (vector, scheme, drift) = (self.vector, self.scheme, self.tables.drift());
        // The kernels count y from the table's origin.
        block.shift(-drift.origin as f32);
        if let Table::Longitudinal(speed) = &drift.table {
            vector.begin_y(speed, &block.y[..block.lanes], &mut block.scratch);
        }
        for (index, step) in steps.enumerate() {
            self.kick(block, step);
            block.work += block.lanes as u64;
            let (stage, second) = (self.stage(step.dt), step.is_second);
            let Block { h, y, kicks, scratch, memory, lanes, .. } = block;
            let (h, y) = (&mut h[..*lanes], &mut y[..*lanes]);
            match &drift.table {
                Table::Longitudinal(speed) => vector.step_y(scheme, speed, stage, y, &kicks[0], scratch),
                Table::Both(speeds) => vector.step_hy(scheme, speeds, stage, [h, y], kicks.each_ref(), scratch),
                Table::VaryingLongitudinal(line) => {
                    vector.stage_y(stage, second, line, y, &kicks[0], memory.get_or_insert_default());
                }
                Table::VaryingBoth(field) => {
                    vector.stage_hy(stage, second, field, [h, y], kicks, memory.get_or_insert_default());
                }
            }
            watch(index, block);
        }
        block.shift(drift.origin as f32);
    }

    /// Gives particles that have taken their last step their h.
    pub fn finish(&self, block: &mut Block, key: Key) {
        if self.is_instant() {
            self.draw_equilibrium_h(block, &mut key.vector(Draw::FinalH));
        }
    }

    /// `len` particles at δ = 1.
    pub fn sample(&self, block: &mut Block, key: Key, len: usize, sampling: Sampling) {
        self.start(block, key, len, sampling);
        self.advance(block, 0..self.schedule.steps());
        self.finish(block, key);
    }
}
