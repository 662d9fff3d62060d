//! Tables of bins.

use super::cells::{csv, error, flag, value};
use crate::Result;
use crate::analysis::Spectra;
use crate::analysis::validation::Verdict;
use crate::config::{Config, Data};
use crate::measurements::ModelRow;
use crate::physics::Model;
use crate::results::Draft;
use crate::results::export;
use crate::results::schema::{Channel, column, file};
use crate::spectrum::{Axis, Bin, Estimate, Frame, Sign, Table};

/// Which columns a table's bins have, besides the edges in rapidity.
struct BinColumns {
    pt: bool,
    species: bool,
    sign: bool,
}

impl BinColumns {
    /// The columns that any of the bins needs.
    fn new<'a>(mut bins: impl Iterator<Item = &'a Bin> + Clone) -> Self {
        Self {
            pt: bins.clone().any(|bin| bin.pt.is_some()),
            species: bins.clone().any(|bin| bin.species.is_some()),
            sign: bins.any(|bin| bin.sign != Sign::Sum),
        }
    }

    fn pick<T>(&self, rapidity: [T; 2], pt: [T; 2], species: T, sign: T) -> Vec<T> {
        let mut picked = Vec::from(rapidity);
        picked.extend(pt.into_iter().filter(|_| self.pt));
        picked.extend(self.species.then_some(species));
        picked.extend(self.sign.then_some(sign));
        picked
    }

    fn header<'a>(&self, rapidity: [&'a str; 2]) -> Vec<&'a str> {
        self.pick(rapidity, column::PT_EDGES, column::SPECIES, column::SIGN)
    }

    fn cells(&self, bin: &Bin) -> Vec<String> {
        let rapidity = [bin.rapidity.low, bin.rapidity.high].map(|edge| edge.to_string());
        let pt = bin.pt.map(|pt| [pt.low, pt.high].map(|edge| edge.to_string())).unwrap_or_default();
        self.pick(rapidity, pt, bin.species.clone().unwrap_or_default(), bin.sign.name().to_owned())
    }
}

/// `measured` is the data set whose rows the table has, with each row's share of χ².
fn spectrum(model: &Model, table: &Table, measured: Option<(&Data, &[Option<f64>])>) -> Vec<u8> {
    let columns = BinColumns::new(table.iter().map(|(bin, _)| bin));
    let measured = measured.filter(|(data, _)| data.set.points.iter().any(|point| point.measured.is_some()));
    let channels: Vec<String> = model.channels().into_iter().map(|own| Channel::of(model, own).column()).collect();
    let mut header = columns.header(column::edges(table.first().map_or(Axis::Eta, |(bin, _)| bin.axis)));
    header.extend([column::MODEL, column::MODEL_ERROR]);
    header.extend(measured.iter().flat_map(|_| column::MEASURED));
    header.extend(channels.iter().map(String::as_str));
    header.push(column::UNREACHED);
    header.extend(table.first().and_then(|(_, estimate)| estimate.band).map(|_| column::BAND));
    header.extend(measured.map(|_| column::DECORRELATED_PULL));
    header.push(column::SPARSE);
    let has_frames = table.iter().any(|(bin, _)| bin.frame != Frame::Laboratory);
    header.extend(has_frames.then_some(column::FRAME));
    let row = |(index, (bin, estimate)): (usize, &(Bin, Estimate))| {
        let mut row = [columns.cells(bin), vec![value(estimate.value), error(estimate.error)]].concat();
        if let Some((data, pulls)) = measured {
            let cells = data.set.points[index].measured.map(|point| {
                let error = data.error_scale * point.error;
                [point.value.to_string(), error.to_string(), value((point.value - estimate.value) / error)]
            });
            row.extend(cells.unwrap_or_default().into_iter().chain([flag(pulls[index].is_some())]));
        }
        row.extend(estimate.parts.iter().map(|&part| value(part)).chain([flag(estimate.unreached)]));
        row.extend(estimate.band.map(error));
        row.extend(measured.map(|(_, pulls)| value(pulls[index].unwrap_or(0.0))));
        row.push(flag(estimate.sparse));
        row.extend(has_frames.then(|| bin.frame.name().to_owned()));
        row
    };
    csv(&header, table.iter().enumerate().map(row))
}

/// The name of a table in the exports, which is the stem of its file.
fn stem(path: &str) -> &str {
    path.trim_end_matches(".csv")
}

/// The files that a result with spectra is sure to have.
pub fn spectra_files(config: &Config) -> Vec<String> {
    let own = [file::DNDETA, file::DNDY, file::PT_ETA];
    let data_sets = config.data().iter().map(|data| data.name.as_str());
    let exported = ["submission"].into_iter().chain(own.map(stem)).chain(data_sets.clone());
    let mut files: Vec<String> = own.into_iter().chain([file::DRIFT, file::YODA]).map(str::to_owned).collect();
    files.extend(data_sets.map(file::comparison));
    files.extend(exported.map(|name| file::hepdata(&format!("{name}.yaml"))));
    files
}

/// A table for other programs, with the digits of its CSV file.
fn exported(name: &str, label: &str, table: &Table) -> export::Table {
    let rounded = |text: String| text.parse().unwrap_or_default();
    let rows = table.iter().map(|(bin, estimate)| ModelRow {
        bin: bin.clone(),
        model: rounded(value(estimate.value)),
        model_error: Some(rounded(error(estimate.error))),
        band: estimate.band.map(|band| rounded(error(band))),
    });
    export::Table { name: name.to_owned(), label: label.to_owned(), rows: rows.collect() }
}

/// The spectra in every form.
pub fn write_spectra(draft: &mut Draft, config: &Config, spectra: &Spectra) -> Result<()> {
    let model = config.model()?;
    let mut exports = Vec::new();
    for (path, label, table) in
        [(file::DNDETA, "dN/deta", &spectra.dndeta), (file::PT_ETA, "d2N/dpT deta", &spectra.pt_eta)]
    {
        draft.write(path, spectrum(&model, table, None))?;
        exports.push(exported(stem(path), label, table));
    }
    for (data, comparison) in config.data().iter().zip(&spectra.comparisons) {
        let table = spectrum(&model, &comparison.model, Some((data, &comparison.pulls)));
        draft.write(&file::comparison(&data.name), table)?;
        exports.push(exported(&data.name, &data.label, &comparison.model));
    }
    if !spectra.dndy.is_empty() {
        draft.write(file::DNDY, spectrum(&model, &spectra.dndy, None))?;
        exports.push(exported(stem(file::DNDY), "dN/dy", &spectra.dndy));
    }
    for axis in [Axis::Eta, Axis::Y] {
        for (path, curves) in
            [(file::pt_curves(axis), &spectra.pt_curves), (file::rapidity_curves(axis), &spectra.rapidity_curves)]
        {
            let table: Table = curves.iter().filter(|(bin, _)| bin.axis == axis).cloned().collect();
            if !table.is_empty() {
                draft.write(&path, spectrum(&model, &table, None))?;
            }
        }
    }
    draft.write(file::YODA, export::yoda(&exports, export::Beams::of(config)))?;
    for (name, text) in export::hepdata(&exports, export::Beams::of(config)) {
        draft.write(&file::hepdata(&name), text)?;
    }
    Ok(())
}

/// `validation.csv`
pub fn validation(verdict: &Verdict) -> Vec<u8> {
    let claims = || verdict.rows.iter().map(|row| &row.claim);
    let columns = BinColumns { pt: true, species: true, ..BinColumns::new(claims().map(|claim| &claim.bin)) };
    let has_h = claims().any(|claim| claim.bin.h.is_some());
    let needed = [
        claims().any(|claim| claim.bin.source.is_some()),
        claims().any(|claim| claim.delta < 1.0),
        has_h,
        has_h,
        claims().any(|claim| claim.mesh_error > 0.0),
    ];
    let optional = [column::SOURCE, column::DELTA, column::H_EDGES[0], column::H_EDGES[1], column::MESH_ERROR];
    let mut header = [vec![column::TABLE, column::AXIS], columns.header(column::EDGES), column::TEST.to_vec()].concat();
    header.extend(optional.into_iter().zip(needed).filter_map(|(name, needed)| needed.then_some(name)));
    let rows = verdict.rows.iter().map(|row| {
        let (claim, bin) = (&row.claim, &row.claim.bin);
        let place = vec![claim.table.clone(), bin.axis.name().to_owned()];
        let test = vec![value(claim.model), value(row.particles), error(row.expected_error), error(row.pull())];
        let [low, high] = bin.h.map(|h| [h.low, h.high].map(|edge| edge.to_string())).unwrap_or_default();
        let optional =
            [bin.source.clone().unwrap_or_default(), claim.delta.to_string(), low, high, error(claim.mesh_error)];
        let optional = optional.into_iter().zip(needed).filter_map(|(cell, needed)| needed.then_some(cell)).collect();
        [place, columns.cells(bin), test, optional].concat()
    });
    csv(&header, rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectrum::Interval;

    #[test]
    fn a_table_has_the_column_sign_only_if_a_bin_needs_it() {
        let sum = Bin { species: Some("proton".to_owned()), ..Bin::new(Axis::Y, Interval::new(0.0, 1.0), None) };
        let net = Bin { sign: Sign::Net, ..sum.clone() };
        assert_eq!(BinColumns::new([&sum].into_iter()).cells(&sum), ["0", "1", "proton"]);
        let columns = BinColumns::new([&sum, &net].into_iter());
        assert_eq!(columns.header(column::edges(Axis::Y)), ["y_low", "y_high", "species", "sign"]);
        assert_eq!([&sum, &net].map(|bin| columns.cells(bin).join(",")), ["0,1,proton,sum", "0,1,proton,net"]);
    }
}
