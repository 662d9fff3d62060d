//! The parts of a table that measure one thing each, and their labels.

use std::collections::HashMap;
use std::hash::Hash;

use super::{ModelRow, Table, scalar};
use crate::spectrum::{Axis, Bin, Frame, Interval, Sign};

/// Rows with the same axis, frame, species and sign, either all with pT or all without. There is at least one.
pub(super) struct Series<'a> {
    pub rows: Vec<&'a ModelRow>,
}

pub(super) const PT_LABEL: &str = "$p_T$";

/// Groups in the order in which they first appear.
fn grouped<'a, K: Hash + Eq>(rows: impl Iterator<Item = &'a ModelRow>, key: impl Fn(&'a Bin) -> K) -> Vec<Series<'a>> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for row in rows {
        let position = *positions.entry(key(&row.bin)).or_insert_with(|| {
            groups.push(Series { rows: Vec::new() });
            groups.len() - 1
        });
        groups[position].rows.push(row);
    }
    groups
}

impl<'a> Series<'a> {
    pub fn of(table: &'a Table) -> Vec<Self> {
        grouped(table.rows.iter(), |bin| (bin.axis, bin.frame, &bin.species, bin.sign, bin.pt.is_some()))
    }

    /// Splits a joint spectrum into one pT spectrum for each window.
    pub fn by_window(&self) -> Vec<Self> {
        let window = |bin: &Bin| bin.pt.map(|_| [bin.rapidity.low, bin.rapidity.high].map(f64::to_bits));
        grouped(self.rows.iter().copied(), window)
    }

    fn bin(&self) -> &Bin {
        &self.rows[0].bin
    }

    pub fn has_pt(&self) -> bool {
        self.bin().pt.is_some()
    }

    /// The window of a pT spectrum that has only one.
    pub fn window(&self) -> Option<Interval> {
        let window = self.bin().rapidity;
        (self.has_pt() && self.rows.iter().all(|row| row.bin.rapidity == window)).then_some(window)
    }

    /// HEPData's keyword for the axis, and its symbol in LaTeX.
    fn axis(&self) -> (&'static str, &'static str) {
        match self.bin().axis {
            Axis::Eta => ("ETARAP", r"\eta"),
            Axis::Y => ("YRAP", "y"),
        }
    }

    pub fn rapidity_label(&self) -> String {
        format!("${}$", self.axis().1)
    }

    pub fn quantity_label(&self) -> String {
        let numerator = if self.has_pt() { r"\mathrm{d}^2N/\mathrm{d}p_T\," } else { r"\mathrm{d}N/" };
        format!(r"${numerator}\mathrm{{d}}{}$", self.axis().1)
    }

    /// HEPData's keyword for the quantity.
    pub fn observable(&self) -> String {
        format!("{}/D{}", if self.has_pt() { "D2N/DPT" } else { "DN" }, self.axis().0)
    }

    /// The names and values of what all rows share.
    pub fn qualifiers(&self) -> impl Iterator<Item = (&'static str, String)> {
        let range = |window: Interval| format!("{} TO {}", scalar::number(window.low), scalar::number(window.high));
        let window = self.window().map(|window| (self.axis().0, range(window)));
        let species = self.bin().species.clone().map(|name| ("SPECIES", name));
        let sign = (self.bin().sign != Sign::Sum).then(|| ("SIGN", self.bin().sign.name().to_owned()));
        let frame = (self.bin().frame != Frame::Laboratory).then(|| ("FRAME", self.bin().frame.name().to_owned()));
        [window, frame, species, sign].into_iter().flatten()
    }
}

/// The labels of a row's errors.
pub(super) const ERRORS: [&str; 2] = ["numerical", "fit"];

/// Neither format has a use for an error of zero, and HEPData forbids it.
pub(super) fn errors(row: &ModelRow) -> [Option<f64>; 2] {
    [row.model_error, row.band].map(|error| error.filter(|error| error.is_finite() && *error > 0.0))
}
