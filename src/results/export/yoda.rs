//! A YODA file: an `Estimate1D` for each spectrum, and a `Scatter2D` for points without edges.

use super::names::Names;
use super::scalar::{self, number};
use super::series::{self, PT_LABEL, Series};
use super::{Beams, ModelRow, Table};
use crate::spectrum::Interval;

/// The objects of a table are `/RDM_MC/NAME`, then `NAME-2` and so on.
pub fn yoda(tables: &[Table], beams: Beams) -> String {
    let mut names = Names::default();
    let mut objects = Vec::new();
    for table in tables {
        for spectrum in Series::of(table).iter().flat_map(Series::by_window) {
            let annotations = annotations(&spectrum, &table.label, beams);
            let (points, bins): (Vec<_>, Vec<_>) = spectrum.rows.iter().partition(|row| range(row).width() == 0.0);
            let estimates = layers(bins).into_iter().map(|layer| ("ESTIMATE1D_V3", "Estimate1D", estimate(&layer)));
            let scatter = (!points.is_empty()).then(|| ("SCATTER2D_V2", "Scatter2D", scatter(&points)));
            for (marker, kind, body) in estimates.chain(scatter) {
                let path = format!("/RDM_MC/{}", names.claim_safe(&table.name));
                objects.push(format!(
                    "BEGIN YODA_{marker} {path}\nPath: {path}\n{annotations}Type: {kind}\n---\n{body}\nEND YODA_{marker}\n"
                ));
            }
        }
    }
    objects.join("\n")
}

/// The range along the object's one axis.
fn range(row: &ModelRow) -> Interval {
    row.bin.pt.unwrap_or(row.bin.rapidity)
}

fn annotations(spectrum: &Series, label: &str, beams: Beams) -> String {
    let (variable, quantity) = if spectrum.has_pt() {
        (format!("{PT_LABEL} [GeV]"), spectrum.quantity_label() + " [1/GeV]")
    } else {
        (spectrum.rapidity_label(), spectrum.quantity_label())
    };
    let energy = format!("{} GeV", number(beams.sqrt_s_nn));
    let own = [("Title", label.to_owned()), ("XLabel", variable), ("YLabel", quantity), ("SqrtSNN", energy)];
    // Readers look for the words that open and close an object anywhere on a line.
    let text = |value: &str| scalar::text(value).replace("BEGIN ", r"BEGIN\x20").replace("END ", r"END\x20");
    own.into_iter()
        .chain(beams.system())
        .chain(spectrum.qualifiers())
        .flat_map(|(key, value)| [format!("{key}: "), text(&value) + "\n"])
        .collect()
}

/// The bins of an estimate must ascend, so overlapping ones are dealt out over as few estimates as will do.
fn layers(mut bins: Vec<&ModelRow>) -> Vec<Vec<&ModelRow>> {
    bins.sort_by(|a, b| range(a).low.total_cmp(&range(b).low));
    let mut by_end: Vec<usize> = (0..bins.len()).collect();
    by_end.sort_by(|&a, &b| range(bins[a]).high.total_cmp(&range(bins[b]).high));
    let mut by_end = by_end.into_iter().peekable();

    let (mut layers, mut layer_of, mut free) = (Vec::new(), Vec::new(), Vec::new());
    for &bin in &bins {
        while let Some(ended) = by_end.next_if(|&index| range(bins[index]).high <= range(bin).low) {
            free.extend(layer_of.get(ended).copied());
        }
        let layer = free.pop().unwrap_or_else(|| {
            layers.push(Vec::new());
            layers.len() - 1
        });
        layers[layer].push(bin);
        layer_of.push(layer);
    }
    layers
}

/// A gap between two bins becomes a masked bin.
fn estimate(bins: &[&ModelRow]) -> String {
    const NONE: &str = "\t---\t---";
    let labels = &series::ERRORS[..=usize::from(bins.iter().any(|bin| bin.band.is_some()))];
    let empty = "nan".to_owned() + &NONE.repeat(labels.len());
    let (mut edges, mut masked) = (Vec::new(), Vec::new());
    let mut rows = vec![empty.clone()];
    for bin in bins {
        let Interval { low, high } = range(bin);
        if edges.last().is_some_and(|&last| last < low) {
            masked.push(rows.len().to_string());
            rows.push(empty.clone());
        }
        if edges.last() != Some(&low) {
            edges.push(low);
        }
        edges.push(high);
        let shifts = series::errors(bin).map(|e| e.map_or(NONE.to_owned(), |e| format!("\t-{0}\t{0}", number(e))));
        rows.push(value(bin) + &shifts[..labels.len()].concat());
    }
    rows.push(empty.clone());

    let edges = edges.into_iter().map(number).collect::<Vec<_>>().join(", ");
    let masked = if masked.is_empty() { String::new() } else { format!("MaskedBins: [{}]\n", masked.join(", ")) };
    let rows = rows.join("\n");
    let heads: Vec<String> = (1..=labels.len()).map(|n| format!("errDn({n})\terrUp({n})")).collect();
    format!("Edges(A1): [{edges}]\n{masked}ErrorLabels: {labels:?}\n# value\t{}\n{rows}", heads.join("\t"))
}

fn scatter(points: &[&ModelRow]) -> String {
    let rows = points.iter().map(|point| {
        let error = number(series::errors(point).into_iter().flatten().fold(0.0, f64::hypot));
        format!("{}\t0\t0\t{}\t{error}\t{error}", number(range(point).low), value(point))
    });
    format!("# xval\txerr-\txerr+\tyval\tyerr-\tyerr+\n{}", rows.collect::<Vec<_>>().join("\n"))
}

fn value(row: &ModelRow) -> String {
    if row.model.is_finite() { number(row.model) } else { "nan".to_owned() }
}
