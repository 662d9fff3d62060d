//! Tables of bins: `dndeta.csv`, `pt_eta.csv` and those under `compare/`.

use super::SOURCES;
use super::table::{Line, Table};
use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rapidity {
    Eta,
    Y,
}

#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    fn read(line: &Line, [low, high]: [usize; 2]) -> Result<Self> {
        Ok(Self { low: line.number(low)?, high: line.number(high)? })
    }

    pub fn centre(self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub fn edges(self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// Equal for equal intervals, so that rows can be grouped.
    pub fn key(self) -> [u64; 2] {
        self.edges().map(f64::to_bits)
    }
}

pub struct Bin {
    pub axis: Rapidity,
    pub rapidity: Interval,
    pub pt: Option<Interval>,
    /// Empty for all charged hadrons.
    pub species: String,
}

impl Bin {
    /// The range in the variable that its spectrum is drawn against: pT if it has one.
    pub fn span(&self) -> Interval {
        self.pt.unwrap_or(self.rapidity)
    }

    /// What the bins of one pT spectrum share.
    pub fn window(&self) -> (Rapidity, [u64; 2], &str) {
        (self.axis, self.rapidity.key(), &self.species)
    }
}

pub struct BinColumns {
    rapidity: [usize; 2],
    pt: Option<[usize; 2]>,
    species: Option<usize>,
}

impl BinColumns {
    pub fn new(table: &Table, rapidity: [&str; 2]) -> Result<Self> {
        let pt = table.optional(["pt_low", "pt_high"])?;
        Ok(Self { rapidity: table.require(rapidity)?, pt, species: table.find("species") })
    }

    pub fn read(&self, line: &Line, axis: Rapidity) -> Result<Bin> {
        let pt = self.pt.filter(|&[low, _]| !line.text(low).is_empty());
        Ok(Bin {
            axis,
            rapidity: Interval::read(line, self.rapidity)?,
            pt: pt.map(|columns| Interval::read(line, columns)).transpose()?,
            species: self.species.map_or("", |column| line.text(column)).to_owned(),
        })
    }
}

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

pub struct Channel {
    pub source: String,
    pub species: String,
}

pub struct Spectrum {
    pub channels: Vec<Channel>,
    pub rows: Vec<Row>,
}

impl Spectrum {
    pub(super) fn read(table: Table) -> Result<Self> {
        let (axis, edges) = match table.find("y_low") {
            Some(_) => (Rapidity::Y, ["y_low", "y_high"]),
            None => (Rapidity::Eta, ["eta_low", "eta_high"]),
        };
        let (bins, [model]) = (BinColumns::new(&table, edges)?, table.require(["model"])?);
        let measured = table.optional(["value", "error", "pull", "used"])?;
        let [band, unreached, share] = ["band", "unreached", "decorrelated_pull"].map(|name| table.find(name));
        let channel = |(column, name): (usize, &str)| {
            let (source, species) = name.split_once('_').filter(|(source, _)| SOURCES.contains(source))?;
            Some((column, Channel { source: source.to_owned(), species: species.to_owned() }))
        };
        let (parts, channels): (Vec<usize>, _) = table.names().enumerate().filter_map(channel).unzip();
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
