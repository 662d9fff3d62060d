//! Rows in the project's form that may still lack a window or an error, and the choices that complete them.

use std::f64::consts::TAU;

use super::choices::Request;
use super::labels::particle::ALL;
use super::limits::{clipped, on_line, quoted};
use super::number::{is_blank, shortest};
use super::{Choices, Frame, Observable, counted, delimited};
use crate::physics::kinematics::beam_rapidity;
use crate::spectrum::{Axis, Bin, DataSet, ErrorParts, Interval, Measured, Point, Sign, StatedCollision};
use crate::{Error, Result};

/// A data set, and what its user should know of how it was read.
#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub data: DataSet,
    /// Each starts with the name of the file.
    pub notices: Vec<String>,
}

/// What a calculation gives for one bin.
#[derive(Debug, Clone, PartialEq)]
pub struct ModelRow {
    pub bin: Bin,
    pub model: f64,
    pub model_error: Option<f64>,
    /// From a fit's covariance.
    pub band: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Row {
    pub line: usize,
    pub axis: Axis,
    pub frame: Frame,
    pub rapidity: Option<Interval>,
    pub pt: Option<Interval>,
    pub species: Option<String>,
    pub sign: Sign,
    pub value: Option<f64>,
    pub error: Option<f64>,
    pub parts: Option<ErrorParts>,
    // Only a solution's rows have these.
    pub h: Option<Interval>,
    pub source: Option<String>,
    pub delta: Option<f64>,
}

#[derive(Default)]
pub(super) struct Sheet {
    pub comments: Vec<String>,
    pub collision: StatedCollision,
    pub notices: Vec<String>,
    /// Whether the rows' species was worked out from labels, so that `--species` may replace it.
    pub is_species_inferred: bool,
    pub rows: Vec<Row>,
}

const GIVE_WINDOW: &str = "give the one it was measured in with --eta=LOW:HIGH or --y=LOW:HIGH";

impl Row {
    /// A bin of all charged hadrons, without a value.
    pub fn new(line: usize, axis: Axis, rapidity: Option<Interval>, pt: Option<Interval>) -> Self {
        let (frame, sign) = (Frame::Laboratory, Sign::Sum);
        let (h, source, delta) = (None, None, None);
        Self {
            line,
            axis,
            frame,
            rapidity,
            pt,
            species: None,
            sign,
            value: None,
            error: None,
            parts: None,
            h,
            source,
            delta,
        }
    }

    fn lacks_error(&self) -> bool {
        self.value.is_some() && self.error.is_none_or(|error| error == 0.0)
    }

    pub fn multiply(&mut self, factor: f64) {
        self.value = self.value.map(|value| value * factor);
        self.error = self.error.map(|error| error * factor);
        let parts = self.parts.map(|parts| ErrorParts { stat: parts.stat * factor, sys: parts.sys * factor });
        self.parts = parts.filter(|parts| parts.stat > 0.0);
    }

    /// The bin in words, such as `eta -0.8 to 0.8, pT 1.5`.
    fn place(&self) -> String {
        let ranges = [(self.axis.name(), self.rapidity), ("pT", self.pt), ("h", self.h)].into_iter().filter_map(
            |(name, range)| {
                let [low, high] = [range?.low, range?.high].map(shortest);
                Some(if low == high { format!("{name} {low}") } else { format!("{name} {low} to {high}") })
            },
        );
        ranges.collect::<Vec<_>>().join(", ")
    }

    pub fn check(&self) -> Result<()> {
        let ranges = || self.rapidity.iter().chain(&self.pt).chain(&self.h);
        let parts = self.parts.into_iter().flat_map(|parts| [parts.stat, parts.sys]);
        let mut numbers = ranges().map(|range| range.width()).chain(self.value).chain(self.error).chain(parts);
        let (fault, remedy) = if ranges().any(|range| range.low > range.high) {
            ("has its edges reversed", "put the lower edge first")
        } else if self.pt.is_some_and(|pt| pt.low < 0.0) {
            ("has a negative pT", "correct the edge, or choose --as dndeta if these are bins in η")
        } else if self.h.is_some_and(|h| h.low < 0.0) {
            ("has a negative h", "leave it out: h = asinh(pT/m) starts at 0")
        } else if numbers.any(|number| !number.is_finite()) {
            ("has a number that is too large", "check the row and --scale")
        } else {
            return self.species.as_deref().map_or(Ok(()), check_species);
        };
        Err(Error::new(format!("the bin at {} {fault}", self.place()), remedy))
    }

    /// The row's cells under each group of the CSV's headings, and whether the row needs that group.
    fn cells(&self) -> [(bool, String); 8] {
        let pair = |numbers: [Option<f64>; 2]| numbers.map(|number| number.map(shortest).unwrap_or_default()).join(",");
        let edges = |range: Option<Interval>| pair([range.map(|range| range.low), range.map(|range| range.high)]);
        let along = |axis| (self.axis == axis, edges(self.rapidity.filter(|_| self.axis == axis)));
        let species = match self.species.as_deref().unwrap_or_default() {
            name if name.contains([',', '"']) => format!("\"{}\"", name.replace('"', "\"\"")),
            name => name.to_owned(),
        };
        [
            along(Axis::Eta),
            along(Axis::Y),
            (self.pt.is_some(), edges(self.pt)),
            (self.value.is_some(), pair([self.value, self.error.filter(|&error| error > 0.0)])),
            (self.parts.is_some(), pair([self.parts.map(|parts| parts.stat), self.parts.map(|parts| parts.sys)])),
            (self.species.is_some(), species),
            (self.sign != Sign::Sum, self.sign.name().to_owned()),
            (self.frame != Frame::Laboratory, self.frame.name().to_owned()),
        ]
    }

    pub fn bin(&self) -> Result<Bin> {
        let rapidity = self
            .rapidity
            .ok_or_else(|| on_line(self.line, Error::new("the pT spectrum has no window in η or y", GIVE_WINDOW)))?;
        Ok(Bin {
            species: self.species.clone(),
            sign: self.sign,
            frame: self.frame,
            ..Bin::new(self.axis, rapidity, self.pt)
        })
    }
}

/// A name must come back from a cell as it went in.
fn check_species(name: &str) -> Result<()> {
    if is_blank(name) || delimited::bare(name) != name || clipped(name, usize::MAX) != name {
        return Err(Error::new(format!("{} is not a plain species name", quoted(name)), "give one such as pion"));
    }
    Ok(())
}

/// A doubt about bins that reach far beyond the beams' rapidity, where there is nothing to measure.
pub fn beyond_the_beam(bins: impl Iterator<Item = (Axis, Interval)>, sqrt_s_nn: f64) -> Option<String> {
    /// Slow particles have a larger η than y.
    const MARGIN: f64 = 3.0;
    let reaches = bins.map(|(axis, bin)| (axis.name(), bin.low.abs().max(bin.high.abs())));
    let (axis, reach) = reaches.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let beam = beam_rapidity(sqrt_s_nn);
    (reach > beam + MARGIN).then(|| {
        format!(
            "the bins reach |{axis}| = {}, far beyond the beam's rapidity of {beam:.1} at {sqrt_s_nn} GeV; \
             check that they are in {axis}, and not in centrality or the like",
            shortest(reach)
        )
    })
}

impl Sheet {
    /// What the comments start with that tell of a published table.
    pub const OWN_COMMENTS: [&str; 3] = ["table:", "description:", "doi:"];
    /// What the comment starts with that states the collision.
    pub const COLLISION: &str = "collision:";

    pub fn check(&self) -> Result<()> {
        self.rows.iter().try_for_each(|row| row.check().map_err(|error| on_line(row.line, error)))
    }

    pub fn with(mut self, choices: &Choices) -> Result<Self> {
        if let Some(table) = choices.table.as_deref().filter(|table| table.trim() != "1") {
            let cause = format!("--table {} does not apply: the project's CSV holds one table", quoted(table));
            return Err(Error::new(cause, "leave it out"));
        }
        choices.observable.map(|observable| self.read_as(observable)).transpose()?;
        choices.rapidity.map(|(axis, window)| self.set_window(axis, window)).transpose()?;
        self.rows.iter_mut().for_each(|row| row.frame = choices.frame.unwrap_or(row.frame));
        choices.scale.map(|factor| self.scale(factor)).transpose()?;
        choices.species.as_deref().map(|name| self.set_species(name)).transpose()?;

        // A window without width is how papers say "at midrapidity", and needs no remark.
        let points = self.rows.iter().filter_map(|row| row.pt.or(row.rapidity)).filter(|range| range.width() == 0.0);
        if let count @ 1.. = points.count() {
            let count = counted(count, "point");
            self.notices.push(format!("no bin edges for {count}: the model is taken at the point itself"));
        }
        self.check()?;
        Ok(self)
    }

    fn read_as(&mut self, observable: Observable) -> Result<()> {
        let is_other_axis = |row: &Row| observable == Observable::Dndy && row.axis == Axis::Eta;
        if let Some(row) = self.rows.iter().find(|row| row.pt.is_some() != observable.has_pt() || is_other_axis(row)) {
            let cause = format!("--as {observable} does not apply to the bin at {}", row.place());
            return Err(on_line(row.line, Error::new(cause, "leave it out: the columns say what the rows are")));
        }
        if observable == Observable::InvariantPt {
            for row in &mut self.rows {
                row.multiply(row.pt.map_or(1.0, |pt| TAU * pt.centre()));
            }
            self.notices.push("the invariant yield is multiplied by 2π pT at the centre of each bin".to_owned());
        }
        Ok(())
    }

    fn set_window(&mut self, axis: Axis, window: Interval) -> Result<()> {
        if let Some(row) = self.rows.iter().find(|row| row.rapidity.is_some()) {
            let cause = format!("--{} does not apply: the table has its own bins in {}", axis.name(), row.axis.name());
            return Err(on_line(row.line, Error::new(cause, "leave it out: it gives a pT spectrum its window")));
        }
        for row in &mut self.rows {
            row.axis = axis;
            row.rapidity = Some(window);
        }
        Ok(())
    }

    fn scale(&mut self, factor: f64) -> Result<()> {
        if self.rows.iter().all(|row| row.value.is_none()) {
            return Err(Error::new("--scale does not apply: the table has bins but no values", "leave it out"));
        }
        for row in &mut self.rows {
            row.multiply(factor);
        }
        Ok(())
    }

    fn set_species(&mut self, name: &str) -> Result<()> {
        check_species(name).map_err(|error| error.within("--species"))?;
        let differs = |own: &&String| !own.eq_ignore_ascii_case(name);
        if let Some((line, own)) =
            self.rows.iter().find_map(|row| Some((row.line, row.species.as_ref().filter(differs)?)))
        {
            let (name, own) = (quoted(name), quoted(own));
            if !self.is_species_inferred {
                let cause = format!("--species {name} contradicts the row's own {own}");
                return Err(on_line(line, Error::new(cause, "leave it out, or remove the `species` column")));
            }
            self.notices.push(format!("--species {name} replaces the table's {own}"));
        }
        for row in &mut self.rows {
            row.species = (!name.eq_ignore_ascii_case(ALL)).then(|| name.to_owned());
        }
        Ok(())
    }

    /// Tells of what a run would object to: the empty cells that keep the rows out of a fit, and impossible bins.
    pub fn note_gaps(&mut self) {
        /// The energy of the LHC, in GeV.
        const HIGHEST_ENERGY: f64 = 14_000.0;
        let measured = self.rows.iter().filter_map(|row| Some((row.axis, row.value.and(row.rapidity)?)));
        self.notices.extend(beyond_the_beam(measured, self.collision.sqrt_s_nn.unwrap_or(HIGHEST_ENERGY)));
        if self.rows.iter().any(|row| row.rapidity.is_none()) {
            self.notices.push(format!("the pT spectrum has no window in η or y, which a fit needs; {GIVE_WINDOW}"));
        }
        let mut lacking = self.rows.iter().filter(|row| row.lacks_error());
        if let Some(first) = lacking.next() {
            self.notices.push(format!(
                "no error for {} (first on line {}, at {}); fill in `total` or remove such rows before a fit",
                counted(lacking.count() + 1, "point"),
                first.line,
                first.place()
            ));
        }
    }

    /// Its notices, each with the name of its file in front.
    pub fn named_notices(&self, name: &str) -> Vec<String> {
        self.notices.iter().map(|notice| format!("{name}: {notice}")).collect()
    }

    pub fn into_reading(self, Request { name, choices }: Request) -> Result<Reading> {
        let notices = self.named_notices(name);
        let points = self.rows.iter().map(|row| {
            if row.lacks_error() && !choices.errors_may_lack {
                let cause = format!("the point at {} has no error, so it cannot enter a χ²", row.place());
                let remedy = "give it a positive error or remove it (`rdm-mc import` prints any table as CSV to edit)";
                return Err(on_line(row.line, Error::new(cause, remedy)));
            }
            let error = row.error.filter(|&error| error > 0.0).unwrap_or(f64::NAN);
            let measured = row.value.map(|value| Measured { value, error, parts: row.parts });
            Ok(Point { bin: row.bin()?, measured })
        });
        let data =
            DataSet { points: points.collect::<Result<_>>()?, comments: self.comments, collision: self.collision };
        Ok(Reading { data, notices })
    }

    /// Columns that no row fills are left out.
    pub fn to_csv(&self) -> String {
        const HEADINGS: [&str; 8] = [
            "eta_low,eta_high",
            "y_low,y_high",
            "pt_low,pt_high",
            "value,total",
            "stat,sys",
            "species",
            "sign",
            "frame",
        ];
        let rows: Vec<_> = self.rows.iter().map(Row::cells).collect();
        let columns: Vec<usize> = (0..HEADINGS.len()).filter(|&at| rows.iter().any(|row| row[at].0)).collect();
        let line = |cells: [&str; 8]| columns.iter().map(|&at| cells[at]).collect::<Vec<_>>().join(",") + "\n";
        let rows = rows.iter().map(|row| line(row.each_ref().map(|(_, cells)| cells.as_str())));

        let is_stated = self.collision != StatedCollision::default();
        let collision = is_stated.then(|| format!("{} {}", Self::COLLISION, self.collision));
        let comments = self.comments.iter().chain(&collision).map(|text| format!("# {}\n", delimited::remark(text)));
        comments.chain([line(HEADINGS)]).chain(rows).collect()
    }
}

impl From<&DataSet> for Sheet {
    fn from(data: &DataSet) -> Self {
        let rows = data.points.iter().map(|Point { bin, measured }| Row {
            species: bin.species.clone(),
            sign: bin.sign,
            frame: bin.frame,
            value: measured.map(|measured| measured.value),
            error: measured.map(|measured| measured.error),
            parts: measured.and_then(|measured| measured.parts),
            ..Row::new(0, bin.axis, Some(bin.rapidity), bin.pt)
        });
        Self { comments: data.comments.clone(), collision: data.collision, rows: rows.collect(), ..Self::default() }
    }
}
