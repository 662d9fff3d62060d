//! What a result folder holds, as far as figures need it. A file that is not there is no fault; a damaged one is.

mod histories;
mod reports;
mod spectrum;
mod table;

pub use histories::History;
pub use reports::{Fit, Profile, Study, Summary, Verdict};
pub use spectrum::{Bin, Interval, Rapidity, Row, Spectrum};

use crate::Result;
use crate::results::Files;
use crate::results::reports::centrality;
use table::Table;

const SOURCES: [&str; 3] = ["gg", "qg", "gq"];

/// A table under `compare/`.
pub struct DataSet {
    pub label: String,
    pub centrality: Option<String>,
    pub spectrum: Spectrum,
}

/// A row of `drift.csv`.
pub struct Force {
    pub species: String,
    pub h: f64,
    pub y: f64,
    /// −∂Φ/∂h and −∂Φ/∂y.
    pub components: [f64; 2],
}

/// A row of `validation.csv`.
pub struct Check {
    pub table: String,
    pub bin: Bin,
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
    /// The model on fine bins, in the windows of the data.
    pub curves: Vec<Spectrum>,
    pub data: Vec<DataSet>,
    pub drift: Vec<Force>,
    pub checks: Vec<Check>,
    pub verdict: Option<Verdict>,
    pub histories: Vec<History>,
    pub study: Study,
    pub fit: Option<Fit>,
}

impl Results {
    pub fn read(files: &Files) -> Result<Self> {
        let summary = Summary::read(files)?;
        let table = |name: &str| Table::open(files, name);
        let spectrum = |name: &str| table(name)?.map(Spectrum::read).transpose();
        let mut data = Vec::new();
        for credit in &summary.data_sets {
            let label = if credit.label.trim().is_empty() { &credit.name } else { &credit.label };
            let shift = credit.normalisation_pull.map(|pull| {
                format!(" (norm. {:+.1} %, {pull:+.1} σ)", 100.0 * credit.normalisation_shift).replace('-', "−")
            });
            let centrality = credit.centrality.clone().or_else(|| centrality(label));
            let found = spectrum(&format!("compare/{}.csv", credit.name))?;
            data.extend(found.map(|spectrum| DataSet {
                label: label.clone() + &shift.unwrap_or_default(),
                centrality,
                spectrum,
            }));
        }
        Ok(Self {
            summary,
            dndeta: spectrum("dndeta.csv")?,
            dndy: spectrum("dndy.csv")?,
            pt_eta: spectrum("pt_eta.csv")?,
            curves: spectrum("curves/eta.csv")?.into_iter().chain(spectrum("curves/y.csv")?).collect(),
            data,
            drift: table("drift.csv")?.map_or(Ok(Vec::new()), forces)?,
            checks: table("validation.csv")?.map_or(Ok(Vec::new()), checks)?,
            verdict: reports::read(files, "validation.json")?,
            histories: histories::read(table("evolution.csv")?, table("moments.csv")?, table("trajectories.csv")?)?,
            study: reports::read(files, "trajectories.json")?.unwrap_or_default(),
            fit: reports::read(files, "fit.json")?,
        })
    }
}

fn forces(table: Table) -> Result<Vec<Force>> {
    let [species, h, y, along_h, along_y] = table.require(["species", "h", "y", "minus_dphi_dh", "minus_dphi_dy"])?;
    table.collect(|line| {
        let components = [line.number(along_h)?, line.number(along_y)?];
        Ok(Force { species: line.text(species).to_owned(), h: line.number(h)?, y: line.number(y)?, components })
    })
}

fn checks(table: Table) -> Result<Vec<Check>> {
    let [name, axis, model, particles, error, pull] =
        table.require(["table", "axis", "model", "particles", "particles_error", "pull"])?;
    let bins = spectrum::BinColumns::new(&table, ["low", "high"])?;
    table.collect(|line| {
        Ok(Check {
            table: line.text(name).to_owned(),
            bin: bins.read(line, if line.word(axis, &["eta", "y"])? == "y" { Rapidity::Y } else { Rapidity::Eta })?,
            model: line.number(model)?,
            particles: line.number(particles)?,
            error: line.number(error)?,
            pull: line.number(pull)?,
        })
    })
}
