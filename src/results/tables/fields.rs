//! Tables of functions of (h, y).

use super::cells::{channel_cells, csv, digits};
use crate::Result;
use crate::analysis::{Forces, Snapshot};
use crate::physics::Model;
use crate::results::Draft;
use crate::results::schema::{column, file};

pub fn drift(model: &Model, forces: &Forces) -> Vec<u8> {
    let row = |point: &[f64; 4]| {
        let numbers = point.map(|number| digits((number * 1e5).round() / 1e5, 7));
        channel_cells(model, forces.channel).into_iter().chain(numbers).collect()
    };
    csv(&column::DRIFT, forces.points.iter().map(row))
}

/// `times` gives every channel's snapshot for one time after the other, so that only one time is in memory.
pub fn write_density(
    draft: &mut Draft,
    model: &Model,
    times: impl Iterator<Item = Result<Vec<Snapshot>>>,
) -> Result<()> {
    draft.stream(file::DENSITY, |write| {
        write((column::DENSITY.join(",") + "\n").as_bytes())?;
        for snapshots in times {
            for Snapshot { channel, delta, points } in snapshots? {
                let names = channel_cells(model, channel).join(",");
                let mut text = String::new();
                for [h, y, f] in points {
                    text.extend([&names, ",", &[delta, h, y, f].map(|x| digits(x, 6)).join(","), "\n"]);
                }
                write(text.as_bytes())?;
            }
        }
        Ok(())
    })
}
