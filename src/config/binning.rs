//! The bins of the three tables that every run writes.
//!
//! Stored shards rely on what `auto` means, so it must not change.

use toml::Value;

use super::keys::{self, Key};
use super::store::Config;
use super::value;
use crate::physics::kinematics::beam_rapidity;
use crate::spectrum::{Axis, Bin, Interval};
use crate::{Error, Result};

/// Bins times channels. It keeps a run's memory small.
const MOST_VALUES: usize = 2_000_000;

/// Edges are rounded, so that 0.3 is not written as 0.30000000000000004.
fn equal_edges(low: f64, high: f64, count: usize) -> Vec<f64> {
    (0..=count).map(|i| ((low + (high - low) * i as f64 / count as f64) * 1e9).round() / 1e9 + 0.0).collect()
}

fn automatic_pt() -> Vec<f64> {
    let tail = [2.25, 2.5, 2.75, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0, 10.0, 13.0, 16.0, 20.0, 25.0, 32.0, 40.0, 50.0];
    equal_edges(0.0, 0.5, 10).into_iter().chain(equal_edges(0.6, 2.0, 14)).chain(tail).collect()
}

#[doc(hidden)]
impl Config {
    fn intervals(&self, key: Key, automatic: impl Fn() -> Vec<f64>) -> Vec<Interval> {
        let edges = match self.value(key) {
            Value::Array(_) => self.reals(key),
            Value::Table(table) => {
                let field = |name: &str| value::real(&table[name]).unwrap_or_default();
                equal_edges(field("low"), field("high"), field("count") as usize)
            }
            _ => automatic(),
        };
        edges.windows(2).map(|pair| Interval::new(pair[0], pair[1])).collect()
    }

    /// The bins of dN/dη, of d²N/dpT dη and of dN/dy. Automatic ones move with the laboratory, by whole bins.
    pub fn bins(&self) -> Result<[Vec<Bin>; 3]> {
        let reach = beam_rapidity(self.number(keys::SQRT_S_NN.name)?).round();
        let shift = self.number(keys::RAPIDITY_SHIFT.name)?;
        let automatic = |reach: f64, width: f64| {
            let middle = (shift / width).round() * width;
            equal_edges(middle - reach, middle + reach, (2.0 * reach / width) as usize)
        };
        let [eta, y] = [keys::ETA, keys::Y].map(|key| self.intervals(key, || automatic(reach + 2.0, 0.25)));
        let joint_eta = self.intervals(keys::JOINT_ETA, || automatic(reach, 0.5));
        let pt = self.intervals(keys::PT, automatic_pt);
        let measured: usize = self.data.iter().map(|data| data.set.points.len()).sum();
        let bins = eta.len() + joint_eta.len() * pt.len() + measured;
        let sources = 3 + self.sources.iter().map(|own| 1 + usize::from(own.flag("mirror"))).sum::<usize>();
        let most = MOST_VALUES / (sources * self.species.len());
        if bins.max(y.len()) > most {
            let bins = bins.max(y.len());
            let cause = format!(
                "{bins} bins would not fit in memory, which is kept to {most} bins for these sources and species"
            );
            return Err(Error::new(
                cause,
                "give fewer in binning.eta, binning.y, binning.joint_eta, binning.pt or the data sets",
            ));
        }
        let joint = joint_eta.iter().flat_map(|&eta| pt.iter().map(move |&pt| Bin::new(Axis::Eta, eta, Some(pt))));
        let along = |axis, ranges: &[Interval]| ranges.iter().map(|&range| Bin::new(axis, range, None)).collect();
        Ok([along(Axis::Eta, &eta), joint.collect(), along(Axis::Y, &y)])
    }
}
