//! A HEPData submission: an index, and a YAML file for each series.

use super::names::Names;
use super::scalar::{number, text};
use super::series::{self, PT_LABEL, Series};
use super::{Beams, ModelRow, Table};
use crate::spectrum::Interval;

/// The names and contents of the files, `submission.yaml` first.
pub fn hepdata(tables: &[Table], beams: Beams) -> Vec<(String, String)> {
    let (mut names, mut stems) = (Names::default(), Names::default());
    let index_name = stems.claim("submission") + ".yaml";
    let comment = concat!("Spectra of the relativistic diffusion model, from rdm-mc ", env!("CARGO_PKG_VERSION"), ".");
    let mut index = vec![format!("comment: {}", text(comment))];
    let mut files = Vec::new();
    for table in tables {
        for series in Series::of(table) {
            let file = stems.claim_safe(&table.name) + ".yaml";
            index.extend([
                "---".to_owned(),
                format!("name: {}", text(&names.claim(&table.name))),
                format!("description: {}", text(&table.label)),
                "keywords:".to_owned(),
                format!("- {{name: observables, values: [{}]}}", series.observable()),
                format!("- {{name: cmenergies, values: [{}]}}", number(beams.sqrt_s_nn)),
                format!("data_file: {}", text(&file)),
            ]);
            files.push((file, data_file(&series, beams)));
        }
    }
    files.insert(0, (index_name, index.join("\n") + "\n"));
    files
}

fn data_file(series: &Series, beams: Beams) -> String {
    let bins = || series.rows.iter().map(|row| &row.bin);
    let mut lines = vec!["independent_variables:".to_owned()];
    if series.window().is_none() {
        lines.extend([header(&series.rapidity_label(), None), "  values:".to_owned()]);
        lines.extend(bins().map(|bin| range(bin.rapidity)));
    }
    if series.has_pt() {
        lines.extend([header(PT_LABEL, Some("GeV")), "  values:".to_owned()]);
        lines.extend(bins().filter_map(|bin| bin.pt).map(range));
    }
    lines.extend([
        "dependent_variables:".to_owned(),
        header(&series.quantity_label(), series.has_pt().then_some("1/GeV")),
        "  qualifiers:".to_owned(),
        format!("  - {{name: SQRT(S)/NUCLEON, units: GeV, value: {}}}", number(beams.sqrt_s_nn)),
    ]);
    let qualifiers = beams.system().into_iter().chain(series.qualifiers());
    lines.extend(qualifiers.map(|(name, value)| format!("  - {{name: {name}, value: {}}}", text(&value))));
    lines.push("  values:".to_owned());
    lines.extend(series.rows.iter().copied().map(value));
    lines.join("\n") + "\n"
}

fn header(name: &str, unit: Option<&str>) -> String {
    let unit = unit.map(|unit| format!(", units: {unit}")).unwrap_or_default();
    format!("- header: {{name: {}{unit}}}", text(name))
}

fn range(range: Interval) -> String {
    if range.width() == 0.0 {
        format!("  - {{value: {}}}", number(range.low))
    } else {
        format!("  - {{low: {}, high: {}}}", number(range.low), number(range.high))
    }
}

fn value(row: &ModelRow) -> String {
    if !row.model.is_finite() {
        return "  - {value: \"-\"}".to_owned();
    }
    let entry = |(label, error): (_, Option<f64>)| Some(format!("{{symerror: {}, label: {label}}}", number(error?)));
    let entries = series::ERRORS.into_iter().zip(series::errors(row)).filter_map(entry);
    let errors = entries.reduce(|a, b| format!("{a}, {b}")).map(|entries| format!(", errors: [{entries}]"));
    format!("  - {{value: {}{}}}", number(row.model), errors.unwrap_or_default())
}
