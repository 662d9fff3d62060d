//! A panel: series in a frame, with ticks that point inwards from all four sides.

use plotters::prelude::{EmptyElement, FontTransform, PathElement, Rectangle};
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Scale};
use super::page::{Drawn, Frame, LARGE, Page, SMALL, Square, font, pen};
use super::painter::Painter;
use super::palette::{BLACK, Ramp};
use super::series::{Mark, Series, Tile};
use super::ticks::Tick;
use crate::results::figures::render::{units, width, wrap};

pub struct Panel {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) height: f64,
    pub(super) series: Vec<Series>,
    /// A line of text above the frame.
    caption: Option<String>,
    /// Whether the panel below labels the horizontal axis for both.
    pub(super) shares_x: bool,
}

impl Panel {
    pub fn new(x: &Axis, y: Axis, height: f64, series: impl IntoIterator<Item = Series>) -> Self {
        Self { x: x.clone(), y, height, series: series.into_iter().collect(), caption: None, shares_x: false }
    }

    /// The key to colours that were picked with `ramp.at(scale.fraction(value))`.
    pub fn colour_bar(scale: &Axis, ramp: Ramp) -> Self {
        const STEPS: u8 = 128;
        let tile = |step: u8| {
            let [from, to] = [step, step + 1].map(|step| f64::from(step) / f64::from(STEPS));
            Tile { x: [scale.value(from), scale.value(to)], y: [0.0, 1.0], colour: ramp.at(from.midpoint(to)) }
        };
        Self::new(scale, Axis::named(Vec::new()), 14.0, [Series::tiles((0..STEPS).map(tile))])
    }

    pub fn captioned(self, caption: String) -> Self {
        Self { caption: Some(caption), ..self }
    }

    /// With only some of its lines in the legend.
    pub fn labelled_where(mut self, mut keep: impl FnMut(&str) -> bool) -> Self {
        self.series.iter_mut().for_each(|series| _ = series.label.take_if(|label| !keep(label)));
        self
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { height: (factor * self.height).max(70.0), ..self }
    }

    /// The panel below labels the horizontal axis.
    pub fn sharing_x(self) -> Self {
        Self { shares_x: true, ..self }
    }

    /// The places of its totals and points, or of all its lines if it has no total.
    pub(super) fn places(&self) -> Vec<(f64, f64)> {
        let has_total = self.series.iter().any(|series| matches!(series.mark, Mark::Line { width: 2.0.., .. }));
        self.series.iter().flat_map(|series| series.places(if has_total { 2.0 } else { 0.0 })).collect()
    }

    pub(super) fn room_above(&self) -> f64 {
        let has_arrows = self.series.iter().any(|series| matches!(series.mark, Mark::Arrow(..)));
        (if self.caption.is_some() { 20.0 } else { 0.0 }) + if has_arrows { 22.0 } else { 0.0 }
    }

    pub(super) fn room_below(&self) -> f64 {
        match (self.shares_x, self.x.title.is_empty()) {
            (true, _) => 14.0,
            (false, true) => 36.0,
            (false, false) => 56.0,
        }
    }

    /// For the labels and the title of the vertical axis.
    pub(super) fn room_left(&self) -> f64 {
        widest(&self.y_ticks()) + if self.y.title.is_empty() { 20.0 } else { 42.0 }
    }

    fn y_ticks(&self) -> Vec<Tick> {
        let mut ticks = self.y.ticks((self.height / 34.0).max(5.0));
        // Minor ticks this close would run together.
        if self.height < 5.0 * ticks.len() as f64 {
            ticks.retain(|tick| tick.label.is_some());
        }
        ticks
    }

    /// As many as have room for their labels.
    fn x_ticks(&self, length: f64) -> Vec<Tick> {
        let fits = |ticks: &Vec<Tick>| {
            let places: Vec<f64> = ticks.iter().filter(|tick| tick.label.is_some()).map(|tick| tick.at).collect();
            let needed = widest(ticks) + 14.0;
            places.windows(2).all(|pair| (pair[1] - pair[0]) * length >= needed)
        };
        (2..=12).rev().map(|most| self.x.ticks(f64::from(most))).find(fits).unwrap_or_else(|| self.x.ticks(1.0))
    }

    /// `margins` is the free space to the left and to the right of the frame.
    pub(super) fn draw(&self, page: &Page, frame: Frame, margins: [f64; 2]) -> Drawn {
        let painter = Painter { square: page.square(frame)?, x: &self.x, y: &self.y };
        self.series.iter().try_for_each(|series| painter.draw(series))?;
        let (x_ticks, y_ticks) = (self.x_ticks(frame.width), self.y_ticks());
        self.draw_frame(&painter.square, &x_ticks, &y_ticks)?;

        for (at, label) in labels(&y_ticks) {
            page.text(label, (frame.left - 6.0, frame.at(0.0, at).1), &font(SMALL, HPos::Right, BLACK))?;
        }
        let upright = font(LARGE, HPos::Center, BLACK).transform(FontTransform::Rotate270);
        page.text(&self.y.title, (frame.left - margins[0] + 19.0, frame.at(0.0, 0.5).1), &upright)?;
        for line in self.caption.iter().flat_map(|caption| wrap(caption, SMALL, frame.width, 1)) {
            page.text(&line, (frame.left, frame.top + 9.0 - self.room_above()), &font(SMALL, HPos::Left, BLACK))?;
        }
        if self.shares_x { Ok(()) } else { self.label_x(page, frame, margins, &x_ticks) }
    }

    fn label_x(&self, page: &Page, frame: Frame, margins: [f64; 2], ticks: &[Tick]) -> Drawn {
        let (centre, bottom) = frame.at(0.5, 0.0);
        let room = if let Scale::Named(names) = &self.x.scale { frame.width / names.len() as f64 } else { f64::MAX };
        let size = SMALL * (room / (widest(ticks) + 4.0)).min(1.0);
        for (at, label) in labels(ticks) {
            let free = (at * frame.width + margins[0]).min((1.0 - at) * frame.width + margins[1]);
            if width(label, size) / 2.0 < free - 3.0 {
                page.text(label, (frame.at(at, 0.0).0, bottom + 14.0), &font(size, HPos::Center, BLACK))?;
            }
        }
        let title = wrap(&self.x.title, LARGE, frame.width, 1).concat();
        page.text(&title, (centre, bottom + 35.0), &font(LARGE, HPos::Center, BLACK))
    }

    fn draw_frame(&self, square: &Square, x_ticks: &[Tick], y_ticks: &[Tick]) -> Drawn {
        let stroke = |at: (f64, f64), end: (i32, i32)| {
            square.draw(&(EmptyElement::at(at) + PathElement::new([(0, 0), end], pen(BLACK, 0.7))))
        };
        let length = |tick: &Tick| units(if tick.label.is_some() { 6.0 } else { 3.0 } * (self.height / 30.0).min(1.0));
        let is_ruled = |axis: &Axis| !matches!(axis.scale, Scale::Named(_));
        for tick in x_ticks.iter().filter(|_| is_ruled(&self.x)) {
            stroke((tick.at, 0.0), (0, -length(tick)))?;
            stroke((tick.at, 1.0), (0, length(tick)))?;
        }
        for tick in y_ticks.iter().filter(|_| is_ruled(&self.y)) {
            stroke((0.0, tick.at), (length(tick), 0))?;
            stroke((1.0, tick.at), (-length(tick), 0))?;
        }
        square.draw(&Rectangle::new([(0.0, 1.0), (1.0, 0.0)], pen(BLACK, 1.0)))
    }
}

fn labels(ticks: &[Tick]) -> impl Iterator<Item = (f64, &str)> {
    ticks.iter().filter_map(|tick| Some((tick.at, tick.label.as_deref()?)))
}

fn widest(ticks: &[Tick]) -> f64 {
    labels(ticks).map(|(_, label)| width(label, SMALL)).fold(0.0, f64::max)
}
