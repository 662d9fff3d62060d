//! The form that the rapidity and pT spectra share: the model, its sources and the data, with pulls below.

use super::selection::{Selection, unused_key};
use super::symbols;
use crate::results::figures::chart::palette::{DISTINCT, GREY, MODEL, MODEL_BAND, PALE};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series, extent};
use crate::results::figures::input::{Bin, Row, Spectrum};

const MAIN_HEIGHT: f64 = 300.0;
const LOWER_HEIGHT: f64 = 90.0;

fn centre(bin: &Bin) -> f64 {
    bin.span().centre()
}

pub struct Comparison<'a> {
    spectrum: &'a Spectrum,
    /// From left to right, and at least one.
    model: Vec<&'a Row>,
    data: Vec<Selection<'a>>,
}

impl<'a> Comparison<'a> {
    /// The model comes from its `own` table if it has one for this spectrum, and else from the bins of the data.
    pub fn new(own: Option<Selection<'a>>, mut data: Vec<Selection<'a>>) -> Option<Self> {
        let Selection { spectrum, rows: mut model, .. } = own.or_else(|| {
            // Averages over bins of different widths lie on no one curve, so the finest set leads. The others
            // add only what lies beyond its ends.
            let mut lead = data.iter().max_by_key(|set| set.rows.len())?.clone();
            for set in &data {
                let (low, high) = extent(lead.rows.iter().flat_map(|row| row.bin.span().edges())).unwrap_or_default();
                lead.rows.extend(set.rows.iter().filter(|row| centre(&row.bin) < low || centre(&row.bin) > high));
            }
            Some(lead)
        })?;
        model.sort_by(|a, b| centre(&a.bin).total_cmp(&centre(&b.bin)));
        data.retain(Selection::is_measured);
        Some(Self { spectrum, model, data })
    }

    pub fn bin(&self) -> &'a Bin {
        &self.model[0].bin
    }

    /// The edges and centres of all bins.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        let rows = self.model.iter().chain(self.data.iter().flat_map(|set| &set.rows));
        rows.map(|row| row.bin.span()).flat_map(|span| [span.low, span.centre(), span.high])
    }

    /// Adds the panels to a figure. `notes` are drawn on top of the model.
    pub fn draw(&self, figure: Figure, x: &Axis, logarithmic: bool, notes: Vec<Series>) -> Figure {
        let points: Vec<Vec<Point>> = self.data.iter().map(|set| set.points(centre)).collect();
        let model = self.model.iter().flat_map(|row| [row.model, row.model + row.band.unwrap_or(0.0)]);
        let measured = points.iter().flatten().flat_map(|point| point.reach());
        let y = Axis::of_yields(symbols::density(self.bin()), model.chain(measured), logarithmic);

        let band = self.band(|row, band| [row.model - band, row.model + band]);
        let mut series: Vec<Series> = band.map(|band| band.labelled("fit uncertainty (±1*σ*)")).into_iter().collect();
        series.push(Series::line(self.curve(|row| row.model), MODEL, 2.0, Dash::Solid).labelled("model, all sources"));
        series.extend(self.sources(&y).into_iter().chain(notes));
        for (index, (set, points)) in self.data.iter().zip(points).enumerate() {
            series.push(Series::points(points, Marker::cycle(index)).labelled(set.label()));
        }
        let panels = [Some(Panel::new(x, y, MAIN_HEIGHT, series)), self.pulls(x), self.relative_band(x)];
        figure.stack(panels.into_iter().flatten()).keys(self.data.iter().any(Selection::has_unused).then(unused_key))
    }

    fn curve(&self, value: impl Fn(&Row) -> f64) -> Vec<(f64, f64)> {
        self.model
            .iter()
            .map(|row| (centre(&row.bin), if row.model.is_nan() { f64::NAN } else { value(row) }))
            .collect()
    }

    /// The central source by species, and the two fragmentation sources. A part that never shows is left out.
    fn sources(&self, y: &Axis) -> Vec<Series> {
        let channels = |source: &'static str| {
            self.spectrum.channels.iter().enumerate().filter(move |(_, channel)| channel.source == source)
        };
        let sum = |indices: &[usize]| {
            let curve = self.curve(|row| indices.iter().filter_map(|&index| row.parts.get(index)).sum());
            curve.iter().any(|&(_, value)| y.fraction(value) > 0.0).then_some(curve)
        };
        let central = channels("gg").enumerate().filter_map(|(rank, (index, channel))| {
            let (colour, dash) = (DISTINCT[rank % DISTINCT.len()], Dash::cycle(rank / DISTINCT.len()));
            let label = format!("{}, {}", symbols::source("gg"), symbols::species(&channel.species));
            Some(Series::line(sum(&[index])?, colour, 1.3, dash).labelled(label))
        });
        let fragmentation = [("qg", Dash::Long), ("gq", Dash::Dotted)].into_iter().filter_map(|(source, dash)| {
            let indices: Vec<usize> = channels(source).map(|(index, _)| index).collect();
            Some(Series::line(sum(&indices)?, GREY, 1.3, dash).labelled(symbols::source(source)))
        });
        central.chain(fragmentation).collect()
    }

    fn band(&self, edges: impl Fn(&Row, f64) -> [f64; 2]) -> Option<Series> {
        let edges = self.model.iter().map(|row| Some((centre(&row.bin), edges(row, row.band?))));
        Some(Series::band(edges.collect::<Option<Vec<_>>>()?, MODEL_BAND))
    }

    fn relative_band(&self, x: &Axis) -> Option<Panel> {
        let percent = |row: &Row, band: f64| [-100.0, 100.0].map(|scale| scale * band / row.model);
        let band = self.band(percent)?;
        let reach = self.model.iter().flat_map(|row| percent(row, row.band.unwrap_or(0.0)));
        let y = Axis::linear("band (%)", reach).padded(0.12, 0.12);
        let total = Series::line(x.ends().map(|x| (x, 0.0)), MODEL, 1.0, Dash::Solid);
        Some(Panel::new(x, y, LOWER_HEIGHT, [band, total]))
    }

    fn pulls(&self, x: &Axis) -> Option<Panel> {
        let pull =
            |row: &&Row| row.measured.map(|m| Point { filled: m.used, ..Point::exact(centre(&row.bin), m.pull) });
        let sets: Vec<Vec<Point>> = self.data.iter().map(|set| set.rows.iter().filter_map(pull).collect()).collect();
        let (low, high) = extent(sets.iter().flatten().map(|point| point.y))?;
        let mut rows = self.data.iter().flat_map(|set| &set.rows).filter_map(|row| row.measured);
        let title = if rows.any(|row| row.is_decorrelated) { "decorr. pull" } else { "pull" };
        let y = Axis::linear(title, [low, high, -2.0, 2.0]).padded(0.12, 0.12);
        let guides =
            [Series::band(x.ends().map(|x| (x, [-1.0, 1.0])), PALE), Series::level(x.ends(), 0.0, Dash::Solid)];
        let points = sets.into_iter().enumerate().map(|(index, points)| Series::points(points, Marker::cycle(index)));
        Some(Panel::new(x, y, LOWER_HEIGHT, guides.into_iter().chain(points)))
    }
}
