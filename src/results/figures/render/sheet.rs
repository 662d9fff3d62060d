//! The backend: what plotters draws is kept as a list of shapes.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind, FontTransform,
};
use tiny_skia::{Path, PathBuilder, Rect, Transform};

use super::font::{self, CAPITAL, Setting};
use super::markup;

/// Plotters counts in whole units. Fine ones keep curves smooth.
pub const UNITS_PER_POINT: u32 = 20;

pub fn units(points: f64) -> i32 {
    (points * f64::from(UNITS_PER_POINT)).round() as i32
}

pub enum Shape {
    Stroke(Path, f32),
    Fill(Path),
    /// Drawn with hard edges, so that no seam shows between the cells of a map.
    Tile(Rect),
    Text {
        spoken: String,
        setting: Setting,
        place: Transform,
    },
}

pub struct Sheet {
    /// In units.
    pub(super) size: (u32, u32),
    /// Its width in print, in millimetres.
    pub(super) printed: f64,
    /// What the figure shows, for those who cannot see it.
    pub(super) description: String,
    pub(super) shapes: Vec<(Shape, BackendColor)>,
}

type Recorded = Result<(), DrawingErrorKind<Infallible>>;

impl Sheet {
    /// The size is in points, and the description is a label.
    pub fn new([width, height]: [f64; 2], printed: f64, description: &str) -> Self {
        let size = (units(width.ceil()) as u32, units(height.ceil()) as u32);
        Self { size, printed, description: markup::spoken(description), shapes: Vec::new() }
    }

    fn record(&mut self, shape: Option<Shape>, colour: BackendColor) {
        self.shapes.extend(shape.map(|shape| (shape, colour)));
    }

    fn record_path(&mut self, path: Option<Path>, style: &impl BackendStyle, fill: bool) {
        let shape = |path| if fill { Shape::Fill(path) } else { Shape::Stroke(path, style.stroke_width() as f32) };
        self.record(path.map(shape), style.color());
    }
}

/// A line that returns to its start is closed, which gives it a corner there.
fn polyline(points: impl IntoIterator<Item = BackendCoord>) -> Option<Path> {
    let mut points = points.into_iter().map(|(x, y)| (x as f32, y as f32));
    let (mut path, first) = (PathBuilder::new(), points.next()?);
    path.move_to(first.0, first.1);
    points.for_each(|(x, y)| path.line_to(x, y));
    if path.last_point() == Some(first.into()) {
        path.close();
    }
    path.finish()
}

impl DrawingBackend for &mut Sheet {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Recorded {
        Ok(())
    }

    fn present(&mut self) -> Recorded {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Recorded {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Recorded {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S, fill: bool) -> Recorded {
        let rect = Rect::from_ltrb(from.0 as f32, from.1 as f32, to.0 as f32, to.1 as f32);
        if fill {
            self.record(rect.map(Shape::Tile), style.color());
        } else {
            self.record_path(rect.map(PathBuilder::from_rect), style, false);
        }
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Recorded {
        self.record_path(polyline(path), style, false);
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(&mut self, at: BackendCoord, radius: u32, style: &S, fill: bool) -> Recorded {
        self.record_path(PathBuilder::from_circle(at.0 as f32, at.1 as f32, radius as f32), style, fill);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Recorded {
        self.record_path(polyline(path), style, true);
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, label: &str, style: &S, (x, y): BackendCoord) -> Recorded {
        let (size, width) = (style.size() as f32, font::width(label, style.size()) as f32);
        let left = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let baseline = match style.anchor().v_pos {
            VPos::Top => CAPITAL * size,
            VPos::Center => CAPITAL * size / 2.0,
            VPos::Bottom => 0.0,
        };
        let (cos, sin) = match style.transform() {
            FontTransform::None => (1.0, 0.0),
            FontTransform::Rotate90 => (0.0, 1.0),
            FontTransform::Rotate180 => (-1.0, 0.0),
            FontTransform::Rotate270 => (0.0, -1.0),
        };
        let turn = Transform::from_row(cos, sin, -sin, cos, x as f32, y as f32);
        let place = turn.pre_translate(left, baseline).pre_concat(Setting::scale(size));
        let text = || Shape::Text { spoken: markup::spoken(label), setting: Setting::new(label), place };
        self.record((!label.is_empty()).then(text), style.color());
        Ok(())
    }
}
