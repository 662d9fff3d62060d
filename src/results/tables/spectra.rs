//! Tables of bins.

use super::fields::drift;
use super::{csv, error, flag, names, value};
use crate::Result;
use crate::analysis::validation::Verdict;
use crate::analysis::{Forces, Spectra};
use crate::config::{Config, Data};
use crate::measurements::ModelRow;
use crate::physics::Model;
use crate::results::Draft;
use crate::results::export;
use crate::spectrum::{Axis, Bin, Estimate, Table};

/// The columns that some bins need.
struct BinColumns {
    axis: Axis,
    pt: bool,
    species: bool,
}

impl BinColumns {
    fn new<'a>(mut bins: impl Iterator<Item = &'a Bin> + Clone) -> Self {
        let (pt, species) = (bins.clone().any(|bin| bin.pt.is_some()), bins.clone().any(|bin| bin.species.is_some()));
        Self { axis: bins.next().map_or(Axis::Eta, |bin| bin.axis), pt, species }
    }

    fn pick(&self, [species, low, high, pt_low, pt_high]: [String; 5]) -> Vec<String> {
        let pt = [pt_low, pt_high].into_iter().filter(|_| self.pt);
        [low, high].into_iter().chain(pt).chain(self.species.then_some(species)).collect()
    }

    fn header(&self) -> Vec<String> {
        let axis = self.axis.name();
        self.pick(["species".into(), format!("{axis}_low"), format!("{axis}_high"), "pt_low".into(), "pt_high".into()])
    }

    fn cells(&self, bin: &Bin) -> Vec<String> {
        let [pt_low, pt_high] = bin.pt.map(|pt| [pt.low, pt.high].map(|edge| edge.to_string())).unwrap_or_default();
        self.pick([
            bin.species.clone().unwrap_or_default(),
            bin.rapidity.low.to_string(),
            bin.rapidity.high.to_string(),
            pt_low,
            pt_high,
        ])
    }
}

fn spectrum(model: &Model, table: &Table, measured: Option<(&Data, &[Option<f64>])>) -> Vec<u8> {
    let columns = BinColumns::new(table.iter().map(|(bin, _)| bin));
    let measured = measured.filter(|(data, _)| data.set.points.iter().any(|point| point.measured.is_some()));
    let mut header = [columns.header(), names("model,model_error")].concat();
    header.extend(measured.iter().flat_map(|_| names("value,error,pull,used")));
    header.extend(model.channels().into_iter().map(|channel| model.channel_name(channel)));
    header.extend(
        ["unreached".to_owned()].into_iter().chain(table.first().and_then(|row| row.1.band).map(|_| "band".to_owned())),
    );
    header.extend(measured.map(|_| "decorrelated_pull".to_owned()).into_iter().chain(names("sparse")));
    let row = |(index, (bin, estimate)): (usize, &(Bin, Estimate))| {
        let mut row = [columns.cells(bin), vec![value(estimate.value), error(estimate.error)]].concat();
        if let Some((data, pulls)) = measured {
            let cells = data.set.points[index].measured.map(|point| {
                [point.value.to_string(), point.error.to_string(), value((point.value - estimate.value) / point.error)]
            });
            row.extend(cells.unwrap_or_default().into_iter().chain([flag(pulls[index].is_some())]));
        }
        row.extend(estimate.parts.iter().map(|&part| value(part)).chain([flag(estimate.unreached)]));
        row.extend(estimate.band.map(error));
        row.extend(measured.map(|(_, pulls)| value(pulls[index].unwrap_or(0.0))));
        row.push(flag(estimate.sparse));
        row
    };
    csv(&header, table.iter().enumerate().map(row))
}

/// Those that [`write_spectra`] is sure to write.
pub fn spectra_files(config: &Config) -> Vec<String> {
    let own = ["dndeta.csv", "dndy.csv", "pt_eta.csv", "drift.csv", "spectra.yoda"].map(str::to_owned);
    let exported =
        ["submission", "dndeta", "dndy", "pt_eta"].into_iter().chain(config.data().iter().map(|data| &*data.name));
    let compared = config.data().iter().map(|data| format!("compare/{}.csv", data.name));
    own.into_iter().chain(compared).chain(exported.map(|name| format!("hepdata/{name}.yaml"))).collect()
}

/// The spectra in every form.
pub fn write_spectra(draft: &mut Draft, config: &Config, spectra: &Spectra) -> Result<()> {
    let (model, mut exported) = (config.model()?, Vec::new());
    let own = [("dndeta", "dN/deta", &spectra.dndeta), ("pt_eta", "d2N/dpT deta", &spectra.pt_eta)];
    let own = own.map(|(name, label, table)| (name, label, table, None));
    let compared = config.data().iter().zip(&spectra.comparisons);
    let compared =
        compared.map(|(data, c)| (data.name.as_str(), data.label.as_str(), &c.model, Some((data, &c.pulls[..]))));
    let dndy = (!spectra.dndy.is_empty()).then_some(("dndy", "dN/dy", &spectra.dndy, None));
    for (name, label, table, measured) in own.into_iter().chain(compared).chain(dndy) {
        let parent = if measured.is_some() { "compare/" } else { "" };
        draft.write(&format!("{parent}{name}.csv"), spectrum(&model, table, measured))?;
        let rounded = |text: String| text.parse().unwrap_or_default();
        let rows = table.iter().map(|(bin, e)| ModelRow {
            bin: bin.clone(),
            model: rounded(value(e.value)),
            model_error: Some(rounded(error(e.error))),
            band: e.band.map(|band| rounded(error(band))),
        });
        exported.push(export::Table { name: name.to_owned(), label: label.to_owned(), rows: rows.collect() });
    }
    for axis in [Axis::Eta, Axis::Y] {
        let table: Table = spectra.curves.iter().filter(|(bin, _)| bin.axis == axis).cloned().collect();
        if !table.is_empty() {
            draft.write(&format!("curves/{}.csv", axis.name()), spectrum(&model, &table, None))?;
        }
    }
    draft.write("spectra.yoda", export::yoda(&exported, model.collision.sqrt_s_nn))?;
    for (name, text) in export::hepdata(&exported, model.collision.sqrt_s_nn) {
        draft.write(&format!("hepdata/{name}"), text)?;
    }
    draft.write("drift.csv", drift(&model, &Forces::new(&model)?))
}

pub fn validation(verdict: &Verdict) -> Vec<u8> {
    let columns = BinColumns { axis: Axis::Eta, pt: true, species: true };
    let rows = verdict.rows.iter().map(|row| {
        let numbers =
            vec![value(row.claim.model), value(row.particles.value), error(row.expected_error), error(row.pull())];
        [vec![row.claim.table.clone(), row.claim.bin.axis.name().to_owned()], columns.cells(&row.claim.bin), numbers]
            .concat()
    });
    csv(&names("table,axis,low,high,pt_low,pt_high,species,model,particles,particles_error,pull"), rows)
}
