//! One result's model in one spectrum, as lines.

use plotters::style::RGBColor;

use super::selection::Selection;
use crate::results::figures::chart::palette::tint;
use crate::results::figures::chart::{Series, extent};
use crate::results::figures::input::{Bin, Hadrons, Interval, Row, Spectrum};
use crate::results::schema::Channel;
use crate::spectrum::Sign;

pub struct Curve<'a> {
    /// Its line in the legend, if there are several results.
    pub name: String,
    /// The index of its result.
    pub owner: usize,
    spectrum: &'a Spectrum,
    /// From left to right, and at least one.
    rows: Vec<&'a Row>,
    /// The one species that is taken from rows which hold all.
    species: Option<&'a str>,
}

/// With two more points between any two, on cubics that do not overshoot them: F. N. Fritsch and J. Butland, SIAM J.
/// Sci. Stat. Comput. 5 (1984) 300.
fn rounded(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let chord = |i: usize| points.get(i + 1).map_or(f64::NAN, |next| (next.1 - points[i].1) / (next.0 - points[i].0));
    let slope = |i: usize, own: f64| match (chord(i.saturating_sub(1)), chord(i)) {
        (a, b) if a * b > 0.0 => 2.0 / (a.recip() + b.recip()),
        (a, b) if a * b <= 0.0 => 0.0,
        _ => own,
    };
    let between = |i: usize| {
        let ((x, y), width, own) = (points[i], points[i + 1].0 - points[i].0, chord(i));
        let [first, last] = [i, i + 1].map(|end| slope(end, own) - own);
        let at = move |t: f64| (x + t * width, y + t * width * (own + (1.0 - t) * (first * (1.0 - t) - last * t)));
        std::iter::once((x, y)).chain([at(1.0 / 3.0), at(2.0 / 3.0)].into_iter().filter(move |_| width > 0.0))
    };
    (0..points.len() - 1).flat_map(between).chain(points.last().copied()).collect()
}

impl<'a> Curve<'a> {
    pub fn new(name: &str, Selection { owner, spectrum, mut rows, .. }: Selection<'a>) -> Self {
        rows.sort_by(|a, b| a.bin.span().centre().total_cmp(&b.bin.span().centre()));
        Self { name: name.to_owned(), owner, spectrum, rows, species: None }
    }

    /// The curve of some of the hadrons in rows that hold all charged ones. There is none for a species that has no
    /// part in them, nor for one sign, because a channel's column holds both.
    pub fn of_hadrons(self, hadrons: &'a Hadrons) -> Option<Self> {
        let curve = Self { species: hadrons.species.as_deref(), ..self };
        let has_part = curve.species.is_none() || curve.rows.iter().any(|row| curve.value(row) != 0.0);
        (has_part && hadrons.sign == Sign::Sum).then_some(curve)
    }

    /// For a result that has the model only on the bins of its data.
    pub fn through(name: &str, data: &[&Selection<'a>]) -> Option<Self> {
        // Averages over bins of different widths lie on no one curve, so the finest set leads. The others add only
        // what lies beyond its ends.
        let mut lead = (*data.iter().max_by_key(|set| set.rows.len())?).clone();
        for set in data {
            let (low, high) = extent(lead.rows.iter().flat_map(|row| row.bin.span().edges())).unwrap_or_default();
            lead.rows.extend(set.rows.iter().filter(|row| !(low..=high).contains(&row.bin.span().centre())));
        }
        Some(Self::new(name, lead))
    }

    pub fn bin(&self) -> &'a Bin {
        &self.rows[0].bin
    }

    /// The edges and centres of its bins.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.bin.span()).flat_map(|span| [span.low, span.centre(), span.high])
    }

    /// A pT spectrum that starts at 0 has the value 0 there.
    fn line(&self, value: impl Fn(&Row) -> f64) -> Vec<(f64, f64)> {
        let origin = self.bin().pt.filter(|pt| pt.low == 0.0 && pt.high < 0.11).map(|_| (0.0, 0.0));
        let point = |row: &&Row| (row.bin.span().centre(), if row.model.is_nan() { f64::NAN } else { value(row) });
        let points: Vec<(f64, f64)> = origin.into_iter().chain(self.rows.iter().map(point)).collect();
        if self.bin().pt.is_none() && points.len() < 100 { rounded(&points) } else { points }
    }

    fn sum(&self, row: &Row, source: Option<&str>, species: Option<&str>) -> f64 {
        let parts = self.spectrum.channels.iter().zip(&row.parts);
        let is = |wanted: Option<&str>, own: &str| wanted.is_none_or(|wanted| wanted == own);
        parts
            .filter(|(own, _)| is(source, &own.source) && is(species, &own.species) && is(self.species, &own.species))
            .map(|own| own.1)
            .sum()
    }

    fn value(&self, row: &Row) -> f64 {
        if self.species.is_some() { self.sum(row, None, None) } else { row.model }
    }

    pub fn total(&self) -> Vec<(f64, f64)> {
        self.line(|row| self.value(row))
    }

    /// The total at the centres of its bins.
    pub fn knots(&self) -> impl Iterator<Item = (f64, f64)> {
        self.rows.iter().map(|row| (row.bin.span().centre(), self.value(row)))
    }

    /// The total, and the upper edge of its band.
    pub fn reach(&self) -> Vec<(f64, f64)> {
        [self.total(), self.line(|row| self.value(row) + row.band.filter(|_| self.species.is_none()).unwrap_or(0.0))]
            .concat()
    }

    /// Between the centres of its bins: as a power law in pT, and as a straight line otherwise.
    pub fn at(&self, x: f64) -> f64 {
        let next = self.rows.partition_point(|row| row.bin.span().centre() < x).clamp(1, self.rows.len().max(2) - 1);
        let Some(&[a, b]) = self.rows.get(next - 1..=next) else { return self.value(self.rows[0]) };
        let ([x0, x1], [y0, y1]) = ([a, b].map(|row| row.bin.span().centre()), [a, b].map(|row| self.value(row)));
        match a.bin.pt {
            _ if x < a.bin.span().low || x > b.bin.span().high => f64::NAN,
            Some(_) if x > 0.0 && y0 > 0.0 && y1 > 0.0 => {
                y0 * libm::pow(y1 / y0, libm::log(x / x0) / libm::log(x1 / x0))
            }
            _ => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        }
    }

    /// Over a bin, as a measurement is.
    pub fn average(&self, span: Interval) -> f64 {
        (0..8).map(|i| self.at(span.low + (span.high - span.low) * (f64::from(i) + 0.5) / 8.0)).sum::<f64>() / 8.0
    }

    pub fn relative_bands(&self) -> impl Iterator<Item = (f64, f64)> {
        self.rows.iter().filter_map(|row| Some((row.bin.span().centre(), row.band? / row.model)))
    }

    /// `edges` gets the model and its band.
    pub fn band(&self, colour: RGBColor, edges: impl Fn(f64, f64) -> [f64; 2]) -> Option<Series> {
        let edges = self.rows.iter().map(|row| Some((row.bin.span().centre(), edges(row.model, row.band?))));
        Some(Series::band(edges.collect::<Option<Vec<_>>>().filter(|_| self.species.is_none())?, tint(colour)))
    }

    pub fn channels(&self) -> &'a [Channel] {
        &self.spectrum.channels
    }

    /// One source's part of the total, or one channel's. There is none if it is zero throughout.
    pub fn part(&self, source: &str, species: Option<&str>) -> Option<Vec<(f64, f64)>> {
        let line = self.line(|row| self.sum(row, Some(source), species));
        line.iter().any(|&(_, value)| value.abs() > 0.0).then_some(line)
    }
}
