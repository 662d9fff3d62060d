//! All tables and reports of one result.

use super::bin::{Bin, BinColumns, Interval};
use super::histories::{self, History};
use super::parameters::{self, Number, Samples};
use super::reports;
use super::spectrum::Spectrum;
use super::table::Table;
use crate::Result;
use crate::results::Files;
use crate::results::schema::{
    Channel, DataSetEntry, FitReport, PosteriorReport, Study, Summary, VerdictReport, column, file,
};
use crate::spectrum::Axis;

const AXES: [Axis; 2] = [Axis::Eta, Axis::Y];

/// A table under `compare/`.
pub struct DataSet {
    pub label: String,
    pub centrality: Option<String>,
    pub spectrum: Spectrum,
}

/// A row of `drift.csv`.
pub struct Force {
    pub channel: Channel,
    pub h: f64,
    pub y: f64,
    /// −∂Φ/∂h and −∂Φ/∂y.
    pub components: [f64; 2],
}

/// A row of `validation.csv`.
pub struct Check {
    pub table: String,
    pub bin: Bin,
    pub h: Option<Interval>,
    pub source: String,
    pub delta: f64,
    pub model: f64,
    pub particles: f64,
    pub error: f64,
    pub pull: f64,
}

pub struct Results {
    pub summary: Summary,
    pub dndeta: Option<Spectrum>,
    pub dndy: Option<Spectrum>,
    pub pt_eta: Option<Spectrum>,
    /// The tables under `curves/`.
    pub curves: Vec<Spectrum>,
    pub data: Vec<DataSet>,
    pub drift: Vec<Force>,
    pub checks: Vec<Check>,
    pub verdict: Option<VerdictReport>,
    pub histories: Vec<History>,
    pub study: Study,
    pub fit: Option<FitReport>,
    pub numbers: Vec<Number>,
    pub samples: Option<Samples>,
    pub posterior: Option<PosteriorReport>,
}

impl Results {
    pub fn read(files: &Files) -> Result<Self> {
        let summary = reports::summary(files)?;
        let channels = summary.channels();
        let table = |name: &str| Table::open(files, name);
        let spectrum = |name: &str| table(name)?.map(|table| Spectrum::read(table, &channels)).transpose();
        let mut data = Vec::new();
        for entry in summary.data_sets.iter().flatten() {
            if let Some(spectrum) = spectrum(&file::comparison(&entry.name))? {
                data.push(DataSet { label: label(entry), centrality: entry.centrality.clone(), spectrum });
            }
        }
        let curves = AXES.into_iter().flat_map(|axis| [file::pt_curves(axis), file::rapidity_curves(axis)]);
        Ok(Self {
            dndeta: spectrum(file::DNDETA)?,
            dndy: spectrum(file::DNDY)?,
            pt_eta: spectrum(file::PT_ETA)?,
            curves: curves.filter_map(|name| spectrum(&name).transpose()).collect::<Result<_>>()?,
            data,
            drift: table(file::DRIFT)?.map_or(Ok(Vec::new()), forces)?,
            checks: table(file::VALIDATION)?.map_or(Ok(Vec::new()), checks)?,
            verdict: reports::read(files, file::VERDICT)?,
            histories: histories::read(files, &summary.sources)?,
            study: reports::read(files, file::STUDY)?.unwrap_or_default(),
            fit: reports::fit(files)?,
            numbers: table(file::PARAMETERS)?
                .filter(|_| !summary.parts.is_empty())
                .map_or(Ok(Vec::new()), parameters::numbers)?,
            samples: table(file::SAMPLES)?.filter(|_| summary.command == "posterior").map(Samples::read).transpose()?,
            posterior: if summary.command == "posterior" { reports::read(files, file::POSTERIOR)? } else { None },
            summary,
        })
    }
}

/// A data set's line in the legend, with the shift of its normalisation if it has one.
fn label(entry: &DataSetEntry) -> String {
    let label = if entry.label.trim().is_empty() { &entry.name } else { &entry.label };
    let percent = 100.0 * entry.normalisation_shift.unwrap_or_default();
    let shift =
        entry.normalisation_pull.map(|pull| format!(" (norm. {percent:+.1} %, {pull:+.1} σ)").replace('-', "−"));
    label.clone() + &shift.unwrap_or_default()
}

fn forces(table: Table) -> Result<Vec<Force>> {
    let [source, species, h, y, along_h, along_y] = table.require(column::DRIFT)?;
    table.collect(|line| {
        let channel = Channel { source: line.text(source).to_owned(), species: line.text(species).to_owned() };
        let components = [line.number(along_h)?, line.number(along_y)?];
        Ok(Force { channel, h: line.number(h)?, y: line.number(y)?, components })
    })
}

fn checks(table: Table) -> Result<Vec<Check>> {
    let [name, axis] = table.require([column::TABLE, column::AXIS])?;
    let [model, particles, error, pull] = table.require(column::TEST)?;
    let bins = BinColumns::new(&table, column::EDGES)?;
    let (h, source, delta) = (table.optional(column::H_EDGES)?, table.find(column::SOURCE), table.find(column::DELTA));
    table.collect(|line| {
        Ok(Check {
            h: h.filter(|&[low, _]| !line.text(low).is_empty()).map(|edges| Interval::read(line, edges)).transpose()?,
            source: source.map(|column| line.text(column).to_owned()).unwrap_or_default(),
            delta: delta.map_or(Ok(1.0), |column| line.number(column))?,
            table: line.text(name).to_owned(),
            bin: bins.read(line, AXES[line.choice(axis, &AXES.map(Axis::name))?])?,
            model: line.number(model)?,
            particles: line.number(particles)?,
            error: line.number(error)?,
            pull: line.number(pull)?,
        })
    })
}
