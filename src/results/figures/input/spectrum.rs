//! Tables of bins: `dndeta.csv`, `pt_eta.csv` and those under `compare/`.

use super::bin::{Bin, BinColumns};
use super::table::{Line, Table};
use crate::Result;
use crate::results::schema::{Channel, column};
use crate::spectrum::Axis;

#[derive(Clone, Copy)]
pub struct Measured {
    pub value: f64,
    pub error: f64,
    /// Where χ² uses the row, its share of that.
    pub pull: f64,
    /// Whether that is not (value − model) / error.
    pub is_decorrelated: bool,
    pub used: bool,
}

impl Measured {
    fn read(line: &Line, [value, error, pull, used]: [usize; 4], share: Option<usize>) -> Result<Option<Self>> {
        if line.text(value).is_empty() {
            return Ok(None);
        }
        let (value, error, pull) = (line.number(value)?, line.number(error)?, line.number(pull)?);
        let used = line.number(used)? != 0.0;
        let share = share.filter(|_| used).map_or(Ok(pull), |column| line.number(column))?;
        let is_decorrelated = (share - pull).abs() > 1e-6 * pull.abs().max(1.0);
        Ok(Some(Self { value, error, pull: share, is_decorrelated, used }))
    }
}

pub struct Row {
    pub bin: Bin,
    /// NaN where no particle reached the bin: the model is unknown there, not zero.
    pub model: f64,
    pub band: Option<f64>,
    pub measured: Option<Measured>,
    /// One for each of the spectrum's channels.
    pub parts: Vec<f64>,
}

pub struct Spectrum {
    pub channels: Vec<Channel>,
    pub rows: Vec<Row>,
}

impl Spectrum {
    /// Of the result's `channels` it has those for which the table has a column.
    pub(super) fn read(table: Table, channels: &[Channel]) -> Result<Self> {
        let axis = if table.find(column::edges(Axis::Y)[0]).is_some() { Axis::Y } else { Axis::Eta };
        let bins = BinColumns::new(&table, column::edges(axis))?;
        let [model] = table.require([column::MODEL])?;
        let measured = table.optional(column::MEASURED)?;
        let [band, unreached, share] =
            [column::BAND, column::UNREACHED, column::DECORRELATED_PULL].map(|name| table.find(name));
        let found = |channel: &Channel| Some((table.find(&channel.column())?, channel.clone()));
        let (parts, channels): (Vec<usize>, _) = channels.iter().filter_map(found).unzip();
        let rows = table.collect(|line| {
            let (model, unreached) = (line.number(model)?, unreached.is_some_and(|column| line.text(column) == "1"));
            Ok(Row {
                bin: bins.read(line, axis)?,
                model: if unreached { f64::NAN } else { model },
                band: band.map(|column| line.number(column)).transpose()?,
                measured: measured.map_or(Ok(None), |columns| Measured::read(line, columns, share))?,
                parts: parts.iter().map(|&column| line.number(column)).collect::<Result<_>>()?,
            })
        })?;
        Ok(Self { channels, rows })
    }
}
