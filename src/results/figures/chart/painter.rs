//! Draws series as plotters' elements.

use std::collections::HashSet;

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::curve;
use super::page::{Drawn, SMALL, Square, font, pen};
use super::series::{Dash, Mark, Marker, Point, Series, Tile};
use crate::results::figures::render::units;

type Place = (f64, f64);

fn is_inside(fraction: f64) -> bool {
    (0.0..=1.0).contains(&fraction)
}

/// Offsets in points, as plotters' units.
fn offsets(corners: &[Place]) -> Vec<(i32, i32)> {
    corners.iter().map(|&(x, y)| (units(x), units(y))).collect()
}

pub struct Painter<'a, 'b> {
    pub square: Square<'a>,
    pub x: &'b Axis,
    pub y: &'b Axis,
}

impl Painter<'_, '_> {
    pub fn draw(&self, series: &Series) -> Drawn {
        let colour = series.colour;
        match &series.mark {
            Mark::Line { points, width, dash } => {
                let places: Vec<Place> = points.iter().map(|&point| self.place(point)).collect();
                curve::visible(&places).into_iter().try_for_each(|piece| self.line(piece, pen(colour, *width), *dash))
            }
            Mark::Points(points, marker) => self.points(points, *marker, colour),
            Mark::Band(edges) => self.band(edges, colour),
            &Mark::Level(y, dash) => self.draw(&Series::line(self.x.ends().map(|x| (x, y)), colour, 0.7, dash)),
            &Mark::Strip(heights) => self.band(&self.x.ends().map(|x| (x, heights)), colour),
            Mark::Tiles(tiles) => tiles.iter().try_for_each(|tile| self.tile(tile)),
            Mark::Boxes(tiles, dash) => tiles.iter().try_for_each(|tile| self.outlined(tile, colour, *dash)),
            Mark::Arrow(x, label) => self.arrow(self.x.fraction(*x), label, colour),
            Mark::Text(at, label) => {
                self.square.draw(&Text::new(label.as_str(), self.place(*at), font(SMALL, HPos::Center, colour)))
            }
        }
    }

    fn place(&self, (x, y): Place) -> Place {
        (self.x.fraction(x), self.y.fraction(y))
    }

    fn line(&self, places: Vec<Place>, pen: ShapeStyle, dash: Dash) -> Drawn {
        let (on, off) = match dash {
            Dash::Solid => return self.square.draw(&PathElement::new(places, pen)),
            Dash::Long => (8.0, 4.0),
            Dash::Short => (4.0, 2.5),
            Dash::Dotted => (1.5, 2.0),
        };
        self.square.draw(&DashedPathElement::new(places, units(on), units(off), pen))
    }

    fn points(&self, points: &[Point], marker: Marker, colour: RGBColor) -> Drawn {
        let mut covered = HashSet::new();
        for point in points {
            let (x, y) = self.place((point.x, point.y));
            // A marker that would lie on top of another adds nothing but time and bytes.
            let spot = ((x * 400.0) as i32, (y.clamp(-1.0, 2.0) * 200.0) as i32);
            if !is_inside(x) || y.is_nan() || !covered.insert(spot) {
                continue;
            }
            if point.error > 0.0 {
                // The lower end may be negative, which is NaN on a logarithmic axis: `max` makes that the bottom.
                let [low, high] = [-point.error, point.error].map(|step| self.y.fraction(point.y + step).max(0.0));
                self.line(vec![(x, low.min(1.0)), (x, high.min(1.0))], pen(colour, 0.9), Dash::Solid)?;
            }
            if is_inside(y) {
                self.marker((x, y), marker, colour, point.filled)?;
            } else {
                self.beyond(x, y > 1.0, colour)?;
            }
        }
        Ok(())
    }

    fn marker(&self, at: Place, marker: Marker, colour: RGBColor, filled: bool) -> Drawn {
        let (inside, edge) = (if filled { colour } else { WHITE }.filled(), pen(colour, 0.9));
        let corners = offsets(match marker {
            Marker::Circle => {
                return [inside, edge]
                    .iter()
                    .try_for_each(|&style| self.square.draw(&Circle::new(at, units(2.3), style)));
            }
            Marker::Square => &[(-2.1, -2.1), (2.1, -2.1), (2.1, 2.1), (-2.1, 2.1), (-2.1, -2.1)],
            Marker::Diamond => &[(0.0, -3.0), (2.6, 0.0), (0.0, 3.0), (-2.6, 0.0), (0.0, -3.0)],
            Marker::Triangle => &[(0.0, -3.2), (2.8, 1.8), (-2.8, 1.8), (0.0, -3.2)],
        });
        let face = Polygon::new(corners.clone(), inside);
        self.square.draw(&(EmptyElement::at(at) + face + PathElement::new(corners, edge)))
    }

    /// A chevron at the edge, for a point that lies beyond it.
    fn beyond(&self, x: f64, above: bool, colour: RGBColor) -> Drawn {
        let (edge, inwards) = if above { (1.0, 1.0) } else { (0.0, -1.0) };
        let chevron = offsets(&[(-2.5, 6.0 * inwards), (0.0, inwards), (2.5, 6.0 * inwards)]);
        self.square.draw(&(EmptyElement::at((x, edge)) + PathElement::new(chevron, pen(colour, 0.9))))
    }

    fn band(&self, edges: &[(f64, [f64; 2])], colour: RGBColor) -> Drawn {
        for run in edges.split(|(x, [low, high])| !(self.x.fraction(*x) + low + high).is_finite()) {
            // The outline of a band needs no more corners than there are pixels.
            let run = run.iter().step_by(1 + run.len() / 2000);
            let (lower, upper) = (run.clone().map(|&(x, [y, _])| (x, y)), run.rev().map(|&(x, [_, y])| (x, y)));
            let inside = |(x, y): Place| (x.clamp(0.0, 1.0), if y > 0.0 { y.min(1.0) } else { 0.0 });
            let corners: Vec<Place> = lower.chain(upper).map(|point| inside(self.place(point))).collect();
            self.square.draw(&Polygon::new(corners, colour))?;
        }
        Ok(())
    }

    /// The visible part of a tile, as its ranges in x and in y.
    fn ranges(&self, tile: &Tile) -> Option<[[f64; 2]; 2]> {
        let range = |axis: &Axis, edges: [f64; 2]| {
            let [low, high] = edges.map(|edge| axis.fraction(edge));
            (low < 1.0 && high > 0.0).then(|| [low.max(0.0), high.min(1.0)])
        };
        Some([range(self.x, tile.x)?, range(self.y, tile.y)?])
    }

    fn tile(&self, tile: &Tile) -> Drawn {
        let Some([x, y]) = self.ranges(tile) else { return Ok(()) };
        self.square.draw(&Rectangle::new([(x[0], y[1]), (x[1], y[0])], tile.colour.filled()))
    }

    fn outlined(&self, tile: &Tile, outline: RGBColor, dash: Dash) -> Drawn {
        const SMALLEST: f64 = 0.01;
        let widened = |[low, high]: [f64; 2]| {
            let lack = (SMALLEST - (high - low)).max(0.0) / 2.0;
            [low - lack, high + lack]
        };
        let Some([x, y]) = self.ranges(tile).map(|ranges| ranges.map(widened)) else { return Ok(()) };
        let corners = vec![(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1]), (x[0], y[0])];
        self.square.draw(&Polygon::new(corners.clone(), tile.colour))?;
        self.line(corners, pen(outline, 0.6), dash)
    }

    fn arrow(&self, x: f64, label: &str, colour: RGBColor) -> Drawn {
        if !is_inside(x) {
            return Ok(());
        }
        let head = Polygon::new(offsets(&[(0.0, -1.0), (-3.0, -7.0), (3.0, -7.0)]), colour);
        let name = Text::new(label.to_owned(), (0, units(-17.0)), font(SMALL, HPos::Center, colour));
        self.square.draw(&(EmptyElement::at((x, 1.0)) + head + name))
    }
}
