//! The form that the rapidity and pT spectra share: models and data above, and how they differ below.

use plotters::style::RGBColor;

use super::curve::Curve;
use super::selection::{Selection, unused_key};
use super::{sources, symbols};
use crate::results::figures::Style;
use crate::results::figures::chart::palette::{BLACK, DISTINCT, MODEL, PALE};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series, extent};
use crate::results::figures::input::{Bin, Row};

const MAIN_HEIGHT: f64 = 300.0;
const LOWER_HEIGHT: f64 = 90.0;

pub fn centre(bin: &Bin) -> f64 {
    bin.span().centre()
}

/// One spectrum, of one result or of several.
pub struct View<'a> {
    pub name: String,
    pub heading: String,
    pub x: Axis,
    pub logarithmic: bool,
    /// At least one.
    pub curves: Vec<Curve<'a>>,
    /// Each is measured.
    pub data: Vec<Selection<'a>>,
    /// Drawn on top of the model.
    pub notes: Vec<Series>,
    /// In a figure of several views, the labels of all their data. A label has the same marker in each view.
    pub credits: Vec<String>,
}

/// The colour and the dash of the model with this index.
pub fn pen(index: usize) -> (RGBColor, Dash) {
    (if index == 0 { MODEL } else { DISTINCT[(index - 1) % DISTINCT.len()] }, Dash::cycle(index))
}

/// Pulls over the strip of ±1. The axis holds the values of `reach`, and ±2.
pub fn pull_panel(x: &Axis, title: &str, points: Vec<Series>, reach: impl IntoIterator<Item = f64>) -> Panel {
    let y = Axis::linear(title, reach.into_iter().chain([-2.0, 2.0])).padded(0.12, 0.12);
    let guides = [Series::strip([-1.0, 1.0], PALE), Series::level(0.0, Dash::Solid)];
    Panel::new(x, y, LOWER_HEIGHT, guides.into_iter().chain(points))
}

/// The data sets of several results, each once.
pub fn distinct<'a>(sets: impl Iterator<Item = Selection<'a>>) -> Vec<Selection<'a>> {
    let (mut kept, mut owners): (Vec<Selection>, Vec<usize>) = (Vec::new(), Vec::new());
    for set in sets.filter(Selection::is_measured) {
        let values = |set: &Selection| set.points(centre).iter().map(|point| [point.x, point.y]).collect::<Vec<_>>();
        match kept.iter().zip(&owners).position(|(old, &owner)| owner != set.owner && values(old) == values(&set)) {
            // A point is open only if no result counts it.
            Some(old) if kept[old].has_unused() && !set.has_unused() => {
                kept[old] = Selection { is_shared: true, ..set }
            }
            Some(old) => kept[old].is_shared = true,
            None => {
                owners.push(set.owner);
                kept.push(set);
            }
        }
    }
    kept
}

impl View<'_> {
    pub fn is_visible(&self, x: f64) -> bool {
        (0.0..=1.0).contains(&self.x.fraction(x))
    }

    fn is_single(&self) -> bool {
        matches!(&self.curves[..], [only] if only.name.is_empty())
    }

    /// From the top down.
    pub fn panels(mut self, style: &Style) -> Vec<Panel> {
        let points: Vec<Vec<Point>> = self.data.iter().map(|set| set.points(centre)).collect();
        let model = self.curves.iter().flat_map(Curve::reach).filter(|&(x, _)| self.is_visible(x)).map(|(_, y)| y);
        let measured = points.iter().flatten().filter(|point| self.is_visible(point.x)).flat_map(|point| point.reach());
        // A model that falls far below the data must not squeeze them.
        let floor = extent(measured.clone()).filter(|_| self.logarithmic).map_or(f64::MIN, |(least, _)| least / 100.0);
        let values = model.filter(|&y| y > floor).chain(measured);
        let y = Axis::of_yields(symbols::density(self.curves[0].bin()), values, self.logarithmic);

        let mut series: Vec<Series> = Vec::new();
        for curve in &self.curves {
            let band = curve.band(pen(curve.owner).0, |model, band| [model - band, model + band]);
            series.extend(
                band.map(|band| if self.is_single() { band.labelled("fit uncertainty (±1*σ*)") } else { band }),
            );
        }
        for curve in &self.curves {
            let ((colour, dash), name) =
                (pen(curve.owner), if self.is_single() { "model, all sources" } else { &curve.name });
            series.push(Series::line(curve.total(), colour, 2.0, dash).labelled(name));
        }
        series.extend(self.curves.iter().filter(|_| self.is_single()).flat_map(|curve| sources::lines(curve, &y)));
        series.append(&mut self.notes);
        for (index, points) in points.into_iter().enumerate() {
            series.push(Series::points(points, self.marker(index)).labelled(self.credit(index)));
        }
        let lower = match (self.is_single(), style.ratio) {
            (true, false) => [self.pulls(), self.relative_band()],
            (true, true) => [self.data_over_model(), self.relative_band()],
            (false, _) => [Some(self.over_the_first()), None],
        };
        std::iter::once(Panel::new(&self.x, y, MAIN_HEIGHT, series)).chain(lower.into_iter().flatten()).collect()
    }

    pub fn figure(self, style: &Style) -> Figure {
        let mut points = self.data.iter().flat_map(|set| set.points(centre));
        let unused = points.any(|point| !point.filled && self.is_visible(point.x)).then(unused_key);
        Figure::new(&self.name, &self.heading).stack(self.panels(style)).keys(unused)
    }

    /// The marker of the data set with this index. Beside several models, a set has the colour of its own model, and
    /// is black if it belongs to several.
    fn marker(&self, index: usize) -> (Marker, RGBColor) {
        let set = &self.data[index];
        let (marker, colour) = Marker::cycle(self.credits.iter().position(|own| *own == set.label()).unwrap_or(index));
        match (self.is_single(), set.is_shared) {
            (true, _) => (marker, colour),
            (false, true) => (marker, BLACK),
            (false, false) => (marker, pen(set.owner).0),
        }
    }

    /// The legend's line for the data set with this index. Equal labels of different results get those results' names.
    fn credit(&self, index: usize) -> String {
        let set = &self.data[index];
        let is_repeated = self.data.iter().any(|other| other.owner != set.owner && other.credit == set.credit);
        match self.curves.iter().find(|curve| is_repeated && curve.owner == set.owner) {
            Some(curve) => format!("{} ({})", set.label(), curve.name),
            None => set.label(),
        }
    }

    fn relative_band(&self) -> Option<Panel> {
        let curve = &self.curves[0];
        let band = curve.band(MODEL, |model, band| [-100.0, 100.0].map(|scale| scale * band / model))?;
        let reach = curve
            .relative_bands()
            .filter(|&(x, _)| self.is_visible(x))
            .flat_map(|(_, band)| [-100.0 * band, 100.0 * band]);
        let y = Axis::linear("band (%)", reach).padded(0.12, 0.12);
        Some(Panel::new(&self.x, y, LOWER_HEIGHT, [band, Series::level(0.0, Dash::Solid)]))
    }

    /// The points of a lower panel, set by set, and the values that its axis must hold: those of all points, or
    /// those in χ² if there are any.
    fn lower_points(&self, all: bool, point: impl Fn(&Row) -> Option<Point>) -> (Vec<Series>, Vec<f64>) {
        let sets: Vec<Vec<Point>> =
            self.data.iter().map(|set| set.rows.iter().filter_map(|row| point(row)).collect()).collect();
        let visible = || sets.iter().flatten().filter(|point| self.is_visible(point.x));
        let any_used = visible().any(|point| point.filled);
        let reach =
            visible().filter(|point| all || point.filled || !any_used).flat_map(|point| point.reach()).collect();
        (
            sets.into_iter().enumerate().map(|(index, points)| Series::points(points, self.marker(index))).collect(),
            reach,
        )
    }

    pub fn pull(row: &Row) -> Option<Point> {
        row.measured.map(|m| Point { filled: m.used, ..Point::exact(centre(&row.bin), m.pull) })
    }

    fn pulls(&self) -> Option<Panel> {
        // Points that χ² leaves out may be off by any amount, and would flatten the others.
        let (points, reach) = self.lower_points(false, Self::pull);
        let (low, high) = extent(reach)?;
        let mut rows = self.data.iter().flat_map(|set| &set.rows).filter_map(|row| row.measured);
        let title = if rows.any(|row| row.is_decorrelated) { "decorr. pull" } else { "pull" };
        Some(pull_panel(&self.x, title, points, [low, high]))
    }

    /// `model` gives what a row is divided by.
    fn ratios(&self, model: impl Fn(&Row) -> f64) -> (Vec<Series>, Vec<f64>) {
        self.lower_points(true, |row| {
            row.measured.map(|m| Point {
                x: centre(&row.bin),
                y: m.value / model(row),
                error: m.error / model(row),
                filled: m.used,
            })
        })
    }

    fn ratio_panel(&self, title: &str, series: Vec<Series>, reach: Vec<f64>) -> Panel {
        let (low, high) =
            extent(reach.into_iter().filter(|&ratio| ratio > 0.0).chain([0.98, 1.02])).unwrap_or((0.5, 1.5));
        let y = if high > 5.0 * low {
            Axis::logarithmic(title, [low.max(1e-3), high.min(1e3)])
        } else {
            Axis::linear(title, [low, high])
        };
        let series = std::iter::once(Series::level(1.0, Dash::Solid)).chain(series);
        Panel::new(&self.x, y.padded(0.1, 0.1), 1.3 * LOWER_HEIGHT, series)
    }

    fn data_over_model(&self) -> Option<Panel> {
        let (series, reach) = self.ratios(|row| row.model);
        (!reach.is_empty()).then(|| self.ratio_panel("data/model", series, reach))
    }

    /// Every model and the data over the first model, where that has a hundredth of its peak on a linear axis.
    fn over_the_first(&self) -> Panel {
        let (first, total) = (&self.curves[0], self.curves[0].total());
        let floor = if self.logarithmic { 0.0 } else { 0.01 * total.iter().map(|point| point.1).fold(0.0, f64::max) };
        let (points, mut reach) = self.ratios(|row| first.average(row.bin.span()));
        let mut series = Vec::new();
        for curve in &self.curves {
            let ratio =
                |(x, y): (f64, f64)| (x, Some(first.at(x)).filter(|&own| own > floor).map_or(f64::NAN, |own| y / own));
            let (ratios, (colour, dash)): (Vec<_>, _) = (curve.knots().map(ratio).collect(), pen(curve.owner));
            reach.extend(ratios.iter().filter(|point| self.is_visible(point.0)).map(|point| point.1));
            series.push(Series::line(ratios, colour, 1.5, dash));
        }
        series.extend(points);
        self.ratio_panel("ratio to first", series, reach)
    }
}
