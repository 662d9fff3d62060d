//! Functions of (h, y) that a result shows: the force of an equilibrium, and the density of a channel.

use std::sync::Arc;

use rayon::prelude::*;

use crate::Result;
use crate::grid::{Mesh, Solution};
use crate::physics::{Cache, Channel, Model, Relaxation};
use crate::progress::Monitor;

/// The force −∇Φ of one channel's equilibrium.
#[derive(Debug, Clone, PartialEq)]
pub struct Forces {
    pub channel: Channel,
    /// Each point has h, the laboratory's y, −∂Φ/∂h and −∂Φ/∂y.
    pub points: Vec<[f64; 4]>,
}

impl Forces {
    /// Takes the first channel that has hadrons.
    pub fn new(model: &Model) -> Result<Self> {
        let channel = model.leaders()[0];
        let relaxation = Cache::default().relaxation(model.process(channel))?;
        let (setting, direction) = (relaxation.process.setting, model.source(channel).direction);
        let reach = setting.flow_rapidity.round() + 4.0;
        let [low, high] =
            if relaxation.equilibrium.is_thermal() { [-reach, reach] } else { relaxation.rapidity_range(5.0) };
        let tenths = (10.0 * low).round() as i32..=(10.0 * high).round() as i32;
        let places = (1..=4).flat_map(|h| tenths.clone().map(move |y| (f64::from(h), f64::from(y) / 10.0)));
        let point = |(h, y): (f64, f64)| {
            let [along_h, along_y] = relaxation.equilibrium.force(h, y);
            [h, direction * y + model.laboratory_centre(), along_h, direction * along_y]
        };
        // Where the equilibrium is zero there is no force.
        Ok(Self { channel, points: places.map(point).filter(|point| point.iter().all(|x| x.is_finite())).collect() })
    }
}

/// The density f(h, y) of one channel at one time, at the centres of square cells.
#[derive(Debug, Clone, PartialEq)]
pub struct Snapshot {
    pub channel: Channel,
    pub delta: f64,
    /// Each point has h, the laboratory's y, and f.
    pub points: Vec<[f64; 3]>,
}

impl Snapshot {
    /// Solves for every channel that has hadrons, at the time `delta`.
    pub fn all(model: &Model, delta: f64, resolution: f64, monitor: &Monitor) -> Result<Vec<Self>> {
        let relaxations = Cache::default().relaxations(model)?;
        let filled = model.channels().into_iter().filter_map(|channel| Some((channel, model.process_index(channel)?)));
        let one = |(channel, process): (Channel, usize)| {
            Self::new(model, channel, &relaxations[process], delta, resolution, monitor)
        };
        filled.collect::<Vec<_>>().into_par_iter().with_max_len(1).map(one).collect()
    }

    fn new(
        model: &Model,
        channel: Channel,
        relaxation: &Arc<Relaxation>,
        delta: f64,
        resolution: f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        /// The table ends where the density has fallen by e to minus this.
        const FALL: f64 = 12.0;
        let Relaxation { start, equilibrium, .. } = &**relaxation;
        let width = if equilibrium.widths()[0] < 0.2 { 0.05 } else { 0.1 };
        let centres = |low: f64, high: f64| {
            ((low / width).floor() as i32..(high / width).ceil() as i32).map(move |i| (f64::from(i) + 0.5) * width)
        };
        let (shift, direction) = (model.laboratory_centre(), model.source(channel).direction);
        let [a, b] = relaxation.rapidity_range(FALL).map(|y| shift + direction * y);
        let rapidities = centres(a.min(b), a.max(b));
        let own: Vec<f64> = rapidities.clone().map(|y| (y - shift) * direction).collect();
        // In the instant limit H jumps to equilibrium just after δ = 0.
        let solve = || Solution::new(relaxation.clone(), Mesh::new(relaxation, resolution), delta, monitor);
        let solution = (delta > 0.0).then(solve).transpose()?;
        let (initial, norm) = (start.rows(&own), start.norm());
        let mut points = Vec::new();
        for h in centres(0.0, start.highest_at_centre.max(relaxation.transverse_reach(FALL, 20.0))) {
            let at_start = || initial.at(h).into_iter().map(|f| f / norm).collect();
            let values = solution.as_ref().map_or_else(at_start, |solution| solution.density(h, &own));
            points.extend(rapidities.clone().zip(values).map(|(y, f)| [h, y, f]));
        }
        Ok(Self { channel, delta, points })
    }
}
