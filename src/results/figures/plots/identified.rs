//! The measured pT spectra of all species in one figure.

use super::comparison::{View, centre, pen, pull_panel};
use super::selection::{Selection, unused_key};
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series, extent};

const HEIGHT: f64 = 420.0;

/// `views` are the pT spectra of one result. There is a figure if two of them or more are of a measured species.
pub fn figure(views: &[View]) -> Option<Figure> {
    let is_identified =
        |view: &&View| view.logarithmic && !view.data.is_empty() && view.curves[0].bin().hadrons.species.is_some();
    let views: Vec<&View> = views.iter().filter(is_identified).collect();
    if views.len() < 2 {
        return None;
    }
    let (mut spectra, mut pulls) = (Vec::new(), Vec::new());
    let (mut values, mut reach) = (Vec::new(), Vec::new());
    for (index, view) in views.iter().enumerate() {
        let (colour, curve) = (pen(index).0, &view.curves[0]);
        let marker = (Marker::cycle(index).0, colour);
        let points: Vec<Point> = view.data.iter().flat_map(|set| set.points(centre)).collect();
        let own_pulls: Vec<Point> =
            view.data.iter().flat_map(|set| &set.rows).filter_map(|row| View::pull(row)).collect();
        values.extend(points.iter().flat_map(|point| point.reach()));
        reach.extend(own_pulls.iter().filter(|pull| pull.filled).map(|pull| pull.y));
        let measured = curve.total().into_iter().filter(|&(pt, _)| view.is_visible(pt));
        spectra.push(Series::line(measured, colour, 1.5, Dash::Solid));
        spectra.push(Series::points(points, marker).labelled(symbols::window(curve.bin())));
        pulls.push(Series::points(own_pulls, marker));
    }
    let (low, high) = extent(views.iter().flat_map(|view| view.x.ends()))?;
    let x = Axis::logarithmic(PT_AXIS, [low, high]);
    let y = Axis::of_yields(symbols::density(views[0].curves[0].bin()), values, true);
    let lower = pull_panel(&x, "pull", pulls, reach);
    let unused = views.iter().flat_map(|view| &view.data).any(Selection::has_unused).then(unused_key);
    let figure = Figure::new("identified", "identified hadrons: data, and the model as lines");
    Some(figure.stack([Panel::new(&x, y, HEIGHT, spectra), lower]).keys(unused))
}
