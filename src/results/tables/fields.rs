//! Tables of functions of (h, y).

use super::{channel_cells, csv, digits, names};
use crate::Result;
use crate::analysis::{Forces, Snapshot};
use crate::physics::Model;
use crate::progress::Monitor;
use crate::results::Draft;

pub fn drift(model: &Model, forces: &Forces) -> Vec<u8> {
    let row = |point: &[f64; 4]| {
        let numbers = point.map(|number| digits((number * 1e5).round() / 1e5, 7));
        channel_cells(model, forces.channel).into_iter().chain(numbers).collect()
    };
    csv(&names("source,species,h,y,minus_dphi_dh,minus_dphi_dy"), forces.points.iter().map(row))
}

pub fn write_density(
    draft: &mut Draft,
    model: &Model,
    times: &[f64],
    resolution: f64,
    monitor: &Monitor,
) -> Result<()> {
    draft.stream("density.csv", |write| {
        write(b"source,species,delta,h,y,density\n")?;
        for &delta in times {
            for Snapshot { channel, delta, points } in Snapshot::all(model, delta, resolution, monitor)? {
                let (names, mut text) = (channel_cells(model, channel).join(","), String::new());
                for [h, y, f] in points {
                    text.extend([&names, ",", &[delta, h, y, f].map(|x| digits(x, 6)).join(","), "\n"]);
                }
                write(text.as_bytes())?;
            }
        }
        Ok(())
    })
}
