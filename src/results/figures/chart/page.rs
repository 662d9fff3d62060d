//! The whole drawing area, addressed in points from its top left corner.

use std::convert::Infallible;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::results::figures::render::{Sheet, units};

/// Font sizes: of tick labels and legends, and of the titles of axes.
pub const SMALL: f64 = 13.0;
pub const LARGE: f64 = 15.0;

pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

/// A part of the page as the unit square, with y upwards.
pub type Square<'a> = DrawingArea<&'a mut Sheet, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    /// Where a place in the unit square lies on the page.
    pub fn at(self, x: f64, y: f64) -> (f64, f64) {
        (self.left + x * self.width, self.top + (1.0 - y) * self.height)
    }
}

pub fn pen(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width(units(width) as u32)
}

/// Text is centred in height on the place that it is given.
pub fn font(size: f64, align: HPos, colour: RGBColor) -> TextStyle<'static> {
    let font = FontDesc::new(FontFamily::SansSerif, f64::from(units(size)), FontStyle::Normal);
    font.color(&colour).pos(Pos::new(align, VPos::Center))
}

pub struct Page<'a>(DrawingArea<&'a mut Sheet, Shift>);

impl<'a> Page<'a> {
    pub fn new(sheet: &'a mut Sheet) -> Self {
        Self(sheet.into_drawing_area())
    }

    pub fn square(&self, Frame { left, top, width, height }: Frame) -> Drawn<Square<'a>> {
        let area = self.0.clone().shrink((units(left), units(top)), (units(width), units(height)));
        Ok(ChartBuilder::on(&area).build_cartesian_2d(0.0..1.0, 0.0..1.0)?.plotting_area().clone())
    }

    pub fn text(&self, label: &str, (x, y): (f64, f64), font: &TextStyle) -> Drawn {
        self.0.draw_text(label, font, (units(x), units(y)))
    }
}
