//! What can be drawn in a panel, in the coordinates of the data.

use plotters::style::RGBColor;

use super::palette::{BLACK, DISTINCT, GREY};

#[derive(Clone, Copy)]
pub enum Dash {
    Solid,
    Long,
    Short,
    Dotted,
}

impl Dash {
    pub const KINDS: usize = 4;

    pub fn cycle(index: usize) -> Self {
        [Self::Solid, Self::Long, Self::Short, Self::Dotted][index % Self::KINDS]
    }
}

#[derive(Clone, Copy)]
pub enum Marker {
    Circle,
    Square,
    Diamond,
    Triangle,
}

impl Marker {
    /// Four shapes and five colours tell twenty data sets apart. The first set of a figure is black.
    pub fn cycle(index: usize) -> (Self, RGBColor) {
        let colours = [BLACK, DISTINCT[0], DISTINCT[1], DISTINCT[2], DISTINCT[3]];
        ([Self::Circle, Self::Square, Self::Diamond, Self::Triangle][index % 4], colours[index % 5])
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
    pub filled: bool,
}

impl Point {
    pub fn exact(x: f64, y: f64) -> Self {
        Self { x, y, error: 0.0, filled: true }
    }

    /// The values that an axis should hold: both ends of the error bar, unless it reaches far towards zero.
    pub fn reach(self) -> [f64; 2] {
        [(self.y - self.error).max(self.y.min(self.y / 2.0)), self.y + self.error]
    }
}

#[derive(Clone, Copy)]
pub struct Tile {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub colour: RGBColor,
}

pub(super) enum Mark {
    /// A value that is not finite breaks the line.
    Line {
        points: Vec<(f64, f64)>,
        width: f64,
        dash: Dash,
    },
    Points(Vec<Point>, Marker),
    /// The lower and the upper edge at each x.
    Band(Vec<(f64, [f64; 2])>),
    Tiles(Vec<Tile>),
    /// Tiles with an outline, which stay visible however small they are.
    Boxes(Vec<Tile>, Dash),
    /// A line, or a strip between two heights, across the whole panel.
    Level(f64, Dash),
    Strip([f64; 2]),
    /// Points down at a place from above the frame, where it can cover nothing.
    Arrow(f64, String),
    Text((f64, f64), String),
}

pub struct Series {
    pub(super) mark: Mark,
    pub(super) colour: RGBColor,
    /// Its line in the legend.
    pub(super) label: Option<String>,
}

impl Series {
    fn new(mark: Mark, colour: RGBColor) -> Self {
        Self { mark, colour, label: None }
    }

    pub fn line(points: impl IntoIterator<Item = (f64, f64)>, colour: RGBColor, width: f64, dash: Dash) -> Self {
        Self::new(Mark::Line { points: points.into_iter().collect(), width, dash }, colour)
    }

    /// A thin horizontal line that guides the eye.
    pub fn level(y: f64, dash: Dash) -> Self {
        Self::new(Mark::Level(y, dash), GREY)
    }

    pub fn strip(heights: [f64; 2], colour: RGBColor) -> Self {
        Self::new(Mark::Strip(heights), colour)
    }

    /// The places that an axis should hold: of points, of tiles, and of lines at least so wide.
    pub(super) fn places(&self, least_width: f64) -> Vec<(f64, f64)> {
        match &self.mark {
            Mark::Line { points, width, .. } if *width >= least_width => points.clone(),
            Mark::Points(points, _) => points.iter().flat_map(|point| point.reach().map(|y| (point.x, y))).collect(),
            Mark::Tiles(tiles) | Mark::Boxes(tiles, _) => {
                tiles.iter().flat_map(|tile| [0, 1].map(|k| (tile.x[k], tile.y[k]))).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn points(points: impl IntoIterator<Item = Point>, (marker, colour): (Marker, RGBColor)) -> Self {
        Self::new(Mark::Points(points.into_iter().collect(), marker), colour)
    }

    pub fn band(edges: impl IntoIterator<Item = (f64, [f64; 2])>, colour: RGBColor) -> Self {
        Self::new(Mark::Band(edges.into_iter().collect()), colour)
    }

    pub fn tiles(tiles: impl IntoIterator<Item = Tile>) -> Self {
        Self::new(Mark::Tiles(tiles.into_iter().collect()), BLACK)
    }

    pub fn boxes(tiles: impl IntoIterator<Item = Tile>, outline: RGBColor, dash: Dash) -> Self {
        Self::new(Mark::Boxes(tiles.into_iter().collect(), dash), outline)
    }

    pub fn arrow(x: f64, label: &str) -> Self {
        Self::new(Mark::Arrow(x, label.to_owned()), BLACK)
    }

    pub fn text(at: (f64, f64), label: String, colour: RGBColor) -> Self {
        Self::new(Mark::Text(at, label), colour)
    }

    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }
}
