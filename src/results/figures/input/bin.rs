//! The bin of a table's row.

use super::table::{Line, Table};
use crate::Result;
use crate::results::schema::column;
use crate::spectrum::{Axis, Sign};

/// Its ends are whatever numbers the file has, in any order.
#[derive(Clone, Copy)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub(super) fn read(line: &Line, [low, high]: [usize; 2]) -> Result<Self> {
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

/// The hadrons that a bin counts. The default is all charged ones.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Hadrons {
    pub species: Option<String>,
    pub sign: Sign,
}

impl Hadrons {
    pub fn are_all(&self) -> bool {
        *self == Self::default()
    }

    /// The name of a figure of these hadrons, such as `dndy_proton_net`.
    pub fn figure_name(&self, stem: &str) -> String {
        let sign = (self.sign != Sign::Sum).then(|| self.sign.name());
        [Some(stem), self.species.as_deref(), sign].into_iter().flatten().collect::<Vec<_>>().join("_")
    }
}

pub struct Bin {
    pub axis: Axis,
    pub rapidity: Interval,
    pub pt: Option<Interval>,
    pub hadrons: Hadrons,
}

impl Bin {
    /// The range in the variable that its spectrum is drawn against: pT if it has one.
    pub fn span(&self) -> Interval {
        self.pt.unwrap_or(self.rapidity)
    }

    /// What the bins of one pT spectrum share.
    pub fn window(&self) -> (Axis, [u64; 2], &Hadrons) {
        (self.axis, self.rapidity.key(), &self.hadrons)
    }
}

/// Where a table has the columns of its bins.
pub struct BinColumns {
    rapidity: [usize; 2],
    pt: Option<[usize; 2]>,
    species: Option<usize>,
    sign: Option<usize>,
}

impl BinColumns {
    pub fn new(table: &Table, rapidity: [&str; 2]) -> Result<Self> {
        Ok(Self {
            pt: table.optional(column::PT_EDGES)?,
            rapidity: table.require(rapidity)?,
            species: table.find(column::SPECIES),
            sign: table.find(column::SIGN),
        })
    }

    pub fn read(&self, line: &Line, axis: Axis) -> Result<Bin> {
        let is_filled = |column: &usize| !line.text(*column).is_empty();
        let pt = self.pt.filter(|[low, _]| is_filled(low));
        let sign = self.sign.filter(is_filled).map(|column| line.choice(column, &Sign::ALL.map(Sign::name)));
        Ok(Bin {
            axis,
            rapidity: Interval::read(line, self.rapidity)?,
            pt: pt.map(|columns| Interval::read(line, columns)).transpose()?,
            hadrons: Hadrons {
                species: self.species.filter(is_filled).map(|column| line.text(column).to_owned()),
                sign: sign.transpose()?.map_or(Sign::Sum, |index| Sign::ALL[index]),
            },
        })
    }
}
