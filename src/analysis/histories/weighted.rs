//! Weighted paths of a rare selection. Each channel gets replicas until it has its part of the effective paths.

use rayon::prelude::*;

use super::snapshots::Snapshot;
use super::{Histories, Keep, Statistics};
use crate::Result;
use crate::monte_carlo::motion::paths::{Path, Paths};
use crate::monte_carlo::{Conditioned, Key, Purpose};
use crate::progress::Monitor;

/// A channel with a larger part of the selected hadrons gets at least so many effective paths.
const NOTICEABLE: f64 = 1e-4;
const FEWEST_PATHS: f64 = 100.0;
/// For each effective path that is wanted, a run gives up after so many whole ways of one particle.
const PATIENCE: f64 = 1000.0;
/// A channel that has found nothing in so many replicas is given up.
const HOPELESS: u64 = 32;

/// One channel's replicas.
struct Search<'a> {
    /// There is none if no particle can end in the selection.
    conditioned: Option<Conditioned<'a>>,
    statistics: Statistics,
    paths: Vec<Paths>,
    replicas: u64,
    /// The work so far, in whole ways of one particle.
    cost: f64,
}

impl Histories {
    fn search(&self, share: usize, monitor: &Monitor) -> Result<Search<'_>> {
        let channel = self.channels[share];
        let (dynamics, key) = (self.dynamics_of(channel), self.plan.key(channel, 0));
        let conditioned = Conditioned::new(dynamics, &self.watch, self.selection(channel), key, monitor)?;
        let statistics = Statistics::new(channel, self.watch.times.len());
        Ok(Search { conditioned, statistics, paths: Vec::new(), replicas: 0, cost: 0.0 })
    }

    /// Gives each search so many more replicas.
    fn extend(&self, searches: &mut [Search], more: &[u64], monitor: &Monitor) -> Result<()> {
        let of_search = |(index, search): (usize, &Search)| {
            let (first, count) = (search.replicas, if search.conditioned.is_some() { more[index] } else { 0 });
            (first..first + count).map(move |replica| (index, replica))
        };
        let tasks: Vec<(usize, u64)> = searches.iter().enumerate().flat_map(of_search).collect();
        for batch in tasks.chunks(16 * rayon::current_num_threads()) {
            let run = |&(index, replica): &(usize, u64)| {
                let (channel, conditioned) =
                    (searches[index].statistics.channel, searches[index].conditioned.as_ref()?);
                let key = Key { purpose: Purpose::Selection, ..self.plan.key(channel, replica) };
                Some(conditioned.replica(key, monitor).map(|replica| {
                    let (camera, mut snapshots) =
                        (self.camera(channel), vec![Snapshot::default(); self.watch.times.len()]);
                    replica.paths.iter().for_each(|paths| camera.add(paths, &mut snapshots));
                    (index, conditioned.unit(), replica, snapshots)
                }))
            };
            let done: Vec<_> = batch.par_iter().with_max_len(1).filter_map(run).collect::<Result<_>>()?;
            for (index, unit, replica, snapshots) in done {
                let Search { statistics, paths, replicas, cost, .. } = &mut searches[index];
                *replicas += 1;
                *cost += replica.cost;
                statistics.add(&replica.paths, &snapshots);
                statistics.simulated += replica.families;
                statistics.unit = unit / *replicas as f64;
                paths.extend(replica.paths);
            }
            let effective = self.effective_paths(searches.iter().map(|search| &search.statistics));
            monitor.done((effective / self.effective).min(1.0))?;
        }
        Ok(())
    }

    /// The replicas that each search seems still to need. An early guess is poor, so none grows more than fourfold.
    fn needed(&self, searches: &[Search]) -> Vec<u64> {
        // A channel that has found nothing yet counts by what its trial run says.
        let hadrons = |Search { statistics, conditioned, .. }: &Search| {
            let guess = conditioned.as_ref().map_or(0.0, |conditioned| conditioned.guess);
            self.model.hadrons(statistics.channel)
                * if statistics.selected > 0 { statistics.probability()[0] } else { guess }
        };
        let total: f64 = searches.iter().map(hadrons).sum();
        let needed = |search: &Search| {
            let (part, effective) = (hadrons(search) / total, search.statistics.effective());
            let fewest = if part > NOTICEABLE { FEWEST_PATHS.min(self.effective) } else { 0.0 };
            let wanted = (1.02 * self.effective * part).max(fewest);
            if effective >= wanted || wanted < 1.0 || (effective == 0.0 && search.replicas >= HOPELESS) {
                return 0;
            }
            (search.replicas as f64 * (1.03 * wanted / effective - 1.0).min(3.0)).ceil() as u64
        };
        searches.iter().map(needed).collect()
    }

    /// Each channel hands out the same part of its paths, whose weights add up to its selected hadrons.
    pub(super) fn weigh(&self, keep: Keep, monitor: &Monitor) -> Result<Vec<Statistics>> {
        let searches =
            (0..self.channels.len()).into_par_iter().with_max_len(1).map(|share| self.search(share, monitor));
        let mut searches: Vec<Search> = searches.collect::<Result<_>>()?;
        let mut more = vec![2; searches.len()];
        let patience = PATIENCE * self.effective.max(1000.0);
        while more.iter().any(|&count| count > 0) && searches.iter().map(|search| search.cost).sum::<f64>() < patience {
            self.extend(&mut searches, &more, monitor)?;
            more = self.needed(&searches);
        }

        let found: u64 = searches.iter().map(|search| search.statistics.selected).sum();
        let written = self.paths_asked.unwrap_or(Self::MOST_AUTOMATIC_ROWS / self.watch.times.len() as u64).min(found);
        let (mut before, mut id) = (0, 0);
        for Search { statistics, paths, .. } in searches.iter().filter(|search| search.statistics.selected > 0) {
            let quota = (written * (before + statistics.selected) / found - written * before / found) as usize;
            let weight: f64 = paths.iter().flat_map(|paths| &paths.weights).take(quota).sum();
            let hadrons = self.model.hadrons(statistics.channel) * statistics.probability()[0];
            for path in paths.iter().flat_map(|paths| (0..paths.count()).map(|lane| paths.path(lane))).take(quota) {
                keep(id, statistics.channel, &Path { weight: path.weight * hadrons / weight, ..path })?;
                id += 1;
            }
            before += statistics.selected;
        }
        Ok(searches.into_iter().map(|search| search.statistics).collect())
    }
}
