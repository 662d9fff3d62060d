//! Plainly counted paths: those of the particles of `simulate`.

use rayon::prelude::*;

use super::snapshots::Snapshot;
use super::{Histories, Keep, Statistics};
use crate::Result;
use crate::monte_carlo::motion::paths::{Path, Paths, trace};
use crate::monte_carlo::{Block, Key, Purpose, Sampling};
use crate::physics::Channel;
use crate::progress::Monitor;

/// A thread takes blocks with about so many states at a time.
const STATES_IN_A_TASK: usize = 1 << 17;

/// What became of some blocks.
struct Traced {
    /// The selected paths of each block that has any.
    paths: Vec<Paths>,
    /// The place of each of those among the particles of the blocks.
    places: Vec<usize>,
    particles: usize,
    snapshots: Vec<Snapshot>,
}

impl Histories {
    /// The part of the followed hadrons that the selection takes, from a trial with about so many particles.
    pub(super) fn selected_part(&self, particles: u64, monitor: &Monitor) -> Result<f64> {
        let layout = &self.plan.layout;
        let blocks = self.channels.iter().zip(&layout.shares).flat_map(|(&channel, &share)| {
            let key = Key { purpose: Purpose::Pilot, ..self.plan.key(channel, 0) };
            Block::split(key, (share as f64 * particles as f64 / layout.particles() as f64).ceil() as u64)
        });
        let count = |(key, len): (Key, usize)| {
            monitor.working()?;
            let (mut block, selection) = (Block::new(), self.selection(key.channel));
            self.dynamics_of(key.channel).sample(&mut block, key, len, Sampling::Independent);
            let laboratory = |lane: usize| selection.direction * f64::from(block.y[lane]) + selection.shift;
            Ok((0..len).filter(|&lane| selection.admits(block.h[lane].into(), laboratory(lane))).count())
        };
        let selected: usize = blocks.collect::<Vec<_>>().into_par_iter().map(count).sum::<Result<usize>>()?;
        Ok(selected as f64 / particles as f64)
    }

    fn trace(&self, channel: Channel, blocks: &[(Key, usize)], monitor: &Monitor) -> Result<Traced> {
        let (selection, camera) = (self.selection(channel), self.camera(channel));
        let snapshots = vec![Snapshot::default(); self.watch.times.len()];
        let mut traced = Traced { paths: Vec::new(), places: Vec::new(), particles: 0, snapshots };
        for &(key, len) in blocks {
            monitor.working()?;
            let all = trace(self.dynamics_of(channel), key, len, selection.direction, &self.watch);
            let end = &all.states[all.states.len() - 1];
            let is_selected =
                |lane: &usize| !self.is_cut() || selection.admits(end.h[*lane].into(), end.y[*lane].into());
            let lanes: Vec<usize> = (0..len).filter(is_selected).collect();
            let selected = match lanes.len() {
                0 => None,
                count if count == len => Some(all),
                _ => Some(Paths::new(
                    &lanes.iter().map(|&lane| all.path(lane)).collect::<Vec<Path>>(),
                    self.watch.positions,
                )),
            };
            if let Some(paths) = &selected {
                camera.add(paths, &mut traced.snapshots);
            }
            traced.paths.extend(selected);
            traced.places.extend(lanes.into_iter().map(|lane| traced.particles + lane));
            traced.particles += len;
        }
        Ok(traced)
    }

    /// The blocks of one channel's particles, divided into tasks.
    fn tasks(&self, share: usize) -> impl Iterator<Item = Vec<(Key, usize)>> {
        let (layout, channel) = (&self.plan.layout, self.channels[share]);
        let of_replica =
            move |replica| Block::split(self.plan.key(channel, replica), layout.part(share, &(replica..replica + 1)));
        let mut blocks = (0..layout.replicas).flat_map(of_replica);
        std::iter::from_fn(move || {
            let (mut task, mut states) = (Vec::new(), 0);
            while let Some(block) = (states < STATES_IN_A_TASK).then(|| blocks.next()).flatten() {
                states += block.1 * self.watch.times.len();
                task.push(block);
            }
            (!task.is_empty()).then_some(task)
        })
    }

    /// Each channel hands out its part of the paths, by its particles. A path's number is that of its particle.
    pub(super) fn count(&self, keep: Keep, monitor: &Monitor) -> Result<Vec<Statistics>> {
        let (layout, mut done, mut all) = (&self.plan.layout, 0, Vec::new());
        let paths = self.paths.unwrap_or(Self::DEFAULT_PATHS).min(layout.particles());
        let paths_before =
            |particles: u64| (u128::from(paths) * u128::from(particles) / u128::from(layout.particles())) as u64;
        for (share, &channel) in self.channels.iter().enumerate() {
            let mut statistics = Statistics::new(channel, self.watch.times.len());
            statistics.simulated = layout.shares[share];
            statistics.unit = (statistics.simulated.max(1) as f64).recip();
            let quota = paths_before(done + statistics.simulated) - paths_before(done);
            let mut tasks = self.tasks(share).peekable();
            while tasks.peek().is_some() {
                let batch: Vec<_> = tasks.by_ref().take(4 * rayon::current_num_threads()).collect();
                let traced = batch.par_iter().with_max_len(1).map(|blocks| self.trace(channel, blocks, monitor));
                for Traced { paths, places, particles, snapshots } in traced.collect::<Result<Vec<_>>>()? {
                    let each = paths.iter().flat_map(|paths| (0..paths.count()).map(|lane| paths.path(lane)));
                    for (path, place) in each.zip(places).take(quota.saturating_sub(statistics.selected) as usize) {
                        keep(done + place as u64, channel, &path)?;
                    }
                    statistics.add(&paths, &snapshots);
                    done += particles as u64;
                }
                monitor.done(done as f64 / layout.particles() as f64)?;
            }
            all.push(statistics);
        }
        Ok(all)
    }
}
