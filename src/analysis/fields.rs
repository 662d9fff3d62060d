//! Functions of (h, y) that a result shows: the force of an equilibrium, and the density of a channel.

use rayon::prelude::*;

use crate::Result;
use crate::grid::{Mesh, Solution};
use crate::physics::{Cache, Channel, Equilibrium, InitialState, Model, Survey};
use crate::progress::Monitor;

/// The force −∇Φ of one channel's equilibrium.
#[derive(Debug, Clone, PartialEq)]
pub struct Forces {
    pub channel: Channel,
    /// Each point has h, the laboratory's y, −∂Φ/∂h and −∂Φ/∂y.
    pub points: Vec<[f64; 4]>,
}

impl Forces {
    /// Takes the first species of the central source.
    pub fn new(model: &Model) -> Result<Self> {
        let channel = Channel { source: 0, species: 0 };
        let equilibrium = Equilibrium::new(&model.process(channel));
        let reach = 10 * (equilibrium.flow_rapidity.round() as i32 + 4);
        let places = (1..=4).flat_map(|h| (-reach..=reach).map(move |y| (f64::from(h), f64::from(y) / 10.0)));
        let point = |(h, y): (f64, f64)| {
            let [along_h, along_y] = equilibrium.force(h, y);
            [h, y + model.laboratory_centre(), along_h, along_y]
        };
        Ok(Self { channel, points: places.map(point).collect() })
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
    /// Solves for every channel at the time `delta`.
    pub fn all(model: &Model, delta: f64, resolution: f64, monitor: &Monitor) -> Result<Vec<Self>> {
        let equilibria = Cache::default().equilibria(&model.processes());
        let one =
            |channel| Self::new(model, channel, &equilibria[model.process_index(channel)], delta, resolution, monitor);
        model.channels().into_par_iter().with_max_len(1).map(one).collect()
    }

    fn new(
        model: &Model,
        channel: Channel,
        equilibrium: &Equilibrium,
        delta: f64,
        resolution: f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let process = model.process(channel);
        let state = InitialState::new(&process);
        let width = if equilibrium.fireball.thermal_width < 0.2 { 0.05 } else { 0.1 };
        let centres = |low: f64, high: f64| {
            ((low / width).floor() as i32..(high / width).ceil() as i32).map(move |i| (f64::from(i) + 0.5) * width)
        };
        let (y_max, shift, norm) =
            (equilibrium.rapidity_reach(&process, 12.0), model.laboratory_centre(), state.norm());
        let rapidities = centres(shift - y_max, shift + y_max);
        let ys: Vec<f64> = rapidities.clone().map(|y| (y - shift) * model.source(channel).direction).collect();
        // In the instant limit H jumps to equilibrium just after δ = 0.
        let mesh = Mesh::new(&process, equilibrium, &Survey::new(&process, equilibrium)?, resolution);
        let solution =
            (delta > 0.0).then(|| Solution::new(&process, equilibrium.clone(), mesh, delta, monitor)).transpose()?;
        let mut points = Vec::new();
        for h in centres(0.0, state.central_limit().max(equilibrium.transverse_reach(12.0, 20.0))) {
            let values = solution.as_ref().map_or_else(
                || ys.iter().map(|&y| state.density(h, y) / norm).collect(),
                |solution| solution.density(h, &ys),
            );
            points.extend(rapidities.clone().zip(values).map(|(y, f)| [h, y, f]));
        }
        Ok(Self { channel, delta, points })
    }
}
