//! The rows of sums and means that people add below a table in a spreadsheet.

use super::delimited::Record;
use super::labels::{VOCABULARY, is_among};
use super::number::{Notation, is_blank, is_numeric};

/// Removes them, and returns a notice for each. `numeric` are the columns that should hold numbers, and `labels` are
/// those in which such a row may have its name.
pub(super) fn remove(records: &mut Vec<Record>, numeric: &[usize], mut labels: Vec<usize>) -> Vec<String> {
    let is_label = |record: &Record, column: usize| {
        let cell = record.cells[column].trim_end_matches(':');
        cell.len() < 20 && !is_blank(cell) && !is_numeric(cell) && is_among(cell, &VOCABULARY.sheets.summary_rows)
    };
    let mut lines: Vec<usize> = Vec::new();
    // A column that says `total` from its first row on means something else.
    labels.retain(|&at| records.first().is_some_and(|first| !is_label(first, at)));
    let mut may_be_unlabelled = true;
    while let [above @ .., last] = &records[..] {
        let is_labelled = labels.iter().any(|&column| is_label(last, column));
        if !(is_labelled || (std::mem::take(&mut may_be_unlabelled) && is_sum(last, above, numeric))) {
            break;
        }
        lines.extend(records.pop().map(|record| record.line));
    }
    let is_misplaced = |record: &mut Record| numeric.iter().any(|&column| is_label(record, column));
    lines.extend(records.extract_if(.., is_misplaced).map(|record| record.line));
    lines.sort_unstable();
    lines.iter().take(10).map(|line| format!("left out line {line}, which sums up other rows")).collect()
}

/// Whether every number of a row, its edges too, is the sum of those above it.
fn is_sum(last: &Record, above: &[Record], numeric: &[usize]) -> bool {
    let cells = || above.iter().flat_map(|record| numeric.iter().map(|&column| record.cells[column].as_str()));
    let notation = Notation::of(cells());
    let number = |record: &Record, column: usize| notation.number(&record.cells[column]).ok();
    let filled = || numeric.iter().filter_map(|&column| Some((column, number(last, column)?)));
    above.len() >= 3
        && filled().filter(|&(_, number)| number != 0.0).count() >= 3
        && filled().all(|(column, total)| {
            let sum: f64 = above.iter().filter_map(|record| number(record, column)).sum();
            (sum - total).abs() <= 1e-6 * total.abs().max(1e-3)
        })
}
