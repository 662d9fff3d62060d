//! What a solution says, in the form in which particles can test it.

use std::collections::HashMap;
use std::path::Path;

use super::cells::cells;
use crate::analysis::Spectra;
use crate::config::{check_species, keys};
use crate::measurements::{SolutionRow, SolutionTable, read_solution};
use crate::physics::Model;
use crate::spectrum::{Bin, Interval};
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// A solution's mean value in a bin.
#[derive(Debug, Clone, PartialEq)]
pub struct Claim {
    /// The name of the table that it belongs to.
    pub table: String,
    pub bin: Bin,
    pub delta: f64,
    pub model: f64,
    /// The error of integrating a mesh over the bin.
    pub mesh_error: f64,
    /// Whether it is part of a density that is normalised to 1. Otherwise it counts hadrons.
    pub is_normalised: bool,
}

impl Claim {
    /// The hadrons that the value 1 stands for.
    pub fn unit(&self, model: &Model) -> f64 {
        if self.is_normalised { counted_hadrons(&self.bin, model) } else { 1.0 }
    }
}

/// The hadrons of the kinds that a bin counts, wherever they are.
pub fn counted_hadrons(bin: &Bin, model: &Model) -> f64 {
    model.channels().into_iter().map(|channel| bin.share(model, channel) * model.hadrons(channel)).sum()
}

/// The grid's spectra at the time `delta`.
pub fn of_spectra(spectra: Spectra, delta: f64) -> Vec<Claim> {
    let measured = spectra.comparisons.into_iter().map(|own| (format!("compare/{}", own.name), own.model));
    let tables = [("dndeta".to_owned(), spectra.dndeta), ("pt_eta".to_owned(), spectra.pt_eta)];
    let claims = tables.into_iter().chain(measured).flat_map(|(table, rows)| {
        rows.into_iter().map(move |(bin, estimate)| {
            let (table, model) = (table.clone(), estimate.value);
            Claim { table, bin, delta, model, mesh_error: 0.0, is_normalised: false }
        })
    });
    claims.collect()
}

/// Someone's table, and a warning if columns were left out. Rows without a `delta` are at `time`.
pub fn of_file(path: &Path, model: &Model, time: f64) -> Result<(Vec<Claim>, Option<Warning>)> {
    let SolutionTable { rows, meshes, is_normalised, mut ignored } = read_solution(path)?;
    let table = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let claim = |bin: Bin, delta: Option<f64>, [model, mesh_error]: [f64; 2]| Claim {
        table: table.clone(),
        bin,
        delta: delta.unwrap_or(time),
        model,
        mesh_error,
        is_normalised,
    };
    let mut claims: Vec<Claim> =
        rows.into_iter().map(|SolutionRow { bin, delta, value }| claim(bin, delta, [value, 0.0])).collect();
    for mesh in &meshes {
        let cells = cells(mesh).map_err(|error| error.within(path.display()))?;
        claims.extend(cells.into_iter().map(|cell| claim(cell.bin, mesh.delta, [cell.mean, cell.error])));
    }
    let channels: Vec<String> = model.channels().into_iter().map(|channel| model.channel_name(channel)).collect();
    ignored.retain(|name| !channels.contains(name) && !OF_OUR_TABLES.contains(&name.as_str()));
    let names = ignored.iter().take(10).map(|name| format!("`{}`", name.escape_debug())).collect::<Vec<_>>().join(", ");
    let checked = claims.iter().try_for_each(|claim| check(&claim.bin, model));
    checked.and_then(|()| check_repeats(&claims, &names)).map_err(|error| error.within(path.display()))?;
    let warning = Warning::new(Kind::Data, format!("{table}: the verdict takes no notice of {names}"));
    Ok((claims, (!ignored.is_empty()).then_some(warning)))
}

/// The columns beside `model` in the tables of `simulate` and `solve`, and the name of a species in other words.
const OF_OUR_TABLES: [&str; 7] = ["pull", "used", "unreached", "band", "decorrelated_pull", "sparse", "particle"];

fn check(bin: &Bin, model: &Model) -> Result<()> {
    let sources = || model.sources.iter().flat_map(|source| [source.name.as_str(), source.section.as_str()]);
    if let Some(name) = bin.source.as_deref().filter(|name| sources().all(|known| known != *name)) {
        return Err(keys::unknown("source", name, sources()));
    }
    check_species(bin, model).and_then(|()| bin.check_sign(model))
}

/// Refuses two values for one bin where a column that is not read may tell them apart.
fn check_repeats(claims: &[Claim], ignored: &str) -> Result<()> {
    let mut known = HashMap::new();
    for claim in claims.iter().filter(|_| !ignored.is_empty()) {
        if *known.entry((claim.bin.to_string(), claim.delta.to_bits())).or_insert(claim.model) != claim.model {
            let cause = format!("there are two values for {}, and {ignored} is not read", claim.bin);
            return Err(Error::new(cause, "tell them apart by the columns `delta`, `source` and `species`"));
        }
    }
    Ok(())
}

/// Divides claims between runs of particles: one for each time, and one for each channel where they name a source.
/// Within a run, the claims of one table that share their variables follow each other.
pub fn by_run(claims: Vec<Claim>) -> Vec<Vec<Claim>> {
    let (mut runs, mut places) = (Vec::<Vec<Claim>>::new(), HashMap::new());
    for claim in claims {
        let channel = claim.bin.source.clone().map(|source| (source, claim.bin.species.clone()));
        let place = *places.entry((claim.delta.to_bits(), channel)).or_insert(runs.len());
        match runs.get_mut(place) {
            Some(run) => run.push(claim),
            None => runs.push(vec![claim]),
        }
    }
    runs.sort_by(|a, b| a[0].delta.total_cmp(&b[0].delta));
    for run in &mut runs {
        let mut order = HashMap::new();
        for claim in run.iter() {
            let next = order.len();
            order.entry(sheet(claim)).or_insert(next);
        }
        run.sort_by_cached_key(|claim| order[&sheet(claim)]);
    }
    runs
}

/// What two claims must share for the overlap of their bins to be a bin.
pub fn sheet(Claim { table, bin, .. }: &Claim) -> impl std::hash::Hash + Eq + use<> {
    (table.clone(), bin.axis, bin.frame, bin.h.is_some(), bin.rapidity == Interval::ALL)
}
