//! Tables of functions of (h, y).

use rayon::prelude::*;

use super::{channel_cells, csv, digits, names};
use crate::Result;
use crate::progress::Monitor;

use crate::grid::{Mesh, Solution};
use crate::physics::{Channel, Equilibrium, Fireballs, InitialState, Model, Source, Survey};
use crate::results::Draft;

/// −∇Φ of the first species of the central source.
pub fn drift(model: &Model) -> Vec<u8> {
    let channel = Channel { source: Source::Gg, species: 0 };
    let equilibrium = Equilibrium::new(&model.process(channel));
    let reach = 10 * (equilibrium.flow_rapidity.round() as i32 + 4);
    let places = (1..=4).flat_map(|h| (-reach..=reach).map(move |y| (f64::from(h), f64::from(y) / 10.0)));
    let row = |(h, y): (f64, f64)| {
        let numbers = [h, y + model.laboratory_centre()]
            .into_iter()
            .chain(equilibrium.force(h, y))
            .map(|number| digits((number * 1e5).round() / 1e5, 7));
        channel_cells(model, channel).into_iter().chain(numbers).collect()
    };
    csv(&names("source,species,h,y,minus_dphi_dh,minus_dphi_dy"), places.map(row))
}

/// The rows of one channel at one time: f(h, y) at the centres of square cells.
fn density(
    model: &Model,
    channel: Channel,
    equilibrium: &Equilibrium,
    delta: f64,
    resolution: f64,
    monitor: &Monitor,
) -> Result<String> {
    let process = model.process(channel);
    let (state, width) =
        (InitialState::new(&process), if equilibrium.fireball.thermal_width < 0.2 { 0.05 } else { 0.1 });
    let centres = |low: f64, high: f64| {
        ((low / width).floor() as i32..(high / width).ceil() as i32).map(move |i| (f64::from(i) + 0.5) * width)
    };
    let (y_max, shift, norm) = (equilibrium.rapidity_reach(&process, 12.0), model.laboratory_centre(), state.norm());
    let rapidities = centres(shift - y_max, shift + y_max);
    let ys: Vec<f64> = rapidities.clone().map(|y| (y - shift) * channel.source.direction()).collect();
    // In the instant limit H jumps to equilibrium just after δ = 0.
    let mesh = Mesh::new(&process, equilibrium, &Survey::new(&process, equilibrium)?, resolution);
    let solution =
        (delta > 0.0).then(|| Solution::new(&process, equilibrium.clone(), mesh, delta, monitor)).transpose()?;
    let (names, mut text) = (channel_cells(model, channel).join(","), String::new());
    for h in centres(0.0, state.central_limit().max(equilibrium.transverse_reach(12.0, 20.0))) {
        let values = solution.as_ref().map_or_else(
            || ys.iter().map(|&y| state.density(h, y) / norm).collect(),
            |solution| solution.density(h, &ys),
        );
        for (y, f) in rapidities.clone().zip(values) {
            text.extend([&names, ",", &[delta, h, y, f].map(|x| digits(x, 6)).join(","), "\n"]);
        }
    }
    Ok(text)
}

pub fn write_density(
    draft: &mut Draft,
    model: &Model,
    times: &[f64],
    resolution: f64,
    monitor: &Monitor,
) -> Result<()> {
    let equilibria = Fireballs::default().equilibria(&model.processes());
    draft.stream("density.csv", |write| {
        write(b"source,species,delta,h,y,density\n")?;
        for &delta in times {
            let rows = |channel| {
                density(model, channel, &equilibria[model.process_index(channel)], delta, resolution, monitor)
            };
            let all: Vec<String> = model.channels().into_par_iter().with_max_len(1).map(rows).collect::<Result<_>>()?;
            all.iter().try_for_each(|rows| write(rows.as_bytes()))?;
        }
        Ok(())
    })
}
