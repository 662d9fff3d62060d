//! Sorts the rows of the data sets into the spectra that they measure. One file may hold several.

use std::collections::HashMap;
use std::hash::Hash;

use crate::results::figures::chart::{Marker, Point, Series, palette};
use crate::results::figures::input::{Bin, DataSet, Results, Row, Spectrum};
use crate::results::figures::render::markup::literal;

/// Groups of items with equal keys, none of them empty, in the order in which they first appear.
pub fn grouped<T, K: Eq + Hash>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let (mut groups, mut indices) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let index = *indices.entry(key(&item)).or_insert(groups.len());
        match groups.get_mut(index) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

/// Rows of one table, at least one, with the same kind of rapidity and the same hadrons.
#[derive(Clone)]
pub struct Selection<'a> {
    /// The data set's label; the model's own tables have none.
    pub credit: &'a str,
    /// The index of its result, among those of a figure.
    pub owner: usize,
    /// Whether other results of the figure have the same measurements.
    pub is_shared: bool,
    pub spectrum: &'a Spectrum,
    pub rows: Vec<&'a Row>,
}

impl<'a> Selection<'a> {
    /// The rows of one of the model's own tables that `keep` accepts.
    pub fn own(spectrum: &'a Spectrum, keep: impl Fn(&Bin) -> bool) -> Option<Self> {
        Self { credit: "", owner: 0, is_shared: false, spectrum, rows: spectrum.rows.iter().collect() }.only(keep)
    }

    pub fn of(self, owner: usize) -> Self {
        Self { owner, ..self }
    }

    pub fn only(&self, keep: impl Fn(&Bin) -> bool) -> Option<Self> {
        let rows: Vec<&Row> = self.rows.iter().copied().filter(|row| keep(&row.bin)).collect();
        (!rows.is_empty()).then_some(Self { rows, ..*self })
    }

    pub fn split<K: Eq + Hash>(&self, key: impl Fn(&'a Bin) -> K) -> Vec<Self> {
        let groups = grouped(self.rows.iter().copied(), |row| key(&row.bin));
        groups.into_iter().map(|rows| Self { rows, ..*self }).collect()
    }

    /// The first bin, which stands for what all have in common.
    pub fn bin(&self) -> &'a Bin {
        &self.rows[0].bin
    }

    /// The edges and centres of its bins.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.bin.span()).flat_map(|span| [span.low, span.centre(), span.high])
    }

    pub fn label(&self) -> String {
        literal(self.credit)
    }

    /// Whether it has too many rapidity windows to give each a pT spectrum of its own.
    pub fn is_joint(&self) -> bool {
        self.bin().pt.is_some() && self.split(Bin::window).len() > 2
    }

    pub fn is_measured(&self) -> bool {
        self.rows.iter().any(|row| row.measured.is_some())
    }

    pub fn has_unused(&self) -> bool {
        self.rows.iter().any(|row| row.measured.is_some_and(|measured| !measured.used))
    }

    /// The measured values, with open markers for those that χ² leaves out.
    pub fn points(&self, x: impl Fn(&Bin) -> f64) -> Vec<Point> {
        let point =
            |row: &&Row| row.measured.map(|m| Point { x: x(&row.bin), y: m.value, error: m.error, filled: m.used });
        self.rows.iter().filter_map(point).collect()
    }

    /// The model's total, from left to right.
    pub fn curve(&self, x: impl Fn(&Bin) -> f64) -> Vec<(f64, f64)> {
        let mut curve: Vec<(f64, f64)> = self.rows.iter().map(|row| (x(&row.bin), row.model)).collect();
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        curve
    }
}

/// Each data set, split by species, by sign, and into rows with and without a range in pT.
pub fn of_data(data: &[DataSet]) -> Vec<Selection<'_>> {
    let whole = data.iter().map(|set| Selection {
        credit: &set.label,
        owner: 0,
        is_shared: false,
        spectrum: &set.spectrum,
        rows: set.spectrum.rows.iter().collect(),
    });
    whole.flat_map(|set| set.split(|bin| (bin.pt.is_some(), &bin.hadrons))).collect()
}

/// The selections of several results.
pub fn of_all<'a>(all: &[(String, &'a Results)]) -> Vec<Selection<'a>> {
    let sets =
        all.iter().enumerate().flat_map(|(owner, one)| of_data(&one.1.data).into_iter().map(move |set| set.of(owner)));
    sets.collect()
}

pub const UNUSED: &str = "not counted in *χ*^{2}";

/// The legend's line for open markers.
pub fn unused_key() -> Series {
    Series::points([Point { filled: false, ..Point::exact(0.0, 0.0) }], (Marker::Circle, palette::GREY))
        .labelled(UNUSED)
}
